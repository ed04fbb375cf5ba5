using System.Text.RegularExpressions;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>What a header's words say of its column. They choose between a refusal, a warning and silence.</summary>
internal static partial class HeaderWords
{
    private static readonly HashSet<string> Breakdown = Set(
        "date day month quarter year period time timestep t step term horizon tenor maturity risk risktype type book portfolio "
        + "product lob line segment entity fund currency ccy region peril class category measure metric statistic component "
        + "account policy contract basis stress shock desk asset cohort datum jahr risiko sparte");

    private static readonly HashSet<string> PathNumber = Set(
        "path sim simulation inner sample sampleid sidx trial iteration iter draw rep replicate replication run trajectory "
        + "realization realisation pfad chemin trajectoire i j k m n idx index unnamed variable var name level");

    private static readonly HashSet<string> Sampling = Set(
        "antithetic anti mirror pair sign half seed stream block batch chunk worker thread node host rank");

    private static readonly HashSet<string> Scenario = Set("scenario scen scn outer szenario");
    private static readonly HashSet<string> Identifier = Set("id index idx name no nr number key row unnamed x");
    private static readonly HashSet<string> Simulation = Set("sim simulation trial");
    private static readonly HashSet<string> Value = Set("value loss pv npv pnl nav ownfunds result verlust wert perte");
    private static readonly HashSet<string> Weight = Set("weight wgt wt probability prob proba likelihood gewicht poid");
    private static readonly HashSet<string> Ratio = Set("w lr iw logw loglr densityratio radonnikodym importance multiplicity");

    private static readonly HashSet<string> RiskFactor =
        Set("default ruin lapse survival mortality death risk asset portfolio equity bond");

    private static readonly HashSet<string> Error = Set("stderr se sem err error stderror sterr sigma ci halfwidth");
    private static readonly HashSet<string> Ordinal = Set("first second one two left right odd even");
    private static readonly HashSet<string> Remark = Set("remark comment note description statu");

    /// <summary>A date, a book or the like, whose rows are different quantities. But a risk_neutral_path is a path.</summary>
    public static bool NameBreakdown(string header) => Words(header).Any(Breakdown.Contains)
        && Words(header).Last(word => !Identifier.Contains(word)) is var noun && noun != "path" && !Simulation.Contains(noun);

    /// <summary>Whether all are like 2025 or year_1. One alone proves nothing, as many paths count past 2025 too.</summary>
    public static bool AreBreakdown(IEnumerable<string> labels) =>
        labels.All(label => Label.IsDate(label) || (label.Length > 1 && NameBreakdown(label)));

    public static bool NamePathNumbers(string header) => !NameBreakdown(header) && Words(header).Any(PathNumber.Contains);

    /// <summary>How or where a path was drawn, which leaves it a path like the others.</summary>
    public static bool NameSampling(string header) => !NameBreakdown(header) && Words(header).Any(Sampling.Contains);

    /// <summary>Whether it is like a, value_b, path or second half, and so names no quantity of its own.</summary>
    public static bool NameAPath(string header) => Label.IsNumbered(header) || NamePathNumbers(header) || NameSampling(header)
        || Words(header).Any(word => word.Length == 1 || Ordinal.Contains(word));

    /// <summary>Whether it is the results' own name and no more, as loss is and true_loss isn't.</summary>
    public static bool NameValues(string header) => Value.Contains(Label.Key(header));

    public static bool NameScenarios(string header) => Words(header).Any(Scenario.Contains) && !Words(header).Contains("inner");

    public static bool NameIdentifiers(string header) =>
        header.Length > 1 && (NameScenarios(header) || Words(header).Any(Identifier.Contains));

    /// <summary>Whether it is like scen, outer_id or Sim No, and so names no attribute, as scenario_type does.</summary>
    public static bool NameScenarioNumbers(string header) => !Label.IsNumbered(header)
        && Words(header).Where(word => !Identifier.Contains(word)).ToList() is [var noun]
        && (Scenario.Contains(noun) || Simulation.Contains(noun));

    /// <summary>Short names of weights, which unlike the others may also head a path or a factor.</summary>
    public static bool HintAtWeights(string header) => Ratio.Contains(Label.Key(header));

    public static bool NameWeights(string header) =>
        Words(header).Any(word => Weight.Contains(word) || word.EndsWith("weight", StringComparison.Ordinal))
        && !Words(header).Any(RiskFactor.Contains);

    public static bool NameStandardErrors(string header) => Words(header).Any(Error.Contains);

    /// <summary>Statistics, remarks or weights, which stand beside a scenario's paths.</summary>
    public static bool NameExtras(string header) => Label.StartsWithStatistic(header) || NameWeights(header)
        || Label.Key(header).TrimEnd('s') is var key && (key == "" || Remark.Contains(key));

    private static HashSet<string> Set(string words) => [.. words.Split(' ')];

    /// <summary>The words of risk_type or RiskTypes, in the singular and without a unit in brackets.</summary>
    private static IEnumerable<string> Words(string header) => Word().Matches(header.Split('(', '[')[0])
        .Select(word => word.Value.ToLowerInvariant())
        .Select(word => word.Length > 3 && word is [.., not ('s' or 'i'), 's'] ? word[..^1] : word);

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})")]
    private static partial Regex Word();
}
