namespace Mlmc.Results.Cells;

/// <summary>Finds what sets the cells apart, from the opening of a text.</summary>
internal static class Separator
{
    /// <summary>Runs of spaces, as in fixed widths.</summary>
    public const char Spaces = ' ';

    /// <summary>A line is one cell.</summary>
    public const char None = '\n';

    /// <summary>In order of preference. Commas come last, because they also occur inside numbers.</summary>
    private const string Marks = "\t;|,";

    public static string Describe(char separator) => separator switch
    {
        None => "in one column",
        Spaces => "separated by spaces",
        '\t' => "separated by tabs",
        ';' => "separated by semicolons",
        ',' => "separated by commas",
        _ => "separated by bars",
    };

    public static char Of(string opening, DecimalMark? given) => Declared(opening) ?? Likeliest(Lines(opening), given);

    /// <summary>The separator in a first line such as <c>sep=;</c>, which Excel reads.</summary>
    private static char? Declared(string opening) =>
        opening.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var mark, ..] && Marks.Contains(mark)
            ? mark
            : null;

    /// <summary>The lines that aren't comments. A quoted cell loses its separators, and a quoted number stays one.</summary>
    private static List<string> Lines(string opening) =>
    [
        .. opening.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries)
            .Where(line => Comment.MarkLength(line) == 0).Take(2 * Table.TopRows)
            .Select(line => string.Concat(line.Split('"').Select((part, index) => index % 2 == 0 ? part : Masked(part)))),
    ];

    private static string Masked(string quoted) => IsNumber(quoted) ? "0" : "text";

    /// <summary>The first mark that sets a number apart in many lines, unless more lines do without any.</summary>
    private static char Likeliest(List<string> lines, DecimalMark? given)
    {
        var scores = Marks.Select(mark => lines.Count(line => line.Split(mark) is [_, _, ..] cells && cells.Any(IsNumber)))
            .ToList();
        var unmarked = lines.FindAll(line => !line.AsSpan().Trim().ContainsAny(Marks));
        var (spaced, lone) = (unmarked.Count(IsSpaced), unmarked.Count(IsLone));
        var best = scores.Max();
        if (spaced > 2 * best || lone > best)
            return spaced > lone ? Spaces : None;
        if (best == 0)
        {
            var hasOnlySpaces = unmarked.Count == lines.Count && lines.Exists(line => line.Trim().Contains(' '));
            return hasOnlySpaces || 2 * lines.Count(IsSpaced) > lines.Count
                ? Spaces
                : Marks.Reverse().MaxBy(mark => lines.Count(line => line.Contains(mark)));
        }

        var likeliest = Marks[scores.FindIndex(score => 2 * score > best)];
        return likeliest == ',' ? BesideDecimalCommas(lines, given) ?? ',' : likeliest;
    }

    /// <summary>The separator of a text whose commas all stand inside numbers, or null if they don't or may not.</summary>
    private static char? BesideDecimalCommas(List<string> lines, DecimalMark? given)
    {
        // The last line of a long file's opening is cut.
        var withCommas = lines.Take(Math.Max(2, lines.Count - 1)).Where(line => line.Contains(',')).ToList();
        if (withCommas.TrueForAll(IsNumber))
        {
            // 1,25 may also be a name and a value. It isn't under a header of one cell, unless the names would be in order.
            var leads = withCommas.ConvertAll(line => Numeral.Parse(line.Split(',')[0]).WithPoint);
            var hasOneHeader = !lines[0].Contains(',') && !IsNumber(lines[0])
                && withCommas.TrueForAll(line => line.AsSpan().Count(',') == 1);
            var isOneColumn = given == DecimalMark.Comma || (hasOneHeader && !leads.SequenceEqual(leads.Order()));
            if (isOneColumn)
                return None;
        }

        return withCommas.TrueForAll(line => Words(line) is [var first, _, ..] words && (IsNumber(first) || words.Length > 2)
            && words.All(word => IsNumber(word) || !word.Contains(',')) && words.Count(IsNumber) > 1
            && !words.Any(word => word[0] == ',' || word[^1] == ','))
            ? Spaces
            : null;
    }

    private static string[] Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static bool IsNumber(string text) => Numeral.Parse(text).IsNumber;

    private static bool IsSpaced(string line)
    {
        var row = new Row();
        SpacedLine.Split(line, row);
        return row.Width > 1 && row.FilledColumns.Any(row.HoldsNumber) && !IsLone(line);
    }

    /// <summary>Whether the line is one number, such as 5 EUR. But 1 234.5 may be two.</summary>
    private static bool IsLone(string line) => IsNumber(line) && Words(line).Count(word => Label.IsNumbered(word)) == 1;
}
