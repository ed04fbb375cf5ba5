using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Estimation;

namespace Mlmc.Reports;

/// <summary>A table for a spreadsheet, or for a paper.</summary>
internal static partial class TableFiles
{
    /// <summary>Numbers keep all their digits.</summary>
    public static string Csv(Section table) => string.Concat(
        table.Rows.Select(row => row.Select(CsvEntry))
            .Prepend(table.Columns.Select(Quoted.ForCsv))
            .Select(cells => string.Join(',', cells) + "\n"));

    public static IEnumerable<string> CsvLines(ScenarioListing listing)
    {
        static string Digits(double value) => value.ToString(CultureInfo.InvariantCulture);
        string[] columns = ["scenario", "paths", "weight", "loss"];

        // A factor may be named like an output, or like one of our own columns.
        var names = listing.Columns.Aggregate(
            columns.ToList(), (taken, name) => [.. taken, Enumerable.Range(1, int.MaxValue)
                .Select(number => number == 1 ? name : $"{name} ({number})").First(one => !taken.Contains(one))]);
        return listing.Rows
            .Select(row => row.Values.Prepend(row.Loss).Prepend(row.Weight).Prepend(row.Paths).Select(Digits).Prepend(Quoted.ForCsv(row.Name)))
            .Prepend(names.Select(Quoted.ForCsv)).Select(cells => string.Join(',', cells) + "\n");
    }

    /// <summary>A plain tabular, which needs no package.</summary>
    public static string Latex(Section table)
    {
        static string Row(IEnumerable<string> cells) => string.Join(" & ", cells) + @" \\";
        static string Digits(TableCell cell) => Quoted.ForLatex(cell.Text).Replace(",", "{,}", StringComparison.Ordinal);
        static string Entry(TableCell cell) =>
            cell.Value is null ? Quoted.ForLatex(cell.Text) : $"${Exponent().Replace(Digits(cell), @" \times 10^{$1}")}$";
        string[] lines =
        [
            $@"\begin{{tabular}}{{{string.Concat(table.Columns.Select((_, at) => table.IsNumeric(at) ? 'r' : 'l'))}}}",
            @"\hline",
            Row(table.Columns.Select(Quoted.ForLatex)),
            @"\hline",
            .. table.Rows.Select(row => Row(row.Select(Entry))),
            @"\hline",
            @"\end{tabular}",
        ];
        return string.Join('\n', lines) + "\n";
    }

    private static string CsvEntry(TableCell cell) =>
        cell.Value?.ToString(CultureInfo.InvariantCulture) ?? (cell == TableCell.Unknown ? "" : Quoted.ForCsv(cell.Text));

    [GeneratedRegex(@"[eE]\+?(-?\d+)")]
    private static partial Regex Exponent();
}
