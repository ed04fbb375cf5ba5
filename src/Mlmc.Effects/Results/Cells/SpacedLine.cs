using System.Buffers;

namespace Mlmc.Results.Cells;

/// <summary>Splits a line whose cells are set apart by spaces, or stand in fixed widths.</summary>
internal static class SpacedLine
{
    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create("0123456789.+-eEdD");

    /// <summary>Adds the line's words to the row. Quotes hold words together.</summary>
    public static void Split(ReadOnlySpan<char> line, Row row)
    {
        for (line = line.TrimStart(); !line.IsEmpty; line = line.TrimStart())
        {
            if (line is ['"', .. var rest] && ClosingQuote(rest) is >= 0 and var close)
            {
                row.Add(rest[..close]);
                line = rest[(close + 1)..];
                continue;
            }

            var end = line.IndexOfAny(' ', '\t') is >= 0 and var space ? space : line.Length;
            AddTouching(line[..end], row);
            line = line[end..];
        }
    }

    /// <summary>Adds the line's phrases, which end at two spaces, as cells such as "Path No" do in fixed widths.</summary>
    public static void SplitAtGaps(ReadOnlySpan<char> line, Row row)
    {
        foreach (var range in line.Split("  "))
        {
            if (!line[range].IsWhiteSpace())
                row.Add(line[range]);
        }
    }

    private static int ClosingQuote(ReadOnlySpan<char> text)
    {
        for (var at = 0; at < text.Length; at++)
        {
            if (text[at..] is ['"'] or ['"', ' ' or '\t', ..] && text[..at] is not [.., '\\'])
                return at;
        }

        return -1;
    }

    /// <summary>A negative number that fills its width touches the one before. Unlike an exponent, it has a point.</summary>
    private static void AddTouching(ReadOnlySpan<char> word, Row row)
    {
        var start = 0;
        if (word[1..].Contains('-') && !word.ContainsAnyExcept(NumberCharacters))
        {
            for (var at = 1; at < word.Length; at++)
            {
                if (word[(at - 1)..] is [(>= '0' and <= '9') or '.', '-', .. var next]
                    && next.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end && next[end] == '.')
                {
                    row.Add(word[start..at]);
                    start = at;
                }
            }
        }

        row.Add(word[start..]);
    }
}
