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
    public static string Rank(string name) =>
        string.Concat(Digits().Matches(name).Select(digits => digits.Value.PadLeft(20, '0')));

    /// <summary>Whether it is a statistic's name and no more: "Mean:" is, but "mean reversion" may be a scenario.</summary>
    public static bool IsSummary(string text) =>
        Statistic().Match(text) is { Success: true } statistic && !IsNumbered(text) && Key(text[statistic.Length..]) == "";

    /// <summary>Whether it heads a column of statistics or of words.</summary>
    public static bool HeadsExtraColumn(string header) =>
        Statistic().IsMatch(header) || Key(header).TrimEnd('s') is "" or "remark" or "comment" or "note" or "description"
        || Key(header) == "status" || HeadsWeights(header);

    public static bool HeadsWeights(string header) =>
        Key(header).TrimEnd('s') is "weight" or "scenarioweight" or "pathweight" or "probability" or "prob";

    /// <summary>Whether it is what a failed run or formula leaves.</summary>
    public static bool IsFailure(ReadOnlySpan<char> text) => Failure().IsMatch(text);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]")]
    private static partial Regex Unprintable();

    [GeneratedRegex(
        @"^(grand |sub-?)?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|sd|std?\.? ?dev|std|variance"
        + @"|summe|gesamt(ergebnis)?|mittelwert|somme|moyenne|totale|totaal)(?![a-z])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Statistic();

    [GeneratedRegex(
        @"^(#[a-z/0]+[!?]?|[-+]?(nan|inf(inity)?|∞)|n/?a|null|none)$|\b(error|fail|abort|kill|exception|time(d )?out)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Failure();
}
