namespace Mlmc.Results;

/// <summary>Enters the rows under the header in a ledger. Only what is plainly no result is passed over.</summary>
internal sealed class Body(ColumnMap layout, ValueReader values)
{
    private readonly ScenarioSums ledger = new();
    private (long Row, string Text)? footer;
    private int latest = -1;

    /// <summary>How many rows held results.</summary>
    public long Rows { get; private set; }

    public IEnumerable<string> Description =>
        footer is var (row, text) ? [$"footer ignored from row {row}, {Label.Quote(text)}"] : [];

    /// <summary>The name of the last scenario that a row belonged to.</summary>
    private string Previous => latest < 0 ? "" : ledger.NameOf(latest);

    public void Read(Row row)
    {
        var name = row[layout.Scenario];
        var isOrdinary = name is [>= '0' and <= '9', ..] || (!name.IsEmpty && ledger.Names.Find(name) is not null);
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

        ledger.Names.Expect(name);
        if (layout.Wide || row.Width > layout.Template.Width)
            CheckShape(row);
        var path = layout.Path is { } numbers ? Numeral.ParseOrdinal(row[numbers]) ?? throw NoPath(row, numbers) : default(long?);
        foreach (var column in layout.Values)
        {
            var value = values.Read(row, column, name);
            if (column == layout.Values[0])
                latest = ledger.Find(name);
            ledger.Add(latest, path, value, values.Mark, row.Number);
        }

        Rows++;
    }

    public ScenarioSums Finish()
    {
        ledger.Post();
        if (Rows == 0)
            throw new UnreadableException("there are no results under the header.", layout.Template.Number);

        return layout.Path is null && Rows == ledger.Scenarios.Count && Outsider(ledger.Scenarios.Count - 1) is { } outsider
            ? throw new UnreadableException(
                "the row isn't named like the others. Delete it if it is a summary, or else name it like them.",
                ledger.LastRowOf(outsider),
                ledger.NameOf(outsider))
            : ledger;
    }

    /// <summary>A first or last row that may be a summary. As a scenario, a total would be the worst of all.</summary>
    private int? Outsider(int last) =>
        last >= 1 && Label.IsSummary(ledger.NameOf(0)) && AreOneSeries(1, last) ? 0
        : last >= 2 && !Label.AreOneSeries(ledger.NameOf(last), ledger.NameOf(0)) && AreOneSeries(0, last) ? last
        : null;

    private bool AreOneSeries(int first, int count) =>
        Enumerable.Range(first, count).All(index => Label.AreOneSeries(ledger.NameOf(index), ledger.NameOf(first)));

    private bool PassesOver(Row row)
    {
        if (RepeatsHeader(row) || IsRule(row) || (Rows == 0 && HoldsUnits(row)))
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

    /// <summary>The line that SQL clients and Markdown draw under a header.</summary>
    private static bool IsRule(Row row) =>
        row.FilledColumns.All(column => row[column].Length > 1 && !row[column].ContainsAnyExcept("-=+: "));

    private bool HoldsUnits(Row row) =>
        row[layout.Scenario] is [] or ['-'] or ['[' or '(', ..]
        && !row.FilledColumns.Any(column => Label.IsNumbered(row[column]) || Label.IsFailure(row[column]));

    private bool IsSummary(Row row, string label) =>
        Label.IsSummary(label)
        && (row[layout.Scenario].IsEmpty || row[layout.Scenario].SequenceEqual(label))
        && (layout.Path is { } path
            ? !row.HoldsNumber(path)
            : Label.IsNumbered(Previous) || label.Contains("total", StringComparison.OrdinalIgnoreCase));

    /// <summary>A lone sentence or a code fence, but not the stump of a scenario's row or a report of failure.</summary>
    private bool IsNote(Row row, string label) =>
        row.FilledColumns.Count() == 1 && !Label.IsFailure(label)
        && (label is ['#', ' ', ..] or "```" || (label.Contains(' ') && Label.IsNumbered(Previous)))
        && !Label.Pattern(Previous).StartsWith(Label.Pattern(label), StringComparison.Ordinal);

    private void CheckShape(Row row)
    {
        var template = layout.Template;
        var problem = layout.Wide && ledger.Names.Find(row[layout.Scenario]) is { } known
                ? $"the scenario is repeated from row {ledger.LastRowOf(known)}. If a row is one path, leave out --wide."
            : row.Width > template.Width && (layout.Wide || row.PaddedWidth > template.PaddedWidth)
                ? $"the row has {row.Width} cells, but row {template.Number} has {template.Width}. "
                    + "Give each column a header, and quote numbers that hold the separator."
            : layout.Wide && row.PaddedWidth < template.Width && row.Width <= layout.Values.Max()
                ? $"the row has only {row.Width} of the {template.Width} cells of row {template.Number}, so it is cut short."
            : null;
        if (problem is not null)
            throw new UnreadableException(problem, row.Number, row.Text(layout.Scenario));
    }

    private UnreadableException NoPath(Row row, int column) => new(
        row[column].IsEmpty
            ? $"column {column + 1} has no path's number. The row may be cut short."
            : $"the path {Label.Quote(row.Text(column))} isn't a whole number. "
                + "To rank paths by position, use --path-column none.",
        row.Number,
        row.Text(layout.Scenario));
}
