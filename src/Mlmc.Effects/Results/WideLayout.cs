namespace Mlmc.Results;

/// <summary>Finds the header, if there is one, and the paths' columns of a table with one row a scenario.</summary>
internal static class WideLayout
{
    /// <summary>Whether the row has numbers after its first cell, or what failed runs leave in their place.</summary>
    public static bool HoldsValues(Row row)
    {
        var cells = row.FilledColumns.Where(column => column > 0).ToList();
        return cells.Count > 0
            && 2 * cells.Count(column => row.HoldsNumber(column) || Label.IsFailure(row[column])) >= cells.Count;
    }

    public static ColumnMap Find(IReadOnlyList<Row> top, ResultsFormat format)
    {
        var name = format.ScenarioColumn ?? "scenario";

        // A title may hold the word too, but the header is wider.
        var header = top.Where(row => row.Width > 1 && ColumnMap.ColumnsNamed(row, name).Count > 0).MaxBy(row => row.Width);
        var layout = header is not null ? Under(
            header, ColumnMap.ColumnNamed(header, name, "scenario-column").GetValueOrDefault())
            : format.ScenarioColumn is null ? Unnamed(top)
            : throw new UnreadableException($"no header has the column {Label.Quote(name)} that --scenario-column names.");
        return layout.WithNoResultsAbove(top);
    }

    /// <summary>The layout where no cell says which column names the scenarios, so that it is the first.</summary>
    private static ColumnMap Unnamed(IReadOnlyList<Row> top)
    {
        var rows = top.SkipWhile(row => !HoldsValues(row)).ToList();
        if (rows is not [var first, ..])
            throw new UnreadableException(top.Count == 0 ? "it is empty." : "no row has a scenario's name followed by numbers.");
        var scenario = rows.Min(row => row.FilledColumns.First());
        if (rows.Find(row => row.HoldsNumber(scenario) && Numeral.ParseOrdinal(row[scenario]) is null) is { } nameless)
            throw NoNames(nameless, scenario);

        var numbers = WholeNumbers(first, scenario);
        var steps = numbers.Zip(numbers.Skip(1), (number, next) => next - number).Distinct().ToList();
        var countsFromStart = numbers is [0 or 1, ..] && steps.TrueForAll(step => step > 0);
        var standsOut = first[scenario].IsEmpty
            || (rows is [_, var second, ..] && !Label.IsNumbered(first[scenario]) && Label.IsNumbered(second[scenario]));
        if (countsFromStart && standsOut)
            return Under(first, scenario);

        var worded = top.LastOrDefault(row => row.Number < first.Number && IsWordedHeader(row, first, scenario));
        if (worded is not null)
        {
            return Label.AreOneSeries(worded.Text(scenario), worded.Text(scenario + 1))
                ? throw NoNames(worded, scenario)
                : Under(worded, scenario);
        }

        if ((countsFromStart && steps is [1]) || (numbers.Count > 2 && steps is [> 0]))
        {
            throw new UnreadableException(
                "the row counts upwards, so it may be a header or a scenario. If it is the header, give its first cell to "
                + "--scenario-column; if not, add a header that starts with 'scenario'.",
                first.Number);
        }

        ImmutableArray<int> values = [.. Enumerable.Range(scenario + 1, Math.Max(1, first.Width - scenario - 1))];
        var description = $"no header; scenarios in column {scenario + 1} from row {first.Number}, paths after it";
        return new(Wide: true, first, first.Number, scenario, Path: null, values, description);
    }

    private static UnreadableException NoNames(Row row, int column) => new(
        $"{Label.Quote(row.Text(column))} looks like a path, where the scenario's name should be. "
        + "Add a first column of names, or give its header to --scenario-column.",
        row.Number);

    /// <summary>The row's numbers if all are whole, as a header's are. Words such as Mean may stand among them.</summary>
    private static List<long> WholeNumbers(Row row, int scenario)
    {
        var numbers = row.FilledColumns.Where(column => column > scenario && row.HoldsNumber(column))
            .Select(column => Numeral.ParseOrdinal(row[column]))
            .ToList();
        return numbers.Contains(null) ? [] : [.. numbers.OfType<long>()];
    }

    /// <summary>Whether the row has a different word over each value, as neither a title nor a failed scenario has.</summary>
    private static bool IsWordedHeader(Row row, Row first, int scenario) =>
        !Label.AreOneSeries(row.Text(scenario), first.Text(scenario))
        && row.FilledColumns.Where(column => column > scenario).Select(row.Text).Distinct().Count() is > 0 and var words
        && words >= first.Width - scenario - 1;

    private static ColumnMap Under(Row header, int scenario)
    {
        var others = header.FilledColumns.Where(column => column != scenario).ToList();
        var paths = NumberedColumns(header, others) ?? others.FindAll(column => !Label.HeadsExtraColumn(header.Text(column)));
        if (paths.Count == 0 || (ColumnMap.ColumnsNamed(header, "path") is [_] && ColumnMap.ColumnsNamed(header, "value") is [_]))
            throw new UnreadableException("no column is a path's own. If a row is one path, leave out --wide.", header.Number);
        var between = Enumerable.Range(paths.Min(), paths.Max() - paths.Min());
        if (between.FirstOrDefault(column => header[column].IsEmpty, -1) is >= 0 and var blank)
            throw new UnreadableException($"column {blank + 1} is among the paths, but has no header.", header.Number);

        var ignored = others.Except(paths).Select(header.Text).ToList();
        var description = $"header in row {header.Number}; scenarios in column {scenario + 1}, "
            + $"paths in {Label.Quote(header.Text(paths[0]))} to {Label.Quote(header.Text(paths[^1]))}"
            + (ignored.Count > 0 ? $", ignoring {Label.List(ignored)}" : "");
        return new(Wide: true, header, header.Number + 1, scenario, Path: null, [.. paths], description);
    }

    /// <summary>The longest series of headers that differ only in a number, in its order, or null if there is none.</summary>
    private static List<int>? NumberedColumns(Row header, List<int> columns)
    {
        var series = columns.Where(column => Label.IsNumbered(header[column]))
            .GroupBy(column => header.HoldsNumber(column) ? "0" : Label.Pattern(header.Text(column)))
            .Select(members => members.OrderBy(Ordinal).ThenBy(Rank, StringComparer.Ordinal).ToList())
            .Where(members => members.Count > 1)
            .OrderByDescending(members => members.Count)
            .ToList();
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
            if (Rank(column) == Rank(next))
                throw new UnreadableException($"the path {Quote(next)} is repeated.", header.Number);
            if (size > usual)
                throw new UnreadableException($"a path is missing between {Quote(column)} and {Quote(next)}.", header.Number);
        }

        return paths;

        string Rank(int column) => Label.Rank(header.Text(column));
        string Quote(int column) => Label.Quote(header.Text(column));
        long? Ordinal(int column) => Numeral.ParseOrdinal(header[column]);
    }
}
