using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;

namespace Mlmc.Results;

/// <summary>The rows of the sheet that holds an xlsx workbook's results.</summary>
internal sealed class Workbook(IExcelDataReader reader, CancellationToken cancellation) : IRowSource
{
    private const long MostPackedBytes = 128_000_000, MostUnpackedBytes = 512_000_000, MostCells = 100_000_000;
    private const int MostRows = 1_048_576, MostColumns = 16_384;

    public bool SeparatesByCommas => false;

    public string Description => $"xlsx workbook, sheet {Label.Quote(reader.Name)}";

    public static Workbook Open(ReadOnlySpan<byte> opening, Stream rest, ResultsFormat format, CancellationToken cancellation)
    {
        var packed = Load(opening, rest, cancellation);
        return Guarded(() =>
        {
            using (var archive = new ZipArchive(packed, ZipArchiveMode.Read, leaveOpen: true))
            {
                // No entry unpacks to more than it declares.
                if (archive.Entries.Sum(entry => Math.Abs((double)entry.Length)) > MostUnpackedBytes)
                    throw TooLarge("unpacks to more than the limit of 512 MB");
            }

            var workbook = new Workbook(ExcelReaderFactory.CreateOpenXmlReader(packed), cancellation);
            workbook.TurnToResults(format);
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

        var row = new Row();
        var advance = () => Advance(row);
        while (Guarded(advance))
        {
            if (row.Width > 0)
                yield return row;
        }
    }

    public void Dispose() => reader.Dispose();

    /// <summary>A zip file's directory is at its end, so it can't be read as it arrives.</summary>
    private static MemoryStream Load(ReadOnlySpan<byte> opening, Stream rest, CancellationToken cancellation)
    {
        var packed = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (var chunk = opening; !chunk.IsEmpty; chunk = buffer.AsSpan(0, rest.Read(buffer)))
        {
            cancellation.ThrowIfCancellationRequested();
            if (packed.Length + chunk.Length > MostPackedBytes)
                throw TooLarge("is larger than the limit of 128 MB");
            packed.Write(chunk);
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

    private void TurnToResults(ResultsFormat format)
    {
        if (reader.ResultsCount == 0)
            throw new UnreadableException("it is a zip file with no sheets. Save the results as xlsx or CSV.");
        if (reader.ResultsCount == 1 && format.Sheet is null)
            return;

        List<string> all = [], fitting = [];
        do
        {
            if (string.Equals(reader.Name.Trim(), format.Sheet?.Trim(), StringComparison.OrdinalIgnoreCase))
                return;
            all.Add(reader.Name);
            if (format.Sheet is null && HoldsResults(format))
                fitting.Add(reader.Name);
        }
        while (reader.NextResult());

        var chosen = (format.Sheet, fitting) switch
        {
            ({ } name, _) => throw new UnreadableException(
                $"no sheet is named {Label.Quote(name)}. --sheet may be {Label.List(all)}."),
            (_, [var only]) => all.IndexOf(only),
            (_, []) => throw new UnreadableException(
                $"none of the sheets {Label.List(all)} has the expected columns. Name one with --sheet, to see what it lacks."),
            _ => throw new UnreadableException(
                $"the sheets {Label.List(fitting)} all look like results. Choose one with --sheet."),
        };
        reader.Reset();
        for (var sheet = 0; sheet < chosen; sheet++)
            reader.NextResult();
    }

    private bool HoldsResults(ResultsFormat format)
    {
        using var table = new Table(Rows());
        return table.Top.Any(row => format.Wide ? WideLayout.HoldsValues(row) : LongLayout.IsHeader(row, format));
    }

    private bool Advance(Row row)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!reader.Read())
            return false;
        row.Start(row.Number + 1);
        for (var column = 0; column < reader.FieldCount; column++)
        {
            if (reader.GetValue(column) is double number)
                row.Add(number);
            else
                row.Add(Text(column));
        }

        return true;
    }

    private string? Text(int column) => (reader.GetCellError(column), reader.GetValue(column)) switch
    {
        (CellError.NA, _) => "#N/A",
        (CellError.DIV0, _) => "#DIV/0!",
        ({ } error, _) => $"#{error}!",
        (_, DateTime date) => date.ToString("s", CultureInfo.InvariantCulture),
        (_, var value) => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
