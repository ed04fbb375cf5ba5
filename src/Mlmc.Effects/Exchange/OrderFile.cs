using System.Globalization;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>The CSV file that tells an engine what to run.</summary>
internal static class OrderFile
{
    private static readonly string[] OwnColumns = ["scenario", "paths", "seed"];

    /// <summary>What an order calls a table's column, which may be named like one of its own.</summary>
    public static string Heading(string column) =>
        OwnColumns.Contains(column, StringComparer.OrdinalIgnoreCase) ? $"table_{column}" : column;

    /// <summary>Whether a file has a line for each row, and the last one's seed.</summary>
    public static bool Holds(string path, DueRow[] rows)
    {
        if (!File.Exists(path)) return false;

        // A spreadsheet that shows the order has it open for writing, which File.ReadLines would not allow.
        using var text = new StreamReader(InputFile.Open(path));
        var (count, last) = (-1, "");
        while (text.ReadLine() is { } line) (count, last) = (count + 1, line);
        return count == rows.Length && last.Contains($",{rows[^1].Seed},", StringComparison.Ordinal);
    }

    /// <summary>Factors keep all their digits.</summary>
    public static void Write(string path, ScenarioTable table, DueRow[] rows) => AtomicFile.Write(Path.GetFullPath(path), file =>
    {
        using var text = new StreamWriter(file, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        text.WriteLine(string.Join(',', OwnColumns.Concat((table.Text?.Columns ?? table.Factors).Select(Heading)).Select(CsvText.Cell)));
        foreach (var (_, row, paths, seed) in rows)
        {
            var cells = table.Text?.LineOf(row)
                ?? string.Concat(table.Columns.Select(column => $",{column[row].ToString(CultureInfo.InvariantCulture)}"));
            text.WriteLine(FormattableString.Invariant($"{CsvText.Cell(table.NameOf(row))},{paths},{seed}{cells}"));
        }
    });
}
