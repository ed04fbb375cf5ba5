using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;

namespace Mlmc.Reading.Frames;

/// <summary>The way from a file's bytes to the rows under its header, which is the same for every kind of file.</summary>
/// <param name="Format">The user's settings.</param>
/// <param name="Wanted">The names that mark a row as the header.</param>
/// <param name="IsMatrix">Whether the columns may be paths, which need no header.</param>
internal sealed record FrameFile(FileFormat Format, string[] Wanted, bool IsMatrix)
{
    /// <summary>Given a number of rows and a width, returns the complaint if they pass a limit, or else null.</summary>
    public Func<long, int, string?>? Excess { get; init; }

    /// <summary>Accepts a workbook's sheet that lacks the wanted names. Without this test, such a sheet doesn't fit.</summary>
    public Func<Frame, bool>? Fits { get; init; }

    /// <summary>Reads the stream, and names the file in any complaint about it.</summary>
    /// <exception cref="InvalidInputException">The settings or the file can't be used.</exception>
    public T Read<T>(Stream stream, string name, Func<Frame, T> read, CancellationToken cancellation)
    {
        Checks.Demand([.. Format.Faults()]);
        try
        {
            return read(FrameOf(AnyFormat.Read(stream, new(Format, () => new(Excess, cancellation), IsWanted)), Format));
        }
        catch (UnreadableException problem)
        {
            throw problem.In(name);
        }
        catch (IOException failure)
        {
            throw new InvalidInputException($"{name} can't be read: {failure.Message}", failure);
        }
    }

    /// <summary>Whether most top rows hold several numbers, which tells a table from a sheet of notes.</summary>
    public static bool HoldsNumbers(Frame frame) =>
        frame.Header.Width > 1 && 2 * frame.Top.Count(row => row.FilledColumns.Count(row.HoldsNumber) > 1) > frame.Top.Count;

    private Frame FrameOf(Sheet sheet, FileFormat format) =>
        Frame.Below(sheet, HeaderSearch.Find(sheet, format, Wanted, IsMatrix), format);

    private bool IsWanted(Sheet top)
    {
        try
        {
            var frame = FrameOf(top, Format with { SkipFooter = 0, HiddenRows = HiddenRows.Keep });
            return Wanted.All(name => Header.Matches(frame.Header.Names, name).Count > 0) || Fits?.Invoke(frame) == true;
        }
        catch (UnreadableException)
        {
            return false;
        }
    }
}
