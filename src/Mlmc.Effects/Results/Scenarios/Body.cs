using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>Enters the rows under the header in their scenarios. Only what is plainly no result is passed over.</summary>
internal sealed class Body
{
    private readonly ColumnMap layout;
    private readonly NonResults nonResults;
    private readonly RowShape shape;
    private readonly ScenarioNames names = new();

    public Body(ColumnMap layout, CellSeparation separation, ResultsFormat format)
    {
        (this.layout, nonResults, shape) = (layout, new(layout, separation), new(layout, separation));
        (Values, Ignored, LikelyWeights) = (new(format.Decimal, separation), new(layout, format), new(layout));
        Groups = new(layout);
        Weights = layout.Weight is { } column ? new(column, Values) : null;
        Sums = new(names, layout.Path is not null, Ignored.ExplainRepeat);
    }

    public ValueReader Values { get; }

    public ScenarioSums Sums { get; }

    public ScenarioWeights? Weights { get; }

    public IgnoredLabels Ignored { get; }

    public IgnoredWeights LikelyWeights { get; }

    public RowGroups Groups { get; }

    /// <summary>How many rows held results.</summary>
    public long Rows { get; private set; }

    /// <summary>How many of them the workbook hides.</summary>
    public long HiddenRows { get; private set; }

    public IEnumerable<string> Description => nonResults.Description;

    /// <summary>Rows are read as they come while their scenarios are in order, and in batches from then on.</summary>
    public void ReadAll(IEnumerable<Row> rows)
    {
        using var source = rows.GetEnumerator();
        try
        {
            while (!names.IsScattered && source.MoveNext())
                Read(source.Current);
            if (names.IsScattered && layout.Scenario is { } column)
                ReadInBatches(source, column);
        }
        catch (UnreadableException)
        {
            // An earlier row that is still waiting may be at fault too.
            Sums.Post();
            throw;
        }
    }

    public void Finish()
    {
        Sums.Post();
        layout.Filter.DemandMatches();
        if (Rows == 0)
            throw new UnreadableException("there are no results under the header.", layout.Header.Row.Number);
        if (layout.Scenario is not null)
            StraySummaries.DemandNoneNamed(Sums, hasOneRowEach: layout.Path is null && Rows == names.Count);
    }

    private static UnreadableException NoLabel(Row row, int column, string problem, string? scenario = null) => new(
        row[column] is Label.Uncalculated
            ? $"the cell in column {column + 1} {ValueReader.Absence(row[column])}."
            : $"column {column + 1} {problem}",
        row.Number,
        scenario);

    private void ReadInBatches(IEnumerator<Row> source, int nameColumn)
    {
        for (var batch = new RowBatch(source, Cache.GroupSize); batch.MoveNext();)
        {
            Fetch(batch.Rows, nameColumn);
            foreach (var row in batch.Rows)
                Read(row);
        }
    }

    /// <summary>Brings the rows' names and weights into the cache together, so that the misses overlap.</summary>
    private void Fetch(ReadOnlySpan<Row> rows, int column)
    {
        foreach (var row in rows)
            names.Expect(row[column]);
        if (Weights is null)
            return;
        foreach (var row in rows)
        {
            if (names.Find(row[column]) is { } index)
                Weights.Fetch(index);
        }
    }

    private void Read(Row row)
    {
        var name = layout.Scenario is { } column ? Numeral.PlainName(row[column]) : [];
        if (!IsOrdinary(row, name) && nonResults.PassOver(row, Sums.LatestName()))
        {
            shape.Skip();
            return;
        }

        if (shape.Problem(row) is { } problem)
            throw new UnreadableException(problem, row.Number, name.ToString());
        if (!layout.Filter.Admits(row))
            return;

        nonResults.DemandNoFooter();
        if (layout.Scenario is { } named && (name.IsEmpty || (name is ['#', ..] && Label.IsFailure(name))))
            throw NoLabel(row, named, "has no scenario's name.");
        Enter(row, name);
    }

    /// <summary>A quick test that spares nearly all results a closer look.</summary>
    private bool IsOrdinary(Row row, ReadOnlySpan<char> name) => !row.IsComment && (layout.Scenario is null
        ? row.StoredNumber(layout.Values[0]) is not null
            || row[layout.Values[0]] is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..]
        : name is [>= '0' and <= '9', ..] || names.IsFamiliar(name));

    private void Enter(Row row, ReadOnlySpan<char> name)
    {
        var path = layout.Path is { } numbers ? Numeral.ParseOrdinal(row[numbers]) ?? throw NoPath(row, numbers, name) : 0;
        var value = Values.Read(row, layout.Values[0], name);
        Rows++;
        HiddenRows += row.IsHidden ? 1 : 0;
        var known = names.Count;
        var latest = layout.Scenario is null ? names.AddUnnamed() : names.FindOrAdd(name);
        Ignored.Note(latest, row);
        if (layout.Wide && latest < known)
        {
            var cause = Ignored.ExplainRepeat() is [_, ..] labels ? labels : " If a row is one path, leave out --wide.";
            throw new UnreadableException(
                $"the scenario is repeated from row {Sums.LastRowOf(latest)}.{cause}", row.Number, names[latest]);
        }

        Sums.Add(latest, path, value, Values.Mark, row.Number);
        foreach (var column in layout.Values.AsSpan()[1..])
            Sums.Add(latest, path, Values.Read(row, column, name), Values.Mark, row.Number);
        Weights?.Note(latest, row, name);
        LikelyWeights.Note(latest, latest == known, row);
        Groups.Note(row);
    }

    private static UnreadableException NoPath(Row row, int column, ReadOnlySpan<char> scenario) =>
        row[column] is "" or Label.Uncalculated
            ? NoLabel(row, column, "has no path's number. The row may be cut short.", scenario.ToString())
            : new(
                $"the path {Excerpt.Quote(row.Text(column))} isn't a whole number. "
                + (Label.IsSummary(row.Text(column)) || Label.IsFailure(row[column])
                    ? "Keep only the rows that are paths."
                    : "To rank paths by position, use --path-column none."),
                row.Number,
                scenario.ToString());
}
