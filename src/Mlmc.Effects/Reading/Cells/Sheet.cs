using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace Mlmc.Reading.Cells;

/// <summary>What sets a row's cells apart, as far as that bears on their meaning.</summary>
internal enum CellSeparation
{
    /// <summary>The separator occurs in neither numbers nor sentences.</summary>
    Unmistakable,

    /// <summary>Commas, so an unquoted 12,5 makes two cells.</summary>
    Commas,

    /// <summary>Spaces, so a sentence makes several cells, and an empty cell makes none.</summary>
    Spaces,
}

/// <summary>
/// All the rows of a file that aren't empty, with no view on what they mean. Every format fills one, and every rule can then look
/// at the whole file. The rows are packed as bytes, which take about as much memory as the file's text.
/// </summary>
/// <param name="excess">Given a number of rows and a width, returns the complaint if they pass a limit, or else null.</param>
/// <param name="cancellation">Stops the filling.</param>
internal sealed class Sheet(Func<long, int, string?>? excess = null, CancellationToken cancellation = default)
{
    /// <summary>A row's place is its page and its offset in 32 bits, which makes the limit of 4 GB.</summary>
    private const int OffsetBits = 24, MostPages = 1 << (32 - OffsetBits);

    /// <summary>Places are kept in blocks, as one list that doubles would leave as much again in garbage.</summary>
    private const int BlockBits = 12, BlockRows = 1 << BlockBits;

    private readonly List<byte[]> pages = [[]];
    private readonly List<uint[]> places = [];

    // The open row's cells, and where each ends.
    private byte[] cells = new byte[256];
    private int[] ends = new int[16];
    private int length, count, width, used;
    private RowTraits inherited;

    /// <summary>The kind of file, as in "text, separated by commas".</summary>
    public string Description { get; set; } = "";

    public CellSeparation Separation { get; set; }

    /// <summary>The number of a text's last line, if it has no line end.</summary>
    public int? OpenLine { get; set; }

    /// <summary>Whether some of a workbook's formulas have no result.</summary>
    public bool HasUncalculated { get; set; }

    public int Count { get; private set; }

    /// <summary>The traits that any row has.</summary>
    public RowTraits Traits { get; private set; }

    public Row this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var place = places[index >> BlockBits][index & (BlockRows - 1)];
            return new(pages[(int)(place >> OffsetBits)], (int)(place & ((1 << OffsetBits) - 1)));
        }
    }

    /// <summary>Refuses a size that a file declares, before it is read.</summary>
    public void DemandRoom(long rows, int columns)
    {
        if (excess?.Invoke(rows, columns) is { } problem) throw new UnreadableException(problem);
    }

    /// <summary>
    /// Adds a cell to the open row. Spaces are trimmed,
    /// as are the byte-order and end-of-file marks that joined or old files hold.
    /// </summary>
    public void Add(ReadOnlySpan<char> text)
    {
        if (text is not ([> ' ' and < '\x7F', ..] and [.., > ' ' and < '\x7F'])) text = text.Trim().Trim("\uFEFF\u200B\u001A");
        Utf8.FromUtf16(text, Room(3 * text.Length), out _, out var written);
        EndCell(written);
    }

    public void Add(double number)
    {
        if (!double.IsFinite(number))
        {
            Add(double.IsNaN(number) ? "NaN" : "Infinity");
            return;
        }

        var room = Room(1 + sizeof(double));
        room[0] = Cell.NumberTag;
        MemoryMarshal.Write(room[1..], number);
        EndCell(1 + sizeof(double));
    }

    /// <summary>Adds a value from a typed file. A whole number keeps all its digits, and a day has no time.</summary>
    public void AddValue<T>(T value)
    {
        var invariant = System.Globalization.CultureInfo.InvariantCulture;
        switch (value)
        {
            case double number: Add(number); break;
            case float number: Add(number); break;
            case int number: Add(number); break;
            case long number and > -999_999_999_999_999 and < 999_999_999_999_999: Add(number); break;
            case decimal number when Math.Abs(number) < 1e15m || !decimal.IsInteger(number): Add((double)number); break;
            case decimal number: Add(number.ToString("F0", invariant)); break;
            case DateTime day:
                Add(day.ToString(day == day.Date ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFFF", invariant));
                break;
            case ReadOnlyMemory<char> text: Add(text.Span); break;
            case ReadOnlyMemory<byte> text: Add(Encoding.UTF8.GetString(text.Span)); break;
            default: Add(Convert.ToString(value, invariant)); break;
        }
    }

    /// <summary>Ends the open row. An empty one isn't kept.</summary>
    public void EndRow(long number, RowTraits traits = RowTraits.None)
    {
        if (width > 0)
        {
            Keep(number, traits | inherited | (count > width ? RowTraits.Padded : RowTraits.None));
            inherited = RowTraits.None;
        }
        else if (count > 0 && (traits & (RowTraits.Comment | RowTraits.Hidden)) == 0)
        {
            inherited = RowTraits.FollowsEmptyCells;
        }

        cancellation.ThrowIfCancellationRequested();
        (length, count, width) = (0, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int size)
    {
        if (length + size > cells.Length) Array.Resize(ref cells, 2 * (length + size));
        return cells.AsSpan(length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndCell(int size)
    {
        if (count == ends.Length) Array.Resize(ref ends, 2 * count);
        ends[count++] = length += size;
        if (size > 0) width = count;
    }

    private void Keep(long number, RowTraits traits)
    {
        if (!traits.HasFlag(RowTraits.Comment)) DemandRoom(Count + 1, width);
        Traits |= traits;
        var isLong = Math.Max(width, length) > byte.MaxValue;
        var entryBytes = isLong ? sizeof(int) : 1;
        var row = Reserve(Row.HeadBytes + ((width + 1) * entryBytes) + length);
        MemoryMarshal.Write(row, int.CreateSaturating(number));
        row[sizeof(int)] = (byte)(isLong ? traits | RowTraits.Long : traits);
        for (var at = 0; at <= width; at++)
        {
            var entry = at == 0 ? width : ends[at - 1];
            if (isLong) MemoryMarshal.Write(row[(Row.HeadBytes + (at * entryBytes))..], entry);
            else row[Row.HeadBytes + at] = (byte)entry;
        }

        cells.AsSpan(0, length).CopyTo(row[^length..]);
    }

    /// <summary>Pages start small and grow fast, so that a small file takes little memory.</summary>
    private Span<byte> Reserve(int size)
    {
        if (used + size > pages[^1].Length)
        {
            if (pages.Count == MostPages)
                throw new UnreadableException("its cells pass the limit of 4 GB. Write means of blocks of paths instead.");
            pages.Add(GC.AllocateUninitializedArray<byte>(Math.Max(size, 1 << Math.Min(OffsetBits, 8 + (4 * pages.Count)))));
            used = 0;
        }

        if (Count % BlockRows == 0) places.Add(new uint[BlockRows]);
        places[^1][Count++ % BlockRows] = (uint)(((pages.Count - 1) << OffsetBits) | used);
        return pages[^1].AsSpan((used += size) - size, size);
    }
}
