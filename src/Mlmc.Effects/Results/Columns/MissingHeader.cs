using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Says what to do when no row has the columns of the long layout. It offers --wide only where that works.</summary>
internal static class MissingHeader
{
    public static UnreadableException Refusal(List<Row> top, ResultsFormat format)
    {
        if (top.MinBy(row => (LongLayout.Lacking(row, format).Count, -row.Width)) is not { } nearest)
            return new("it is empty.");
        if (top.TrueForAll(row => row.Width == 1) && !top.Exists(row => row.HoldsNumber(0)))
            return new("it has no numbers. Separate the cells by commas, semicolons, tabs, bars or spaces.", nearest.Number);

        var header = new TableHeader(nearest, IsWritten: nearest.FilledColumns.Any(column => !nearest.HoldsNumber(column)));
        var rows = top.FindAll(row => row.Number >= header.FirstRow);
        if (nearest.FilledColumns.FirstOrDefault(column => HoldsStatistics(header, rows, column), -1) is >= 0 and var paths)
            return new(StatisticRows.Problem(header.Quote(paths)), nearest.Number);

        var wideProblem = WideProblem(top, format);
        if (wideProblem is null && format.ScenarioColumn is null or "none" && !header.IsWritten && nearest.Width > 2)
            return new("it is a matrix with no header. Use --wide if a row is a whole scenario.", nearest.Number);
        var hasValues = nearest.FilledColumns.Any(column => HeaderWords.NameValues(nearest.Text(column)));
        if (wideProblem is [_, ..] && Preamble.HasSeries(nearest) && !hasValues)
            return new($"its numbered columns call for --wide, but {wideProblem}", nearest.Number);

        var lacking = LongLayout.Lacking(nearest, format);
        var problem = header.IsWritten
            ? $"no column is named {string.Join(" or ", lacking.Select(column => Excerpt.Quote(column.Name)))}: "
                + $"the row has {Excerpt.List([.. nearest.FilledColumns.Select(nearest.Text)])}. Give a header with "
            : "it has no header. If a row is one path, name its columns by their places (column1, column2 and so on) with ";
        var needsNames = lacking.Exists(column => column.Flag == "scenario-column");
        var hasIds = nearest.FilledColumns.Any(column => !rows.Exists(row => row.HoldsFraction(column)));
        var mayBeOneColumn = rows.TrueForAll(row => row.Width <= 2 && !row.FilledColumns.Any(row.HoldsFraction))
            && rows.Exists(row => row.Width == 2) && format.Decimal is null;
        return new(
            problem + string.Join(" and ", lacking.Select(column => $"--{column.Flag}"))
            + (wideProblem is null ? ", or use --wide if a row is a whole scenario." : ".")
            + (needsNames && !hasIds ? " If the rows have no names, give none as the scenarios' column." : "")
            + (mayBeOneColumn ? " If it is one column with decimal commas, use --decimal comma." : ""),
            nearest.Number);
    }

    private static bool HoldsStatistics(TableHeader header, List<Row> rows, int column) =>
        HeaderWords.NamePathNumbers(header.Name(column)) && !rows.Exists(row => row.HoldsFraction(column))
        && rows.Count(row => row[column] is "-1") > 1
        && StatisticRows.AreAmong(rows.Select(row => Numeral.ParseOrdinal(row[column])).OfType<long>());

    /// <summary>Null if --wide would read the top rows, and empty if they aren't of that layout at all.</summary>
    private static string? WideProblem(List<Row> top, ResultsFormat format)
    {
        try
        {
            var map = ColumnMap.Find(top, CellSeparation.Unmistakable, format with { Wide = true });
            var rows = top.FindAll(row => row.Number >= map.Header.FirstRow && map.Filter.Selects(row));
            var repeats = map.Scenario is { } names && rows.DistinctBy(row => row.Text(names)).Count() < rows.Count;
            return format is { ValueColumn: null, PathColumn: null } && !repeats ? null : "";
        }
        catch (UnreadableException problem)
        {
            return problem.Message;
        }
    }
}
