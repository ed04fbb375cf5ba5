using Mlmc.Estimation;

namespace Mlmc.Methods.Tail;

/// <summary>
/// How far noise carries scenarios out of the body of the law. They have weights near 10, so even a few that reach the tail
/// would swamp it, however quiet the scenarios near the threshold are.
/// </summary>
/// <param name="Median">The median signed loss.</param>
/// <param name="Reach">How far above that a half's mean gets, in about one of a thousand scenarios from the body.</param>
internal sealed record BodyNoise(double Median, double Reach)
{
    /// <summary>
    /// A small plan has about a hundred unshifted scenarios, so one in ten such plans has a half that gets this far.
    /// </summary>
    private const double Rate = 1e-3;

    /// <summary>From an unshifted round. A scenario is from the body if one of its halves is below the median.</summary>
    public static BodyNoise Of(TailRound round)
    {
        var (halves, median) = (round.Halves, Distribution.Of(round.Halves with { Weights = null }).Quantile(0.5));
        var highest = Enumerable.Range(0, halves.Count).Where(row => Math.Min(halves.First[row], halves.Second[row]) < median)
            .Select(row => Math.Max(halves.First[row], halves.Second[row]) - median).OrderDescending();
        return new(median, Math.Max(0, highest.ElementAtOrDefault((int)(Rate * halves.Count))));
    }

    /// <summary>By what factor the noise must fall, for that half to stay short of a threshold.</summary>
    public double Excess(double threshold) => threshold > Median ? Reach / (threshold - Median) : 0;
}
