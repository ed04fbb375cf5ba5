using System.Text;
using Mlmc.Results.Bytes;

namespace Mlmc.Results.Cells;

/// <summary>What the user and the kind of table say about a file's cells.</summary>
/// <param name="Sheet">The sheet that was asked for.</param>
/// <param name="Mark">The decimal mark that was given.</param>
/// <param name="IsWanted">Whether a sheet with these top rows holds such a table.</param>
internal sealed record CellOptions(string? Sheet, DecimalMark? Mark, Func<IReadOnlyList<Row>, bool> IsWanted);

/// <summary>A file of any format as rows of cells, with no view on what they mean. It leaves its stream open.</summary>
internal sealed class TableFile : IDisposable
{
    private readonly GunzippedStream? gunzipped;
    private readonly IRowSource source;

    static TableFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Tells the format by the content. The stream needn't be seekable.</summary>
    public TableFile(Stream stream, CellOptions options, CancellationToken cancellation)
    {
        var bytes = new PeekedStream(stream, cancellation);
        if (bytes.Opening.Span is [0x1F, 0x8B, ..])
            bytes = new(gunzipped = new(bytes), cancellation);
        source = bytes.Opening.Span switch
        {
            [0x50, 0x4B, 3, 4, ..] => Workbook.Open(bytes, options, cancellation),
            var opening when ForeignFormat.Refusal(opening) is { } refusal => throw refusal,
            _ when options.Sheet is not null => throw new UnreadableException("it has no sheets. Leave out --sheet."),
            var opening when opening.StartsWith(NpyHeader.Magic) => new NpyArray(bytes),
            _ => new DelimitedText(new(bytes), options.Mark),
        };
        Table = new(source.Rows());
    }

    public Table Table { get; }

    public CellSeparation Separation => source.Separation;

    /// <summary>The kind of file, complete once its rows have been read.</summary>
    public string Description => (gunzipped is null ? "" : "gzip of ") + source.Description;

    /// <summary>Opens a stream for some reading, and names the file in any complaint.</summary>
    /// <exception cref="InvalidInputException">The file can't be used.</exception>
    public static T Read<T>(
        Stream stream, string name, CellOptions options, Func<TableFile, T> read, CancellationToken cancellation)
    {
        try
        {
            using var file = new TableFile(stream, options, cancellation);
            return read(file);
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

    public void Dispose()
    {
        Table.Dispose();
        source.Dispose();
        gunzipped?.Dispose();
    }
}
