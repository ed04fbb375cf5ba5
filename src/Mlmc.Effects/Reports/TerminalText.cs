namespace Mlmc.Reports;

/// <summary>A page as plain text. Nothing wraps or is coloured, so it reads the same in a terminal, a pipe and a log.</summary>
internal static class TerminalText
{
    public static string Of(Page page)
    {
        IEnumerable<string>[] blocks = [.. page.Sections.Where(section => !section.ReportOnly).Select(Lines)];
        IEnumerable<string>[] all =
        [
            page.GivenTitle is null ? [page.Title] : [page.GivenTitle, page.Title],
            .. page.Answer.IsEmpty ? [] : new IEnumerable<string>[] { page.Answer },
            blocks[0],
            .. page.Warnings.Select(warning => new[] { $"Warning ({warning.Code}): {warning.Message}" }),
            .. blocks[1..],
        ];
        var paragraphs = all.Select(block => string.Join(Environment.NewLine, block.Select(Quoted.ForTerminal)));
        return string.Join(Environment.NewLine + Environment.NewLine, paragraphs);
    }

    private static IEnumerable<string> Lines(Section section) =>
        [section.Title, .. section.Columns.IsEmpty ? [] : Table(section), .. section.Notes.Select(note => $"  {note}")];

    private static IEnumerable<string> Table(Section section)
    {
        string[][] rows =
            [[.. section.Columns], .. section.Rows.Select(row => Array.ConvertAll(row, cell => Quoted.ForTerminal(cell.Text)))];
        int[] widths = [.. section.Columns.Select((_, column) => rows.Max(row => row[column].Length))];
        string Line(IEnumerable<string> cells) => "  " + string.Join("  ", cells.Select((text, column) =>
            section.IsNumeric(column) ? text.PadLeft(widths[column]) : text.PadRight(widths[column]))).TrimEnd();
        return [Line(rows[0]), Line(widths.Select(width => new string('-', width))), .. rows.Skip(1).Select(Line)];
    }
}
