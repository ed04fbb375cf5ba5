using System.Text.RegularExpressions;

namespace Mlmc.Results;

/// <summary>What the words in a cell suggest, and how to show them in a message.</summary>
internal static partial class Label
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

    /// <summary>A header without its unit in brackets, its punctuation and its capitals.</summary>
    public static string Key(string header) =>
        string.Concat(header.Split('(', '[', '（')[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>A name with each number replaced by 0, so that the names of one series share it.</summary>
    public static string Pattern(string name) => Digits().Replace(name, "0").ToLowerInvariant();

    public static bool IsNumbered(ReadOnlySpan<char> name) => name.ContainsAnyInRange('0', '9');

    public static bool AreOneSeries(string name, string other) => IsNumbered(name) && Pattern(name) == Pattern(other);

    /// <summary>The numbers in a name, padded so that they sort as text.</summary>
    public static string Rank(string name) => string.Concat(Digits().Matches(name).Select(digits => digits.Value.PadLeft(20, '0')));

    /// <summary>Whether it names a statistic of other cells, such as a total.</summary>
    public static bool IsSummary(ReadOnlySpan<char> text) => Summary().IsMatch(text);

    /// <summary>Whether it heads a column of words.</summary>
    public static bool IsRemark(string header) =>
        Key(header) is "" or "remark" or "remarks" or "comment" or "comments" or "note" or "notes" or "status" or "description";

    /// <summary>Whether it is what a failed run or formula leaves.</summary>
    public static bool IsFailure(ReadOnlySpan<char> text) => Failure().IsMatch(text);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]")]
    private static partial Regex Unprintable();

    [GeneratedRegex(
        @"^(grand |sub-?)?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|sd|std?\.? ?dev|std|variance"
        + @"|summe|gesamt(ergebnis)?|mittelwert|somme|moyenne|totale|totaal)\b[^0-9]*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Summary();

    [GeneratedRegex(
        @"^(#[a-z/0]+[!?]?|[-+]?(nan|inf(inity)?|∞)|n/?a|null|none)$|\b(error|fail|abort|kill|exception|time(d )?out)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Failure();
}
