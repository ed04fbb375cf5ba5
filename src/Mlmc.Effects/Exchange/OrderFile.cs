using System.Globalization;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>The CSV file that tells an engine what to run.</summary>
internal static class OrderFile
{
    public static ImmutableArray<string> OwnColumns { get; } = ["scenario", "paths", "seed"];

    /// <exception cref="InvalidInputException">A factor has the name of one of the order's own columns.</exception>
    public static void DemandFree(ScenarioTable table)
    {
        if (table.Factors.FirstOrDefault(factor => OwnColumns.Contains(factor, StringComparer.OrdinalIgnoreCase)) is { } taken)
            throw new InvalidInputException(
                $"An order has its own column {Excerpt.Quote(taken)}: rename that of '{table.Name}', or delete it.");
    }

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
        text.WriteLine(string.Join(',', OwnColumns.Concat(table.Factors).Select(Cell)));
        Span<char> digits = stackalloc char[32];
        foreach (var (_, row, paths, seed) in rows)
        {
            text.Write(FormattableString.Invariant($"{Cell(table.NameOf(row))},{paths},{seed}"));
            foreach (var column in table.Columns)
            {
                column[row].TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
                text.Write(',');
                text.Write(digits[..length]);
            }

            text.WriteLine();
        }
    });

    /// <summary>A name such as -3 is no formula, and an engine should find it as it is.</summary>
    private static string Cell(string name) =>
        long.TryParse(name, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _) ? name : CsvText.Cell(name);
}
