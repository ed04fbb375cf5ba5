using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>Whether the tail method suits a brief. Each function gives the reason why not, or null.</summary>
internal static class TailEligibility
{
    public const string Unreached = "shifting the scenario's normals hardly reaches the tail";

    public const string Flat = "the loss is flat or has an atom in the tail";

    public const string TooFewPaths = "no number of paths up to 16,384 meets the goal";

    public const string Unaffordable = "the budget is too small for its pilot";

    /// <summary>Beyond this, shifting gains too little.</summary>
    private const double MaxTail = 0.2;

    /// <summary>One proposal serves tail probabilities within this factor of the first target's.</summary>
    private const double Served = 20;

    /// <summary>A round that is aimed well puts far more scenarios than this in the tail.</summary>
    private const int LeastReached = 20;

    /// <summary>A trial must put this share of its scenarios in the tail, or else this many times the tail's own share.</summary>
    private const double LeastShare = 0.05, LeastGain = 5;

    /// <summary>What rules the method out before anything is drawn.</summary>
    public static string? Obstacle(EstimationProblem brief) => brief switch
    {
        { OuterDimension: 0 } => "the scenario has no normals to shift",
        _ when brief.Targets.Any(target => target.Function is not null) => "an expectation is not a tail measure",
        _ when brief.Goal?.Cost < 4 * TailSearch.FirstScenarios * (brief.Options.Tau + TailSearch.FirstPaths) => Unaffordable,
        _ when brief.Targets.Where(target => target.IsAtLevel).ToArray() is [var first, ..] levels => levels
            .Select(target =>
                Misfit(brief, target, TailOf(target, first.At >= 0.5), Distribution.Tail(first.At), first.At >= 0.5))
            .FirstOrDefault(reason => reason is not null),
        _ => null,
    };

    /// <summary>Thresholds show their tail only once the pilot has aimed.</summary>
    public static string? Misfit(EstimationProblem brief, TailRound round) => brief.Targets.Select((target, index) =>
    {
        var tail = index == 0 ? round.Shape.Tail
            : target.IsAtLevel ? TailOf(target, round.Sign > 0)
            : 1 - round.Law.Cdf(round.Sign * target.At);
        return Misfit(brief, target, tail, round.Shape.Tail, round.Sign > 0);
    }).FirstOrDefault(reason => reason is not null) ?? (round.Beyond.Points.Length < LeastReached ? Unreached : null);

    /// <summary>
    /// Whether a trial found the tail little more often than chance would, as when other randomness drives the loss.
    /// </summary>
    public static bool IsUnaimed(BlockMeans trial, double sign, TargetEstimator reading)
    {
        var rows = trial.Halves();
        var reached = Enumerable.Range(0, rows.Count).Count(row => sign * (rows.Mean(row) - reading.Threshold) >= 0);
        return reached < Math.Min(LeastShare, LeastGain * reading.Shape.Tail) * rows.Count;
    }

    private static double TailOf(Target target, bool upper) => upper ? 1 - target.At : target.At;

    /// <summary>A user who asks for the method gets it wherever it is sound. Auto also wants it to be worthwhile.</summary>
    private static string? Misfit(EstimationProblem brief, Target target, double tail, double firstTail, bool upper) =>
        tail > 1 - MaxTail ? "no one proposal serves targets in both tails"
        : tail > MaxTail * (1 + 1e-9) ? $"{target} is outside the tails"
        : brief.Options.Method != Method.Auto ? null
        : target.IsKink && !upper ? $"{target} depends on the whole range of losses"
        : tail > Served * firstTail || tail < firstTail / Served ? "no one proposal serves targets so far apart"
        : null;
}
