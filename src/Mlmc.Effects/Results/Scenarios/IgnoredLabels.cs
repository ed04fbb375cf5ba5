using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>Watches the ignored columns for one that says what each row is: a risk type, a date or a book.</summary>
internal sealed class IgnoredLabels(ColumnMap layout, ResultsFormat format)
{
    private const int MostColumns = 256;

    private readonly LabelCounts[] columns =
        [.. layout.Ignored.Take(MostColumns).Select(column => new LabelCounts(column, layout.Header.Name(column)))];

    public void Note(int scenario, Row row)
    {
        if (scenario >= LabelCounts.Scenarios)
            return;
        foreach (var column in columns)
            column.Note(scenario, row);
    }

    /// <summary>A sentence on the column that sets repeated paths or scenarios apart, or nothing if none does.</summary>
    public string ExplainRepeat() => columns
        .Where(column => column.VariesInAScenario && !HeaderWords.NameSampling(column.Name)
            && (HeaderWords.NameBreakdown(column.Name) || HoldsWords(column) || (column.Recurs && Numbers(column) is not null)))
        .Where(column => !HeaderWords.NamePathNumbers(column.Name) || HoldsWords(column))
        .MinBy(column => (!HeaderWords.NameBreakdown(column.Name), column.Labels.Count)) is { } cause
        ? $" The column {TellsApart(cause)}"
        : "";

    /// <summary>The same for unequal counts of rows, which have so many causes that only a telling header is blamed.</summary>
    public string ExplainCounts() => layout.Path is null && columns.FirstOrDefault(column =>
        HeaderWords.NameBreakdown(column.Name) && column.VariesInAScenario && column.Recurs) is { } cause
        ? $" The column {TellsApart(cause)}"
        : "";

    /// <summary>Refuses rows that were ranked by position, if an ignored column shows that they aren't paths.</summary>
    public void DemandPaths()
    {
        foreach (var column in layout.Path is null ? columns : [])
        {
            if (HeaderWords.NamePathNumbers(column.Name) && Numbers(column) is { } numbers && StatisticRows.AreAmong(numbers))
                throw new UnreadableException(StatisticRows.Problem(Excerpt.Quote(column.Name)));
            if (IsBreakdown(column))
                throw new UnreadableException($"the column {TellsApart(column)}");
            if (IsUnexplained(column) && !IsCounter(column))
                throw new UnreadableException($"the column {TellsApart(column)} If they are paths, use --path-column none.");
        }
    }

    /// <summary>A counter under an unknown name may number paths or books. Only a difference in law settles it.</summary>
    public IEnumerable<Warning> Warnings(string file, bool ranksDiffer)
    {
        if (layout.Path is not null)
        {
            var breakdowns = columns.Where(IsBreakdown).Take(1);
            return breakdowns.Select(breakdown => Warning.DoubtfulPaths(file, $"The column {TellsApart(breakdown)}"));
        }

        if (columns.Where(IsUnexplained).MinBy(column => column.Labels.Count) is not { } column)
            return [];

        var advice = $"The column {TellsApart(column)} " + (column.RecursInAScenario
            ? "If they are all paths, use --path-column none."
            : $"If it numbers the paths, use --path-column {Excerpt.Argument(column.Name)}.");
        return ranksDiffer
            ? throw new UnreadableException($"a scenario's rows don't follow one law. {advice}")
            : [Warning.DoubtfulPaths(file, advice)];
    }

    private static string TellsApart(LabelCounts column) =>
        $"{Excerpt.Quote(column.Name)} tells a scenario's rows apart, as {Excerpt.List(column.Labels)}. "
        + RowFilter.Advice(column.Name, column.Labels);

    /// <summary>How a path was drawn shows in the header, or in the labels, as where a type is plain or antithetic.</summary>
    private static bool DescribesSampling(LabelCounts column) => HeaderWords.NameSampling(column.Name)
        || column.Labels.Exists(label => label.StartsWith("antithetic", StringComparison.OrdinalIgnoreCase));

    private static bool IsBreakdown(LabelCounts column) => HeaderWords.NameBreakdown(column.Name) && !DescribesSampling(column)
        ? column.DividesAllAlike || (column.TellsAllRowsApart && column.Recurs && HoldsWords(column))
        : column.DividesAllAlike && column.Labels.Exists(Label.IsSummary);

    private bool IsUnexplained(LabelCounts column) =>
        !format.RanksByPosition && column.DividesAllAlike
        && !DescribesSampling(column) && !HeaderWords.NameWeights(column.Name) && !NumbersPaths(column);

    /// <summary>
    /// Labels such as year_1 number something else. So may a number that a scenario has twice, such as that of a run whose
    /// scenarios count from 1 again, unless a column such as antithetic accounts for that.
    /// </summary>
    private bool NumbersPaths(LabelCounts column) => HeaderWords.NamePathNumbers(column.Name)
        && (Numbers(column) is not null || column.Labels.TrueForAll(label => label.Length == 1))
        && !HeaderWords.AreBreakdown(column.Labels)
        && (!column.RecursInAScenario || columns.Any(other => DescribesSampling(other) && other.DividesAllAlike));

    private static bool IsCounter(LabelCounts column) => Numbers(column)?.Min() is 0 or 1;

    private static bool HoldsWords(LabelCounts column) =>
        column.Labels.Exists(label => label != "" && !Numeral.Parse(label).IsNumber && Numeral.ParseOrdinal(label) is null);

    /// <summary>The labels as path numbers, or null if they aren't whole numbers or one numbered series.</summary>
    private static List<long>? Numbers(LabelCounts column) =>
        column.Labels.ConvertAll(label => Numeral.ParseOrdinal(label)) is var numbers && numbers.Contains(null)
            ? null
            : [.. numbers.OfType<long>()];
}
