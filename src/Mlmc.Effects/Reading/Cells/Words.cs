using System.Text.RegularExpressions;

namespace Mlmc.Reading.Cells;

/// <summary>The few things that the reader concludes from a cell's words.</summary>
internal static partial class Words
{
    /// <summary>Stands in a workbook's cell whose formula has no result yet.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

    /// <summary>How pandas and Python write a missing value that is a row's only cell.</summary>
    public const string EmptyCell = "\"\"";

    public const string EncodingAdvice =
        "Save the file as UTF-8, or name its encoding. For Excel in western Europe or America, use --encoding windows-1252.";

    private const string Statistics =
        @"totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|sd|std?\.? ?(dev|err)|std|variance|[tc]?var"
        + "|summe|gesamt(ergebnis)?|mittelwert|somme|moyenne|totale|totaal";

    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>A header without its unit in brackets, its punctuation and its capitals.</summary>
    public static string Key(string header) =>
        string.Concat(Numeral.Folded(header).Split('(', '[')[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Whether the text is what a failed run or formula leaves in place of a number.</summary>
    public static bool MarksFailure(string text) => Failure().IsMatch(text);

    /// <summary>Whether the text is just a statistic's name. "Mean:" is, but "mean reversion" may be a scenario.</summary>
    public static bool NamesStatistic(string text) => Statistic().IsMatch(text);

    /// <summary>Whether the text names a statistic among other words, as "Total loss" and "VaR 99.5%" do.</summary>
    public static bool MentionsStatistic(string text) => StatisticWord().IsMatch(text);

    public static bool NamesUnit(string text) => Unit().IsMatch(text);

    /// <summary>Whether the header is what scenario generators call a scenario's number, such as Trial.</summary>
    public static bool HeadsScenarios(string header) => ScenarioWord().IsMatch(Key(header));

    /// <summary>Refuses text whose bytes weren't in the encoding that they were read in.</summary>
    public static string DemandLegible(string text, long row) => text.Contains('\uFFFD')
        ? throw new UnreadableException($"{Excerpt.Quote(text)} has a character that can't be read. {EncodingAdvice}", row)
        : text;

    [GeneratedRegex(
        @"^(#(n/?[abdv]|error|\S+[!?])|[-+]?(nan(\(ind\))?|inf(inity)?|∞|1\.#\w+)|<?n/?a>?|n\.a\.|null|none|err|""""|\*{3,}"
        + @"|\.|--)$|\b(error$|^error|fail|crash|abort|kill|exception|time(d )?out|diverg|missing)",
        AnyCase)]
    private static partial Regex Failure();

    [GeneratedRegex(@"^\W*(grand |sub-?|\w*[0-9] )?(all|" + Statistics + @")\W*$", AnyCase)]
    private static partial Regex Statistic();

    [GeneratedRegex(@"\b(" + Statistics + @")\b|[0-9] ?%$", AnyCase)]
    private static partial Regex StatisticWord();

    [GeneratedRegex(
        @"^[\[(].*[\])]$|^-$|[%\p{Sc}]|\b[kKmMT]?[A-Z]{3}(k|m|bn)?\b"
        + @"|(?i:unit|thousand|illion|euro|dollar|000|\b(k|mn?|mio|bn|bps?|p\.?a|years?)\b)")]
    private static partial Regex Unit();

    [GeneratedRegex("^(trial|scenario|szenario|scen|sim|simulation|iteration)(id|no|nr|number)?$")]
    private static partial Regex ScenarioWord();
}
