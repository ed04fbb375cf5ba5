using static Mlmc.Reports.Quoted;

namespace Mlmc.Reports;

/// <summary>A page as one HTML file, with no script and nothing to fetch.</summary>
internal static class HtmlPage
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 78rem; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.6rem; overflow-wrap: anywhere; }
        h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #d5dae1; }
        .table { overflow-x: auto; }
        table { border-collapse: collapse; font-size: .92em; font-variant-numeric: tabular-nums; }
        th, td { padding: .3rem .55rem; text-align: left; vertical-align: top; border-bottom: 1px solid #e8ebef; }
        th { background: #f3f5f8; }
        .number { text-align: right; }
        td.number { white-space: nowrap; }
        .about { color: #525c6b; margin-top: -.6rem; }
        .answer { font-size: 1.15rem; max-width: 52rem; }
        td:not(.number) { overflow-wrap: anywhere; }
        .warning { background: #fff4e0; border-left: 4px solid #d55e00; padding: .5rem .8rem; }
        figure { margin: 1.5rem 0; break-inside: avoid; }
        figure svg { max-width: 100%; height: auto; }
        figcaption { color: #525c6b; max-width: 45rem; }
        """;

    /// <param name="page">The tables and their sentences.</param>
    /// <param name="charts">Each is shown under the section that it names.</param>
    /// <param name="date">The day on which it is written.</param>
    public static string Of(Page page, IReadOnlyList<(Chart Chart, string Svg)> charts, DateOnly date)
    {
        var about = (page.GivenTitle is null ? "" : $"{page.Title}. ") + FormattableString.Invariant($"Written on {date:O}.");
        var answer = page.Answer.IsEmpty ? "" : $"""<p class="answer">{ForHtml(string.Join(' ', page.Answer))}</p>""";
        var warnings = page.Warnings.Select(one =>
            $"""<p class="warning"><b>{ForHtml(one.Code)}</b>: {ForHtml(one.Message)}</p>""");
        var all = page.Sections.Concat(page.Origin is null ? [] : [page.Origin.Section()]);
        var sections = all.SelectMany(section => (string[])
        [
            $"<h2>{ForHtml(section.Title)}</h2>",
            section.Columns.IsEmpty ? "" : Table(section),
            .. section.Notes.Select(note => $"<p>{ForHtml(note)}</p>"),
            .. charts.Where(drawn => drawn.Chart.Section == section.Name).Select(drawn =>
                $"<figure>{drawn.Svg}<figcaption>{ForHtml(drawn.Chart.Caption)}</figcaption></figure>"),
        ]);
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{ForHtml(page.GivenTitle ?? page.Title)}</title>
            <style>
            {Style}
            </style>
            </head>
            <body>
            <h1>{ForHtml(page.GivenTitle ?? page.Title)}</h1>
            <p class="about">{ForHtml(about)}</p>
            {string.Join('\n', [answer, .. warnings, .. sections])}
            </body>
            </html>

            """;
    }

    private static string Table(Section section)
    {
        string Row(string tag, IEnumerable<string> cells) => "<tr>" + string.Concat(cells.Select((text, column) =>
            $"<{tag}{(section.IsNumeric(column) ? " class=\"number\"" : "")}>{ForHtml(text)}</{tag}>")) + "</tr>\n";
        var body = string.Concat(section.Rows.Select(row => Row("td", row.Select(cell => cell.Text))));
        return $"<div class=\"table\"><table>\n{Row("th", section.Columns)}{body}</table></div>";
    }
}
