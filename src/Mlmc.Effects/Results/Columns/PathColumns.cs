using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Picks the columns that are paths, in a table with one row a scenario.</summary>
internal static class PathColumns
{
    public static ColumnMap Under(TableHeader header, int? scenario, List<Row> top, ResultsFormat format)
    {
        var (row, below) = (header.Row, top.FindAll(row => row.Number >= header.FirstRow));
        int?[] taken = [scenario, ColumnMap.WeightColumn(header, format), .. new RowFilter(header, format.Where).Columns];
        var lead = header.IsWritten ? 0 : below.Min(result => result.FilledColumns.First());
        var others = Enumerable.Range(lead, Math.Max(row.Width - lead, header.IsWritten ? 0 : 2))
            .Where(column => !taken.Contains(column) && (!header.IsWritten || row.IsFilled(column))).ToList();
        var paths = !header.IsWritten ? others
            : Numbered(row, others)
                ?? others.FindAll(column => !HeaderWords.NameExtras(row.Text(column)) && !HoldsWords(below, column));
        if (paths.Count == 0 || (header.IsWritten && TableHeader.Has(row, "path") && TableHeader.Has(row, "value")))
            throw new UnreadableException("no column is a path's own. If a row is one path, leave out --wide.", row.Number);

        var between = Enumerable.Range(paths.Min(), header.IsWritten ? paths.Max() - paths.Min() : 0);
        if (between.FirstOrDefault(column => !row.IsFilled(column), -1) is >= 0 and var blank)
            throw new UnreadableException($"column {blank + 1} is among the paths, but has no header.", row.Number);
        if (header.IsWritten && Numeral.ParseOrdinal(row[paths[0]]) == 2 && paths is [> 0 and var second, var third, ..]
            && Numeral.ParseOrdinal(row[third]) == 3 && !taken.Contains(second - 1) && !paths.Contains(second - 1)
            && below.Exists(result => result.HoldsNumber(second - 1)))
        {
            throw new UnreadableException(
                $"the paths start at {header.Quote(second)}, so column {second} may be one. Number it too, or move it.",
                row.Number);
        }

        return new(Wide: true, header, scenario, Path: null, [.. paths]);
    }

    /// <summary>Whether the column holds labels or dates. A column of failed or mistyped values doesn't.</summary>
    private static bool HoldsWords(List<Row> rows, int column) => rows.Count > 1 && rows.TrueForAll(row =>
        !row.HoldsNumber(column) && !Label.IsFailure(row[column]) && (row.IsFilled(column) || row != rows[0]));

    /// <summary>The longest series of headers that differ only in a number, in its order, or null if there is none.</summary>
    private static List<int>? Numbered(Row header, List<int> columns)
    {
        var series = columns.Where(column => Label.IsNumbered(header[column]) || header.HoldsNumber(column))
            .GroupBy(column => header.HoldsNumber(column) ? "0" : Label.Pattern(header.Text(column)))
            .Select(members => members.OrderBy(Ordinal).ThenBy(Rank, StringComparer.Ordinal).ToList())
            .Where(members => members.Count > 1)
            .OrderByDescending(members => members.Count)
            .ToList();
        if (series.FindAll(members => !HeaderWords.NameStandardErrors(header.Text(members[0]))) is [_, ..] values)
            series = values;
        if (series is [var one, var other, ..] && one.Count < 2 * other.Count)
        {
            throw new UnreadableException(
                $"the paths may be the columns like {Quote(one[0])} or those like {Quote(other[0])}. "
                + "Number all paths in one series, and delete the other columns.",
                header.Number);
        }

        if (series is not [var paths, ..])
            return null;
        var steps = paths.Zip(paths.Skip(1), (column, next) => (column, next, size: Ordinal(next) - Ordinal(column))).ToList();
        var usual = steps.Where(step => step.size > 0).Min(step => step.size);
        foreach (var (column, next, size) in steps)
        {
            if (Rank(column) == Rank(next) && size is 0 or null)
                throw new UnreadableException($"the path {Quote(next)} is repeated.", header.Number);
            if (size > usual)
                throw new UnreadableException($"a path is missing between {Quote(column)} and {Quote(next)}.", header.Number);
        }

        return paths;

        string Rank(int column) => Label.Rank(header.Text(column));
        string Quote(int column) => Excerpt.Quote(header.Text(column));
        long? Ordinal(int column) => Numeral.ParseOrdinal(header[column]);
    }
}
