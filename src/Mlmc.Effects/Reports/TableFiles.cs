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
        static string Line(IEnumerable<string> cells) => string.Join(',', cells) + "\n";

        // A factor may be named like an output, or like one of our own columns.
        List<string> names = ["scenario", "paths", "weight", "loss"];
        foreach (var name in listing.Columns)
            names.Add(Enumerable.Range(2, names.Count).Select(at => $"{name} ({at})").Prepend(name).Except(names).First());
        yield return Line(names.Select(Quoted.ForCsv));
        foreach (var (name, paths, weight, loss, values) in listing.Rows)
            yield return Line([Quoted.ForCsv(name), Digits(paths), Digits(weight), Digits(loss), .. values.Select(Digits)]);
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
