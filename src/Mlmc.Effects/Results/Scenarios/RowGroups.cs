using System.Runtime.InteropServices;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>
/// Watches for a breakdown where rows have no names, or only an index, so that no scenario can be seen to repeat. It shows as
/// an ignored column, such as a risk type or a date, whose few labels all have the same number of rows.
/// </summary>
internal sealed class RowGroups(ColumnMap layout)
{
    /// <summary>A column with more labels than this is taken for an attribute of the scenarios.</summary>
    private const int MostLabels = 256;

    private readonly List<(int Column, Dictionary<string, long> Rows)> watched =
        layout.Scenario is { } names && layout.Header.Row.IsFilled(names) ? [] :
        [
            .. layout.Ignored.Where(column => HeaderWords.NameBreakdown(layout.Header.Name(column)))
                .Select(column => (column, new Dictionary<string, long>(StringComparer.Ordinal))),
        ];

    public void Note(Row row)
    {
        for (var at = watched.Count - 1; at >= 0; at--)
        {
            var (column, rows) = watched[at];
            CollectionsMarshal.GetValueRefOrAddDefault(rows.GetAlternateLookup<ReadOnlySpan<char>>(), row[column], out _)++;
            if (rows.Count > MostLabels)
                watched.RemoveAt(at);
        }
    }

    /// <summary>Equal strata look the same, so only a label such as All or Total makes it a refusal.</summary>
    public IEnumerable<Warning> Warnings(string file)
    {
        var groups = watched.Where(one => one.Rows.Count > 1 && one.Rows.Values.Distinct().ToList() is [> 1]);
        foreach (var (column, rows) in groups.Take(1))
        {
            List<string> labels = [.. rows.Keys];
            var finding = $"{layout.Header.Quote(column)} divides the rows evenly, as {Excerpt.List(labels)}. "
                + RowFilter.Advice(layout.Header.Name(column), labels);
            yield return labels.Exists(Label.IsSummary)
                ? throw new UnreadableException($"the column {finding}")
                : Warning.DoubtfulScenarios(file, $"The column {finding}");
        }
    }
}
