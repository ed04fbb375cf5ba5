namespace Mlmc.Results.Cells;

/// <summary>Tells a comment from a row whose first cell starts like one, such as #1, #N/A or a header of #.</summary>
internal static class Comment
{
    private const string Separators = "\t;|,";

    /// <summary>How many characters the line's comment mark takes, with the spaces around it, or 0 if it has none.</summary>
    public static int MarkLength(ReadOnlySpan<char> line)
    {
        var marked = line.TrimStart(' ');
        if (marked is not (['#' or '%' or '!', ..] or ['/', '/', ..]))
            return 0;

        var rest = marked.TrimStart(marked[0]);
        var text = rest.TrimStart(' ');
        var isCell = text is [var next, ..] && Separators.Contains(next);
        return isCell || (rest is [not ' ', ..] && IsResult(marked)) ? 0 : line.Length - text.Length;
    }

    /// <summary>With no space after the mark, it may be part of a name or of a spreadsheet's error.</summary>
    private static bool IsResult(ReadOnlySpan<char> line)
    {
        var end = line.IndexOfAny(Separators + " ") is >= 0 and var found ? found : line.Length;
        return char.IsAsciiDigit(line[1]) || (line[0] == '#' && Label.IsFailure(line[..end]))
            || (line.LastIndexOfAny(Separators) is >= 0 and var last && Numeral.Parse(line[(last + 1)..].Trim('"')).IsNumber);
    }
}
