using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Where a table keeps its results.</summary>
/// <param name="Wide">Whether a row is a whole scenario.</param>
/// <param name="Header">The columns' names.</param>
/// <param name="Scenario">The column of the scenarios' names, or null if each row is a scenario with no name.</param>
/// <param name="Path">The column of the paths' numbers, or null to rank them by position.</param>
/// <param name="Values">The columns of values, in the order of their paths.</param>
internal sealed record ColumnMap(bool Wide, TableHeader Header, int? Scenario, int? Path, ImmutableArray<int> Values)
{
    public int? Weight { get; private init; }

    public RowFilter Filter { get; private init; } = new(Header, []);

    /// <summary>The columns that nothing reads.</summary>
    public IEnumerable<int> Ignored
    {
        get
        {
            // A set of a million paths' columns would take far more memory than a flag for each.
            var isRead = new bool[Header.Row.Width];
            foreach (var column in Values.Concat(Filter.Columns).Where(column => column < isRead.Length))
                isRead[column] = true;
            return Header.Row.FilledColumns
                .Where(column => !isRead[column] && column != Scenario && column != Path && column != Weight);
        }
    }

    /// <summary>Whether the paths' headers are dates, or words such as gross and net, that may name other quantities.</summary>
    public bool HasWordedPaths => Values.Length > 1 && Values.Select(Header.Name) is var names
        && (!names.Any(HeaderWords.NameAPath) || HeaderWords.AreBreakdown(names));

    public string Description => $"{Header.Description}; {(Wide ? WideColumns : LongColumns)}"
        + (Weight is { } weight ? $", weights in {Header.Quote(weight)}" : "")
        + (Ignored.Select(Header.Name).ToList() is [_, ..] ignored ? $", ignoring {Excerpt.List(ignored)}" : "");

    private string LongColumns => Scenario is not { } names
        ? $"one scenario a row, values in {Header.Quote(Values[0])}"
        : $"scenarios in {Header.Quote(names)}, paths {(Path is { } numbers ? $"in {Header.Quote(numbers)}" : "by position")}, "
            + $"values in {Header.Quote(Values[0])}";

    private string WideColumns => (Scenario, Header.IsWritten) switch
    {
        ({ } names, false) => $"scenarios in column {names + 1} from row {Header.FirstRow}, paths after it",
        _ => (Scenario is { } names ? $"scenarios in column {names + 1}" : "scenarios with no names")
            + $", paths in {Header.Quote(Values[0])} to {Header.Quote(Values[^1])}",
    };

    public static ColumnMap Find(IReadOnlyList<Row> rows, CellSeparation separation, ResultsFormat format)
    {
        var top = Preamble.Tidied(rows, separation, format);
        top = format.Wide ? StackedHeader.Joined(top) : top;
        var map = SingleColumn.Find(top, format) ?? (format.Wide ? WideLayout.Find(top, format) : LongLayout.Find(top, format));
        map = map with { Weight = WeightColumn(map.Header, format), Filter = new(map.Header, format.Where) };
        if (map.Weight is { } weight && (weight == map.Scenario || weight == map.Path || map.Values.Contains(weight)))
            throw new UnreadableException("--weight-column must name a column that serves nothing else.", map.Header.Row.Number);
        map.DemandNoResultsAbove(top);
        if (map.Wide)
            PathLaw.Demand(map, top, format);
        return map;
    }

    /// <summary>Whether a sheet with these top rows holds results.</summary>
    public static bool Fits(IReadOnlyList<Row> top, ResultsFormat format) =>
        top.Any(row => format.Wide ? WideLayout.HoldsValues(row) : LongLayout.IsHeader(row, format));

    public static int? WeightColumn(TableHeader header, ResultsFormat format) =>
        format.WeightColumn is { } name ? header.Demand(name, "weight-column") : null;

    /// <summary>Checks that no title is really a result: one sorted above the header, or a failed first scenario.</summary>
    private void DemandNoResultsAbove(IReadOnlyList<Row> top)
    {
        string Name(Row row) => Scenario is { } column ? row.Text(column) : "";
        var names = top.Where(row => row.Number >= Header.FirstRow).Select(Name).Take(2).ToList();
        bool IsResult(Row row) =>
            names.Exists(name => Label.AreOneSeries(Name(row), name)) ? !Header.IsWritten || Values.Any(row.HoldsNumber)
            : Scenario is null && !Header.IsWritten ? row.HoldsNumber(Values[0]) && row.FilledColumns.All(row.HoldsNumber)
            : (Path is not null || Values.Length > 1) && Values.All(row.HoldsNumber) && row.HoldsNumber(Path ?? Values[0]);
        if (top.FirstOrDefault(row => row.Number < Header.Row.Number && IsResult(row)) is { } stray)
        {
            throw new UnreadableException(
                Header.IsWritten
                    ? $"it looks like a result, but stands above the header in row {Header.Row.Number}. Move or delete it."
                    : Scenario is null ? "it has fewer values than the rows below. Supply them, or delete the row."
                    : "it is named like the scenarios below, but has no numbers. Supply its values, or delete the row.",
                stray.Number,
                Name(stray));
        }
    }
}
