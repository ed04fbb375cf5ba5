using System.Text.RegularExpressions;

namespace Mlmc.Results.Cells;

/// <summary>What the words in a cell suggest.</summary>
internal static partial class Label
{
    /// <summary>Stands for a formula that has no result yet.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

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

    /// <summary>Whether it names a statistic or a risk measure, as Total, VaR 99.5, P95 and 0.995 do.</summary>
    public static bool IsFigure(string text) => IsSummary(text) || RiskMeasure().IsMatch(text);

    /// <summary>Whether it is a calendar year, or starts with one, or is a day such as 31/12/2025.</summary>
    public static bool IsDate(string text) => Date().IsMatch(text);

    public static bool StartsWithStatistic(string text) => Statistic().IsMatch(text);

    /// <summary>Whether it is a word that closes a report, such as END or *** EOF ***.</summary>
    public static bool IsEndMark(string text) =>
        Key(text) is "end" or "eof" or "eod" or "ende" or "enddata" or "endofdata" or "endoffile" or "endofreport" or "trailer";

    /// <summary>Whether it is what a failed run or formula leaves.</summary>
    public static bool IsFailure(ReadOnlySpan<char> text) => Failure().IsMatch(text);

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(
        @"^(grand |sub-?)?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|sd|std?\.? ?dev|std|variance"
        + @"|summe|gesamt(ergebnis)?|mittelwert|somme|moyenne|totale|totaal)(?![a-z])|^\(?all\)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Statistic();

    [GeneratedRegex(
        @"^(([tc]?var|es|cte|scr|[pq](?=[0-9]))[ _(@]*[0-9.,]* ?%?\)?|[0-9.,]+ ?%|0[.,][0-9]+)$"
        + "|quantil|percentil|shortfall|value.at.risk",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RiskMeasure();

    [GeneratedRegex(@"^(19[5-9][0-9]|2[01][0-9]{2})($|[-/Q ])|^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2,4}$")]
    private static partial Regex Date();

    [GeneratedRegex(
        @"^(#(n/?a|nv|[a-z/0_]+[!?])|[-+]?(nan(\(ind\))?|inf(inity)?|∞)|n/?a|null|none|\*{3,})$"
        + @"|\b((?<!\b(standard|std\.?|relative|absolute|squared?|sampling|carlo|mc|no) )error"
        + "|fail|abort|kill|exception|time(d )?out)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Failure();
}
