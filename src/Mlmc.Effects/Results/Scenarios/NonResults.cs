using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>Recognizes the rows under the header that are plainly no results: comments, rules, units, totals and notes.</summary>
internal sealed class NonResults(ColumnMap layout, CellSeparation separation)
{
    private readonly int nameColumn = layout.Scenario ?? layout.Values[0];
    private (long Row, string Text)? footer;
    private long comments;

    public IEnumerable<string> Description
    {
        get
        {
            if (comments > 0)
                yield return $"{comments} comment line{(comments == 1 ? "" : "s")} ignored";
            if (footer is var (row, text))
                yield return $"footer ignored from row {row}, {Excerpt.Quote(text)}";
        }
    }

    /// <param name="row">A row that doesn't start like a result.</param>
    /// <param name="previous">The name of the last scenario, or nothing before the first.</param>
    public bool PassOver(Row row, string previous)
    {
        if (RepeatsHeader(row) || IsRule(row) || (previous == "" && HoldsUnits(row)))
            return true;

        var words = row.FilledColumns.Select(row.Text);
        var label = row.IsComment || separation == CellSeparation.Spaces ? string.Join(' ', words) : words.First();
        if (row.IsComment && Label.IsFailure(label))
        {
            throw new UnreadableException(
                $"the comment {Excerpt.Quote(label)} may report a failed run. If it doesn't, delete it.", row.Number);
        }

        if (row.IsComment && !Label.IsEndMark(label))
            comments++;
        else if (row.IsComment || IsSummary(row, previous) || IsNote(row, label, previous) || IsTrailer(row, previous))
            footer ??= (row.Number, label);
        else
            return false;
        return true;
    }

    /// <summary>Called for each result, none of which may stand below a total or a note.</summary>
    public void DemandNoFooter()
    {
        if (footer is var (number, text))
        {
            throw new UnreadableException(
                $"{Excerpt.Quote(text)} looks like a total or a note, but results follow it. "
                + "Delete the row, or rename it if it is a scenario.",
                number);
        }
    }

    /// <summary>Files that were joined end to end bring their headers along.</summary>
    private bool RepeatsHeader(Row row) => layout.Header is { IsWritten: true, Row: var header }
        && row.FilledColumns.Select(row.Text).SequenceEqual(header.FilledColumns.Select(header.Text));

    /// <summary>The line that SQL clients and Markdown draw under a header.</summary>
    private static bool IsRule(Row row) =>
        row.FilledColumns.All(column => row[column].Length > 1 && !row[column].ContainsAnyExcept("-=+: "));

    private bool HoldsUnits(Row row) =>
        (row[nameColumn] is [] or ['-'] or ['[' or '(', ..] || row.IsMergedCopy(nameColumn))
        && !row.FilledColumns.Any(column => Label.IsNumbered(row[column]) || Label.IsFailure(row[column]));

    /// <summary>An end mark with a count of rows beside it.</summary>
    private static bool IsTrailer(Row row, string previous) =>
        row.Width == 2 && Label.IsEndMark(row.Text(0)) && Label.IsNumbered(previous) && !row.HoldsFraction(1);

    private bool IsSummary(Row row, string previous) =>
        row.Text(row.IsFilled(nameColumn) ? nameColumn : row.FilledColumns.First()) is var label && Label.IsSummary(label)
        && (layout.Path is { } path
            ? !row.HoldsNumber(path) || (separation == CellSeparation.Spaces && row.Width < layout.Header.Row.Width)
            : Label.IsNumbered(previous) || label.Contains("total", StringComparison.OrdinalIgnoreCase));

    /// <summary>A lone sentence, an end mark or a code fence, but not the stump of a row or a report of failure.</summary>
    private bool IsNote(Row row, string label, string previous) =>
        (separation == CellSeparation.Spaces ? IsSentence(row) : row.FilledColumns.Count() == 1) && !Label.IsFailure(label)
        && (label is "```" || Label.IsEndMark(label) || (label.Contains(' ') && Label.IsNumbered(previous)))
        && !Label.Pattern(previous).StartsWith(Label.Pattern(label), StringComparison.Ordinal)
        && (layout.Scenario is not null || !(row.HoldsNumber(nameColumn) || label is [(>= '0' and <= '9') or '-', ..]));

    /// <summary>Between spaces, a sentence starts with a word and has no more numbers than words.</summary>
    private bool IsSentence(Row row) =>
        (!Label.IsNumbered(row[0]) || row[0] is ['(', ..])
        && 2 * row.FilledColumns.Count(row.HoldsNumber) <= row.Width
        && (row.Width != layout.Header.Row.Width || !layout.Values.All(row.HoldsNumber)
            || !row.HoldsNumber(layout.Path ?? layout.Values[0]));
}
