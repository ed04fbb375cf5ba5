using System.IO.Compression;
using ExcelDataReader;
using Mlmc.Results.Bytes;

namespace Mlmc.Results.Cells;

/// <summary>The rows of the sheet that holds an xlsx workbook's table.</summary>
internal sealed class Workbook(IExcelDataReader reader, CancellationToken cancellation) : IRowSource
{
    private const long MostPackedBytes = 128_000_000, MostUnpackedBytes = 512_000_000, MostCells = 100_000_000;
    private const int MostRows = 1_048_576, MostColumns = 16_384;

    private UncalculatedCells uncalculated = new();

    public CellSeparation Separation => CellSeparation.Unmistakable;

    public string Description => $"xlsx workbook, sheet {Excerpt.Quote(SheetName)}";

    private string SheetName => reader.Name ?? "";

    public static Workbook Open(Stream stream, CellOptions options, CancellationToken cancellation)
    {
        var packed = Load(stream);
        return Guarded(() =>
        {
            using var archive = new ZipArchive(new MemoryStream(packed.GetBuffer(), 0, (int)packed.Length));
            if (ForeignFormat.Refusal([.. archive.Entries.Select(entry => entry.FullName)]) is { } refusal)
                throw refusal;

            // No entry unpacks to more than it declares.
            if (archive.Entries.Sum(entry => Math.Abs((double)entry.Length)) > MostUnpackedBytes)
                throw TooLarge("unpacks to more than the limit of 512 MB");

            var reader = ExcelReaderFactory.CreateOpenXmlReader(packed);
            var workbook = new Workbook(reader, cancellation);
            workbook.TurnTo(options.Sheet is { } name ? workbook.SheetNamed(name) : workbook.WantedSheet(options.IsWanted));
            workbook.uncalculated = UncalculatedCells.In(archive, workbook.SheetName, cancellation);
            return workbook;
        });
    }

    public IEnumerable<Row> Rows()
    {
        if (reader.RowCount > MostRows || reader.FieldCount > MostColumns
            || (long)reader.RowCount * reader.FieldCount > MostCells)
        {
            throw TooLarge("has a sheet that spans more than the limit of 1,048,576 rows, 16,384 columns or 100 million cells");
        }

        var rows = new SheetRows(reader, uncalculated);
        var advance = rows.MoveNext;
        while (Guarded(advance))
        {
            cancellation.ThrowIfCancellationRequested();
            if (rows.Current.Width > 0)
                yield return rows.Current;
        }
    }

    public void Dispose() => reader.Dispose();

    /// <summary>A zip file's directory is at its end, so it can't be read as it arrives.</summary>
    private static MemoryStream Load(Stream stream)
    {
        var packed = new MemoryStream();
        var buffer = new byte[1 << 16];
        while (stream.Read(buffer) is > 0 and var read)
        {
            if (packed.Length + read > MostPackedBytes)
                throw new UnreadableException("it is a workbook or zip file past the limit of 128 MB. Give the results as CSV.");
            packed.Write(buffer, 0, read);
        }

        return packed;
    }

    private static UnreadableException TooLarge(string how) => new($"the workbook {how}. Save the results as CSV.");

    /// <summary>Damage surfaces from the zip, XML and workbook parsers as exceptions of nearly any type.</summary>
    private static T Guarded<T>(Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (Exception failure) when (failure is not (UnreadableException or OperationCanceledException))
        {
            throw new UnreadableException("it is a zip file, but not a sound xlsx workbook. Save it again as xlsx or CSV.");
        }
    }

    /// <summary>Turns to each sheet in order.</summary>
    private IEnumerable<(int Index, string Name, bool IsHidden)> Sheets()
    {
        if (reader.ResultsCount == 0)
            throw new UnreadableException("it is a zip file with no sheets. Save the results as xlsx or CSV.");
        for (var index = 0; index < reader.ResultsCount && (index == 0 || reader.NextResult()); index++)
            yield return (index, SheetName, reader.VisibleState is "hidden" or "veryhidden");
    }

    private int SheetNamed(string name)
    {
        var sheets = Sheets().Select(sheet => sheet.Name).ToList();
        return sheets.FindIndex(sheet => sheet.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)) is >= 0 and var at
            ? at
            : throw new UnreadableException($"no sheet is named {Excerpt.Quote(name)}. --sheet may be {Excerpt.List(sheets)}.");
    }

    /// <summary>A hidden sheet is often an old run, so it is never chosen.</summary>
    private int WantedSheet(Func<IReadOnlyList<Row>, bool> isWanted)
    {
        bool Fits()
        {
            using var table = new Table(Rows());
            return isWanted(table.Top);
        }

        var sheets = Sheets().Select(sheet => (sheet.Index, sheet.Name, sheet.IsHidden, Fits: reader.ResultsCount == 1 || Fits()))
            .ToList();
        var (visible, hidden) = (sheets.FindAll(sheet => !sheet.IsHidden), sheets.FindAll(sheet => sheet.IsHidden && sheet.Fits));
        var fitting = visible.FindAll(sheet => sheet.Fits);
        return (fitting, hidden) switch
        {
            ([var only], _) => only.Index,
            ([_, _, ..], _) => throw new UnreadableException(
                $"the sheets {Excerpt.List(fitting.ConvertAll(sheet => sheet.Name))} all look like results. "
                + "Choose one with --sheet."),
            (_, [var first, ..]) => throw new UnreadableException(
                $"only the hidden sheet {Excerpt.Quote(first.Name)} has the expected columns, and it may be out of date. "
                + $"To read it all the same, use --sheet {Excerpt.Argument(first.Name)}."
                + (visible is [] ? "" : $" The visible sheets are {Excerpt.List(visible.ConvertAll(sheet => sheet.Name))}.")),
            _ when visible is [var only] => only.Index,
            _ => throw new UnreadableException(
                $"none of the sheets {Excerpt.List(sheets.ConvertAll(sheet => sheet.Name))} has the expected columns. "
                + "Name one with --sheet, to see what it lacks."),
        };
    }

    private void TurnTo(int index)
    {
        if (reader.ResultsCount > 1)
            reader.Reset();
        for (var sheet = 0; sheet < index; sheet++)
            reader.NextResult();
    }
}
