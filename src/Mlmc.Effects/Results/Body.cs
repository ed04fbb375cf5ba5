namespace Mlmc.Results;

/// <summary>Enters the rows under the header in a ledger. Only what is plainly no result is passed over.</summary>
internal sealed class Body(Layout layout, ValueReader values)
{
    private readonly Ledger ledger = new();
    private (long Row, string Text)? footer;
    private string previous = "";

    /// <summary>How many rows held results.</summary>
    public long Rows { get; private set; }

    public IEnumerable<string> Description =>
        footer is var (row, text) ? [$"footer ignored from row {row}, {Label.Quote(text)}"] : [];

    public void Read(Row row)
    {
        var name = row[layout.Scenario];
        var isOrdinary = name is [>= '0' and <= '9', ..] || (!name.IsEmpty && ledger.Knows(name));
        if (!isOrdinary && PassesOver(row))
            return;
        if (footer is var (number, text))
        {
            throw new UnreadableException(
                $"{Label.Quote(text)} looks like a total or a note, but results follow it. "
                + "Delete the row, or rename it if it is a scenario.",
                number);
        }

        if (name.IsEmpty || name is ['#', ..] && Label.IsFailure(name))
            throw new UnreadableException($"column {layout.Scenario + 1} has no scenario's name.", row.Number);

        var scenario = ledger.Find(name);
        previous = ledger.Scenarios[scenario].Name;
        CheckShape(row, ledger.Scenarios[scenario]);
        var path = layout.Path is { } numbers ? Numeral.ParseOrdinal(row[numbers]) ?? throw NoPath(row, numbers) : default(long?);
        foreach (var column in layout.Values)
            ledger.Add(scenario, path, values.Read(row, column, previous), values.Mark, row.Number);
        Rows++;
    }

    public Ledger Finish()
    {
        if (Rows == 0)
            throw new UnreadableException("there are no results under the header.", layout.Template.Number);

        return layout.Path is null && Rows == ledger.Scenarios.Length && Outsider(ledger.Scenarios) is { } outsider
            ? throw new UnreadableException(
                "the row isn't named like the others. Delete it if it is a summary, or else name it like them.",
                outsider.LastRow,
                outsider.Name)
            : ledger;
    }

    /// <summary>A first or last row that may be a summary. As a scenario, a total would be the worst of all.</summary>
    private static Scenario? Outsider(ReadOnlySpan<Scenario> scenarios) => scenarios switch
    {
        [var first, _, ..] when Label.IsSummary(first.Name) && AreOneSeries(scenarios[1..]) => first,
        [var first, _, .., var last] when !Label.AreOneSeries(last.Name, first.Name) && AreOneSeries(scenarios[..^1]) => last,
        _ => null,
    };

    private static bool AreOneSeries(ReadOnlySpan<Scenario> scenarios)
    {
        foreach (var scenario in scenarios)
        {
            if (!Label.AreOneSeries(scenario.Name, scenarios[0].Name))
                return false;
        }

        return true;
    }

    private bool PassesOver(Row row)
    {
        if (RepeatsHeader(row) || (Rows == 0 && HoldsUnits(row)))
            return true;
        var label = row.Text(row.FilledColumns.First());
        if (!IsSummary(row, label) && !IsNote(row, label))
            return false;
        footer ??= (row.Number, label);
        return true;
    }

    /// <summary>Files that were joined end to end bring their headers along.</summary>
    private bool RepeatsHeader(Row row) =>
        layout.HasHeader && row.Width == layout.Template.Width
        && Enumerable.Range(0, row.Width).All(column => row[column].SequenceEqual(layout.Template[column]));

    private bool HoldsUnits(Row row) =>
        row[layout.Scenario] is [] or ['-'] or ['[' or '(', ..]
        && !row.FilledColumns.Any(column => Label.IsNumbered(row[column]) || Label.IsFailure(row[column]));

    private bool IsSummary(Row row, string label) =>
        Label.IsSummary(label)
        && (row[layout.Scenario].IsEmpty || row[layout.Scenario].SequenceEqual(label))
        && (layout.Path is { } path
            ? !row.HoldsNumber(path)
            : Label.IsNumbered(previous) || label.Contains("total", StringComparison.OrdinalIgnoreCase));

    /// <summary>A lone sentence or a code fence, but not the stump of a scenario's row or a report of failure.</summary>
    private bool IsNote(Row row, string label) =>
        row.FilledColumns.Count() == 1 && !Label.IsFailure(label)
        && (label is ['#', ' ', ..] or "```" || (label.Contains(' ') && Label.IsNumbered(previous)))
        && !Label.Pattern(previous).StartsWith(Label.Pattern(label), StringComparison.Ordinal);

    private void CheckShape(Row row, in Scenario scenario)
    {
        var template = layout.Template;
        var problem = layout.Wide && scenario.Values > 0
                ? $"the scenario is repeated from row {scenario.LastRow}. If a row is one path, leave out --wide."
            : row.Width > template.Width && (layout.Wide || row.PaddedWidth > template.PaddedWidth)
                ? $"the row has {row.Width} cells, but row {template.Number} has {template.Width}. "
                    + "Give each column a header, and quote numbers that hold the separator."
            : layout.Wide && row.PaddedWidth < template.Width && row.Width <= layout.Values.Max()
                ? $"the row has only {row.Width} of the {template.Width} cells of row {template.Number}, so it is cut short."
            : null;
        if (problem is not null)
            throw new UnreadableException(problem, row.Number, scenario.Name);
    }

    private UnreadableException NoPath(Row row, int column) => new(
        row[column].IsEmpty
            ? $"column {column + 1} has no path's number. The row may be cut short."
            : $"the path {Label.Quote(row.Text(column))} isn't a whole number. "
                + "To rank paths by position, use --path-column none.",
        row.Number,
        previous);
}
