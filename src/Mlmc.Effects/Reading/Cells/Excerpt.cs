using System.Text.RegularExpressions;

namespace Mlmc.Reading.Cells;

/// <summary>Shows a file's text in a message: short, and with nothing that a terminal or a shell would act on.</summary>
internal static partial class Excerpt
{
    private const int LongestQuote = 40, LongestList = 6;

    public static string Shorten(string text)
    {
        var shown = string.Concat(text.EnumerateRunes().Take(LongestQuote));
        return Unprintable().Replace(shown, " ") + (shown.Length < text.Length ? "..." : "");
    }

    public static string Quote(string text) => $"'{Shorten(text)}'";

    public static string List(IReadOnlyCollection<string> texts) =>
        string.Join(", ", texts.Take(LongestList).Select(Quote))
        + (texts.Count > LongestList ? $" and {texts.Count - LongestList} more" : "");

    /// <summary>A flag's value as it can be pasted into a shell, or the placeholder if no quoting suits every shell.</summary>
    public static string Argument(string text, string placeholder = "NAME") =>
        text.Length > 2 * LongestQuote || Unprintable().IsMatch(text) || Unquotable().IsMatch(text)
            ? placeholder
            : ForShell(text);

    /// <summary>Quotes text in which <see cref="Argument"/> finds nothing that a shell would act on.</summary>
    public static string ForShell(string text) => PlainWord().IsMatch(text) ? text : $"\"{text}\"";

    [GeneratedRegex(@"[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]")]
    private static partial Regex Unprintable();

    [GeneratedRegex(@"[""$`\\!\u201C-\u201E]|%.*%|^-")]
    private static partial Regex Unquotable();

    [GeneratedRegex(@"^[\w=.,:/+-]*\w$")]
    private static partial Regex PlainWord();
}
