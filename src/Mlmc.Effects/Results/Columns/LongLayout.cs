using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Finds the header of a table with one row a path.</summary>
internal static class LongLayout
{
    public static bool IsHeader(Row row, ResultsFormat format) => Lacking(row, format).Count == 0;

    public static ColumnMap Find(List<Row> top, ResultsFormat format)
    {
        var written = top.Find(row => IsHeader(row, format)) ?? StackedHeader.Overlaid(top, row => IsHeader(row, format));
        if ((written is null ? ByPosition(top, format) : new(written, IsWritten: true)) is not { } header)
            return IndexedColumn(top, format) ?? throw MissingHeader.Refusal(top, format);

        var needed = Needed(format).ToDictionary(column => column.Flag, column => header.Demand(column.Name, column.Flag));
        if (needed.Values.Distinct().Count() < needed.Count)
        {
            throw new UnreadableException(
                "--scenario-column, --path-column and --value-column must name different columns.", header.Row.Number);
        }

        var path = needed.TryGetValue("path-column", out var named) ? named
            : format.PathColumn is null && header.Find("path", "path-column") is { } usual && !needed.ContainsValue(usual) ? usual
            : default(int?);
        return format.HasNoNames && path is { } numbers
            ? throw new UnreadableException(
                $"{header.Quote(numbers)} numbers the paths, but no names say whose they are. "
                + "If each row is a scenario of its own, add --path-column none.",
                header.Row.Number)
            : new(Wide: false, header, format.HasNoNames ? null : needed["scenario-column"], path, [needed["value-column"]]);
    }

    /// <summary>The columns that the flags, or their defaults, call for and the row doesn't have.</summary>
    public static List<(string Name, string Flag)> Lacking(Row row, ResultsFormat format) =>
        Needed(format).FindAll(column => !TableHeader.Has(row, column.Name));

    private static List<(string Name, string Flag)> Needed(ResultsFormat format)
    {
        List<(string, string)> columns = format.HasNoNames ? [] : [(format.ScenarioColumn ?? "scenario", "scenario-column")];
        columns.Add((format.ValueColumn ?? "value", "value-column"));
        return format.PathColumn is { } path && !format.RanksByPosition ? [.. columns, (path, "path-column")] : columns;
    }

    /// <summary>The header where flags give columns by their places, as they must for a column that has no name.</summary>
    private static TableHeader? ByPosition(List<Row> top, ResultsFormat format)
    {
        var named = Needed(format).FindAll(column => TableHeader.Position(column.Name) is null);
        if (named.Count > 0)
        {
            return named.Count < Needed(format).Count
                && top.Find(row => named.TrueForAll(column => TableHeader.Has(row, column.Name))) is { } header
                ? new(header, IsWritten: true)
                : null;
        }

        var value = TableHeader.Position(format.ValueColumn).GetValueOrDefault();
        var first = top.Find(row => row.HoldsNumber(value) || Label.IsFailure(row[value])) ?? top.LastOrDefault();
        return first is null ? null : new(first, IsWritten: false);
    }

    /// <summary>One column beside an index with no header, as R and pandas write a vector.</summary>
    private static ColumnMap? IndexedColumn(List<Row> top, ResultsFormat format) =>
        format is { ScenarioColumn: null, PathColumn: null } && top is [{ Width: 2 } header, _, ..] && !header.IsFilled(0)
        && (format.ValueColumn is null || TableHeader.Has(header, format.ValueColumn)) && top[1].IsFilled(0)
        && top.DistinctBy(row => row.Text(0)).Count() == top.Count && !header.HoldsFraction(1)
            ? new(Wide: false, new(header, IsWritten: true), Scenario: 0, Path: null, [1])
            : null;
}
