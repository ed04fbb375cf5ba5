using System.IO.Compression;
using ExcelDataReader;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Reads the sheet that holds an xlsx workbook's table.</summary>
internal static class Workbook
{
    private const int MostPackedBytes = 128_000_000, MostUnpackedBytes = 512_000_000, MostCells = 100_000_000;
    private const int MostRows = 1_048_576, MostColumns = 16_384;

    /// <summary>A header is looked for in this many rows that aren't empty.</summary>
    private const int TopRows = 100;

    public static Sheet Read(Stream stream, SheetRequest request)
    {
        var packed = InputFile.Load(
            stream, MostPackedBytes, "it is a workbook or zip file past the limit of 128 MB. Save it as CSV.");
        return InputFile.Parse(
            () => Parse(packed, request), _ => "it is a zip file, but not a sound xlsx workbook. Save it again as xlsx or CSV.");
    }

    private static Sheet Parse(MemoryStream packed, SheetRequest request)
    {
        using var archive = new ZipArchive(new MemoryStream(packed.GetBuffer(), 0, (int)packed.Length));
        if (ForeignFormat.Refusal([.. archive.Entries.Select(entry => entry.FullName)]) is { } refusal) throw refusal;

        // No entry unpacks to more than it declares.
        if (archive.Entries.Sum(entry => Math.Abs((double)entry.Length)) > MostUnpackedBytes)
            throw new UnreadableException("the workbook unpacks to more than the limit of 512 MB. Save it as CSV.");

        using var reader = ExcelReaderFactory.CreateOpenXmlReader(packed);
        var name = Choose(reader, request);
        reader.Reset();
        while (reader.Name != name && reader.NextResult())
        {
        }

        var sheet = Fill(request.NewSheet(), reader, SheetMarkup.Of(archive, name), int.MaxValue);
        sheet.Description = $"xlsx workbook, sheet {Excerpt.Quote(name)}";
        return sheet;
    }

    /// <summary>Chooses the sheet to read. A hidden sheet is often an old run, so it is read only if the user names it.</summary>
    private static string Choose(IExcelDataReader reader, SheetRequest request)
    {
        if (reader.ResultsCount == 0) throw new UnreadableException("it is a zip file with no sheets. Save it as xlsx or CSV.");
        List<(string Name, bool IsHidden, bool Fits)> sheets = [];
        do
        {
            var fits = request.Format.Sheet is { } wanted
                ? reader.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase)
                : reader.ResultsCount == 1 || request.IsWanted(Fill(new(), reader, SheetMarkup.None, TopRows));
            sheets.Add((reader.Name, reader.VisibleState is "hidden" or "veryhidden", fits));
        }
        while (reader.NextResult());

        static string Names(List<(string Name, bool, bool)> some) => Excerpt.List(some.ConvertAll(sheet => sheet.Name));
        var (visible, fitting) = (sheets.FindAll(sheet => !sheet.IsHidden), sheets.FindAll(sheet => sheet.Fits));
        return (request.Format.Sheet, fitting.FindAll(sheet => !sheet.IsHidden), fitting) switch
        {
            (not null, _, [var named, ..]) => named.Name,
            ({ } name, _, _) =>
                throw new UnreadableException($"no sheet is named {Excerpt.Quote(name)}. --sheet may be {Names(sheets)}."),
            (_, [var only], _) => only.Name,
            (_, [_, _, ..] several, _) =>
                throw new UnreadableException($"the sheets {Names(several)} all look like results. Choose one with --sheet."),
            (_, _, [var hidden, ..]) => throw new UnreadableException(
                $"only the hidden sheet {Excerpt.Quote(hidden.Name)} has the expected columns, and it may be out of date. "
                + $"To read it all the same, use --sheet {Excerpt.Argument(hidden.Name)}."
                + (visible is [] ? "" : $" The visible sheets are {Names(visible)}.")),
            _ when visible is [var only] => only.Name,
            _ => throw new UnreadableException(
                $"none of the sheets {Names(sheets)} has the expected columns. Name one with --sheet, to see what it lacks."),
        };
    }

    private static Sheet Fill(Sheet sheet, IExcelDataReader reader, SheetMarkup markup, int mostRows)
    {
        var cells = (long)reader.RowCount * reader.FieldCount;
        if (reader.RowCount > MostRows || reader.FieldCount > MostColumns || cells > MostCells)
        {
            throw new UnreadableException(
                "the workbook has a sheet that spans more than the limit of "
                + "1,048,576 rows, 16,384 columns or 100 million cells.");
        }

        // pandas merges a name down the rows of its paths. Fractions and the last column are values, which must each be given.
        var mergedUntil = (reader.MergeCells ?? []).Where(range => range.FromColumn < reader.FieldCount - 1)
            .DistinctBy(range => (range.FromRow, range.FromColumn))
            .ToDictionary(range => (range.FromRow + 1, range.FromColumn), range => range.ToRow + 1);
        var merged = new (object? Value, int LastRow)[reader.FieldCount];
        for (var row = 1; sheet.Count < mostRows && reader.Read(); row++)
        {
            for (var column = 0; column < reader.FieldCount; column++)
            {
                var value = markup.IsUncalculated(row, column) ? Words.Uncalculated : ValueOf(reader, column);
                sheet.HasUncalculated |= value is Words.Uncalculated;
                var isAmount = value is double number && !double.IsInteger(number);
                if (!isAmount && mergedUntil.TryGetValue((row, column), out var lastRow)) merged[column] = (value, lastRow);
                sheet.AddValue(row <= merged[column].LastRow ? merged[column].Value : value);
            }

            sheet.EndRow(row, markup.IsHidden(row) || reader.RowHeight == 0 ? RowTraits.Hidden : RowTraits.None);
        }

        return sheet;
    }

    private static object? ValueOf(IExcelDataReader reader, int column) => reader.GetCellError(column) switch
    {
        null => reader.GetValue(column),
        CellError.NA => "#N/A",
        CellError.DIV0 => "#DIV/0!",
        var error => $"#{error}!",
    };
}
