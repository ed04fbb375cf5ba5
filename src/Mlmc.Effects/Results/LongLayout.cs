namespace Mlmc.Results;

/// <summary>Finds the header of a table with one row a path.</summary>
internal static class LongLayout
{
    public static bool IsHeader(Row row, ResultsFormat format) =>
        Needed(format).All(column => ColumnMap.ColumnsNamed(row, column.Name).Count > 0);

    public static ColumnMap Find(IReadOnlyList<Row> top, ResultsFormat format)
    {
        var header = top.FirstOrDefault(row => IsHeader(row, format)) ?? throw NoHeader(top, format);
        var needed = Needed(format).ConvertAll(column => ColumnMap.ColumnNamed(header, column.Name, column.Flag)!.Value);
        if (needed.Distinct().Count() < needed.Count)
        {
            throw new UnreadableException(
                "--scenario-column, --path-column and --value-column must name different columns.", header.Number);
        }

        var (scenario, value) = (needed[0], needed[1]);
        var path = needed is [_, _, var named] ? named
            : format.PathColumn is null && ColumnMap.ColumnNamed(header, "path", "path-column") is { } usual
                && !needed.Contains(usual) ? usual
            : default(int?);
        string Name(int column) => Label.Quote(header.Text(column));
        var ignored = header.FilledColumns.Where(column => column != path && !needed.Contains(column))
            .Select(header.Text).ToList();
        var description = $"header in row {header.Number}; scenarios in {Name(scenario)}, "
            + $"paths {(path is { } numbers ? $"in {Name(numbers)}" : "by position")}, values in {Name(value)}"
            + (ignored.Count > 0 ? $", ignoring {Label.List(ignored)}" : "");
        return new ColumnMap(Wide: false, header, header.Number + 1, scenario, path, [value], description)
            .WithNoResultsAbove(top);
    }

    private static List<(string Name, string Flag)> Needed(ResultsFormat format)
    {
        List<(string, string)> columns =
            [(format.ScenarioColumn ?? "scenario", "scenario-column"), (format.ValueColumn ?? "value", "value-column")];
        return format.PathColumn is { } path and not "none" ? [.. columns, (path, "path-column")] : columns;
    }

    private static UnreadableException NoHeader(IReadOnlyList<Row> top, ResultsFormat format)
    {
        List<(string Name, string Flag)> Lacking(Row row) =>
            Needed(format).FindAll(column => ColumnMap.ColumnsNamed(row, column.Name) is []);
        if (top.MinBy(row => (Lacking(row).Count, -row.Width)) is not { } nearest)
            return new("it is empty.");
        if (top.All(row => row.Width == 1))
            return new("it has only one column. Separate the cells by commas, semicolons, tabs or bars.", nearest.Number);
        var lacking = Lacking(nearest);
        return new(
            $"no column is named {string.Join(" or ", lacking.Select(column => Label.Quote(column.Name)))}: "
            + $"the row has {Label.List([.. nearest.FilledColumns.Select(nearest.Text)])}. "
            + $"Give a header with {string.Join(" and ", lacking.Select(column => $"--{column.Flag}"))}, "
            + "or use --wide if a row is a whole scenario.",
            nearest.Number);
    }
}
