using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Refuses a wide table whose columns can't be paths of one law, from its header and its top rows.</summary>
internal sealed class PathLaw
{
    /// <summary>Columns that aren't paths stand at the edges, so this many at each are studied.</summary>
    private const int EdgeColumns = 32;

    /// <summary>Fewer rows may hold a sum or a mean by accident, as in examples that are typed by hand.</summary>
    private const int FewestRows = 8;

    private readonly ColumnMap map;
    private readonly TableHeader header;
    private readonly ResultsFormat format;
    private readonly List<Row> rows;
    private readonly int[] studied;
    private readonly double[][] columns;

    private PathLaw(ColumnMap map, List<Row> top, ResultsFormat format)
    {
        (this.map, header, this.format) = (map, map.Header, format);
        studied = [.. map.Values.Take(EdgeColumns).Union(map.Values.TakeLast(EdgeColumns))];
        rows = top.FindAll(row => row.Number >= header.FirstRow && studied.All(row.HoldsNumber) && map.Filter.Selects(row)
            && !(map.Scenario is { } names && Label.IsSummary(row.Text(names))));
        columns = Array.ConvertAll(studied, column => rows.Select(row => row.RoughNumber(column)).ToArray());
    }

    /// <summary>Whether the headers are a numbered series or single letters, which give no column its own meaning.</summary>
    private bool HasPlainHeaders => studied.All(column => header.Name(column).Length == 1)
        || (studied.All(column => Label.IsNumbered(header.Name(column))) && !HeadsBreakdown);

    private bool HeadsBreakdown => HeaderWords.AreBreakdown(studied.Select(header.Name));

    /// <summary>An index with no header may number paths rather than scenarios, so it isn't proposed as their names.</summary>
    private string NamesArgument => map.Scenario is not { } names ? "none"
        : header.Row.IsFilled(names) ? Excerpt.Argument(header.Name(names))
        : "NAME";

    private bool RepeatsNames => map.Scenario is { } names && rows.DistinctBy(row => row.Text(names)).Count() < rows.Count;

    /// <summary>Repeated names have a cause of their own, which is named as the rows are read.</summary>
    public static void Demand(ColumnMap map, List<Row> top, ResultsFormat format)
    {
        var law = new PathLaw(map, top, format);
        if (law.RepeatsNames)
            return;

        var rest = law.SortingPath() is { } sorted ? new(map with { Values = map.Values.Remove(sorted) }, top, format) : law;
        if ((law.Misfit() ?? law.Factors() ?? rest.Stranger() ?? rest.Transposition(format)) is { } problem)
            throw new UnreadableException(problem, map.Header.Row.Number);
    }

    private static string Transposed(string evidence) =>
        $"the matrix seems to be transposed, with a scenario in each column: {evidence}. Save it with one row a scenario.";

    private static bool IsWhole(double[] column) => column.All(double.IsInteger);

    /// <summary>Whether it goes in equal steps, to rounding, as every column of a made-up example may.</summary>
    private static bool IsStraight(double[] column) => column.Index().All(value =>
        Math.Abs(value.Item - column[0] - (value.Index * (column[1] - column[0]))) <= 1e-6 * Math.Abs(column[1] - column[0]));

    /// <summary>
    /// The path by which the rows were sorted, if any. The top rows hold its extremes, which look like another law, so it need
    /// only lie among the others.
    /// </summary>
    private int? SortingPath()
    {
        bool IsSorted(double[] column) => column.SequenceEqual(column.Order()) || column.SequenceEqual(column.OrderDescending());
        if (studied.Length < 3 || rows.Count < FewestRows || !HasPlainHeaders)
            return null;
        if (Array.FindAll(columns, IsSorted) is not [var sorted] || IsWhole(sorted) || sorted[0] == sorted[^1])
            return null;

        var (middle, others) = (sorted[rows.Count / 2], columns.Where(column => column != sorted).SelectMany(column => column));
        return others.Min() < middle && middle < others.Max() ? studied[Array.IndexOf(columns, sorted)] : null;
    }

    private string? Transposition(ResultsFormat format)
    {
        if (studied.Length < 2)
            return null;
        var (columnsDiffer, rowsDiffer) = (Exchangeability.ColumnsDiffer(columns), Exchangeability.RowsDiffer(columns));
        if (columnsDiffer && !rowsDiffer)
        {
            return studied.Length >= FewestRows
                ? Transposed("the columns differ in their level, and the rows don't")
                : $"the columns differ in their level, so they aren't paths. Make each row a scenario's paths.{OneColumn(null)}";
        }

        var corner = map.Scenario is { } names ? header.Name(names) : null;
        if (format.ScenarioColumn is not null || HeaderWords.NameScenarios(corner ?? "") || (rowsDiffer && !columnsDiffer))
            return null;
        var numbersPaths = map.Scenario is { } column && Label.Key(header.Name(column)) == "path"
            && rows.TrueForAll(row => row.HoldsNumber(column));
        var evidence = studied.All(at => HeaderWords.NameScenarios(header.Name(at))) ? $"one is {header.Quote(studied[0])}"
            : numbersPaths ? "the rows are numbered as paths"
            : null;
        return evidence is null ? null : Transposed(evidence)
            + $" If a row is a scenario after all, use --scenario-column {Excerpt.Argument(corner ?? "none")}.";
    }

    private string? Misfit()
    {
        var errors = Array.FindAll(studied, column => HeaderWords.NameStandardErrors(header.Name(column)));
        if (errors is [var error, ..] && (errors.Length < studied.Length || !Label.IsNumbered(header.Name(error))))
            return NoPath(error, "is a standard error");
        if (studied.Length < 2 || rows.Count < 2)
            return null;

        if (Array.FindIndex(columns, FirstColumn.Counts) is >= 0 and var counter && !columns.All(IsStraight)
            && (rows.Count >= FewestRows || (columns[counter] is [0, 1, ..] or [1, 2, ..] && !columns.All(IsWhole))))
        {
            return NoPath(studied[counter], "counts the rows", mayBeNames: true);
        }

        return Array.FindAll([studied[^1], studied[0]], SummarizesTheOthers) is [var summary, ..]
            ? NoPath(summary, "is the mean or the sum of the other columns")
            : null;
    }

    private string? Stranger()
    {
        if (studied.Length < 2)
            return null;
        if (HasPlainHeaders)
        {
            return Exchangeability.Outsider(columns) is { } outsider
                ? NoPath(studied[outsider], "doesn't follow the law of the other columns")
                : null;
        }

        var problem = Exchangeability.FirstToDiffer(columns) is { } at
            ? $"{header.Quote(studied[at - 1])} and {header.Quote(studied[at])} don't follow one law, so they aren't both paths"
            : HeadsBreakdown && Exchangeability.ColumnsDiffer(columns)
            ? $"{header.Quote(studied[0])} to {header.Quote(studied[^1])} differ in their level, so they aren't paths"
            : null;
        return problem is null ? null : $"the columns {problem}. Keep only the paths.{OneColumn(null)}";
    }

    /// <summary>Beside a column such as loss, a series such as x1, x2 may be the scenario's factors, or its parts.</summary>
    private string? Factors() => !HeaderWords.NamePathNumbers(header.Name(studied[0])) && rows.Count >= FewestRows
        && map.Ignored.FirstOrDefault(HoldsOtherValues, -1) is >= 0 and var value
        ? $"the columns {header.Quote(studied[0])} to {header.Quote(studied[^1])} don't look like the paths of "
            + $"{header.Quote(value)}. If they are paths, head them path_1, path_2 and so on.{OneColumn(value)}"
        : null;

    /// <summary>A scenario's paths scatter around its value. Factors may too, but their rows don't differ in level.</summary>
    private bool HoldsOtherValues(int column)
    {
        if (!HeaderWords.NameValues(header.Name(column)) || rows.DistinctBy(row => row.Text(column)).Count() == 1)
            return false;

        var reach = Exchangeability.RowsDiffer(columns) ? 1 : 0.01;
        bool IsFar(Row row)
        {
            // Beside own funds, or profits, the column may hold the loss that they make.
            var paths = map.Values.Select(row.RoughNumber).ToList();
            double[] meanings = [paths.Average(), format.Loss(paths.Average())];
            return meanings.All(mean => Math.Abs(row.RoughNumber(column) - mean) > reach * (paths.Max() - paths.Min()));
        }

        return 2 * rows.Count(IsFar) > rows.Count;
    }

    /// <summary>
    /// Whether the column is within 1% of the others' range from their mean or sum, in seven rows of eight. A path comes
    /// that near in at most about one row of 20, and so passes for a summary once in 100 million files.
    /// </summary>
    private bool SummarizesTheOthers(int column)
    {
        if (map.Values.Length < 3)
            return false;

        // Where values are 0 or one fixed amount, a path often equals the others' sum. Those rows prove nothing.
        var others = map.Values.Remove(column);
        var varied = rows.Select(row => (Own: row.RoughNumber(column), Others: others.Select(row.RoughNumber)))
            .Select(row => (row.Own, Sum: row.Others.Sum(), Margin: (row.Others.Max() - row.Others.Min()) / 100))
            .Where(row => row.Margin > 0 && row.Own != 0 && Math.Abs(Math.Abs(row.Own) - (100 * row.Margin)) > row.Margin)
            .Take(2 * FewestRows).ToList();
        bool Matches(int divisor)
        {
            // Rounding errs both ways. A path that all scenarios share may lie near the mean too, but stays on one side.
            var gaps = varied.ConvertAll(row => (row.Own - (row.Sum / divisor)) / row.Margin);
            return gaps.Count(gap => Math.Abs(gap) > 1) <= gaps.Count / FewestRows && gaps.Min() <= 0 && gaps.Max() >= 0;
        }

        return varied.Count >= FewestRows && (Matches(1) || Matches(others.Length));
    }

    private string NoPath(int column, string reason, bool mayBeNames = false)
    {
        var hasOwnNames = map.Scenario is { } names && header.Row.IsFilled(names);
        var others = map.Values.Remove(column);
        return $"the column {header.Quote(column)} {reason}, so it is no path. " + (others, mayBeNames && !hasOwnNames) switch
        {
            ([var value], true) => $"Leave out --wide, and use {Flags(Excerpt.Argument(header.Name(column)), value)}.",
            (_, true) => $"If it holds the scenarios' names, use --scenario-column {Excerpt.Argument(header.Name(column))}.",
            ([], _) => OneColumn(null).TrimStart(),
            _ => $"Delete it.{OneColumn(others is [var value] ? value : null)}",
        };
    }

    private string OneColumn(int? value) =>
        $" If one column holds the values, leave out --wide and use {Flags(NamesArgument, value)}.";

    private string Flags(string names, int? value) =>
        $"--scenario-column {names} --value-column {(value is { } values ? Excerpt.Argument(header.Name(values)) : "NAME")}";
}
