using Mlmc.Estimation;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// One weighted round of the pilot. Its losses are multiplied by a sign, so that the target lies in the upper tail.
/// </summary>
/// <param name="Paths">The paths of each scenario.</param>
/// <param name="Sign">−1 for a target in the lower tail.</param>
/// <param name="Halves">The signed losses, with clipped weights.</param>
/// <param name="Scenarios">The scenarios behind them.</param>
/// <param name="Law">The law of the signed losses.</param>
/// <param name="Threshold">The signed loss that the next proposal is fitted beyond.</param>
/// <param name="Shape">The tail there.</param>
/// <param name="ReachedTarget">Whether that is the target's own threshold.</param>
internal sealed record TailRound(
    long Paths,
    double Sign,
    HalfMeans Halves,
    Scenario[] Scenarios,
    Distribution Law,
    double Threshold,
    TailShape Shape,
    bool ReachedTarget)
{
    /// <summary>No scenario may hold more than this part of the tail, or it would rule the fit.</summary>
    private const double LargestPart = 1.0 / 20;

    /// <summary>The deviation of the loss.</summary>
    public double Spread { get; private init; }

    /// <summary>The losses with their own sign.</summary>
    public HalfMeans OriginalLosses => Halves.Times(Sign);

    public WeightedPoints Beyond => PointsOf(Enumerable.Range(0, Halves.Count).Where(row => Halves.Mean(row) >= Threshold));

    public WeightedPoints Near => PointsOf(Shape.Near);

    /// <summary>
    /// A weight at which one scenario in the tail would add more variance than all that the proposal covers well.
    /// </summary>
    public double HeavyWeight => Math.Min(3, 50 * Shape.Tail);

    /// <summary>Which tail a target lies in, as an unshifted round shows it.</summary>
    public static double SignOf(Target target, BlockMeans means) =>
        (target.IsAtLevel ? target.At >= 0.5 : target.At >= Distribution.Of(means.Halves()).Quantile(0.5)) ? 1 : -1;

    /// <summary>
    /// Sets the threshold at the worst share of the losses, or at the target's own once that is no further out.
    /// </summary>
    public static TailRound Of(BlockMeans means, long paths, double sign, Target target, double share)
    {
        var drawn = means.Halves();
        var signed = drawn.Times(sign);
        double Reached(HalfMeans rows) =>
            Enumerable.Range(0, rows.Count).Where(row => rows.Mean(row) > sign * target.At).Sum(rows.Weight) / rows.Count;
        var aimed = Math.Max(share, target.IsAtLevel ? Distribution.Tail(target.At) : 0);
        var cap = signed.Count * LargestPart * (target.IsAtLevel ? aimed : Math.Max(share, Reached(signed) / 2));
        var rows = signed with { Weights = Array.ConvertAll(signed.Weights!, weight => Math.Min(weight, cap)) };

        var (law, reached) = (Distribution.Of(rows), target.IsAtLevel ? 0 : Reached(rows));
        var atThreshold = reached >= share;
        var level = 1 - (atThreshold ? Math.Min(reached, 0.5) : aimed);
        var threshold = atThreshold ? sign * target.At : law.Quantile(level);
        var arrived = atThreshold || (target.IsAtLevel && share <= Distribution.Tail(target.At) * (1 + 1e-9));
        var edge = TailShape.Of(law, rows, level, 0);
        return new(paths, sign, rows, means.Scenarios!, law, threshold, edge, arrived) { Spread = drawn.LossDeviation() };
    }

    /// <summary>This round's scenarios that may lie beyond a threshold, yet would get a large weight under a mixture.</summary>
    public IEnumerable<(Scenario Scenario, double Loss)> Uncovered(
        double threshold, MixtureDensity density, double heavyWeight) =>
        from row in Enumerable.Range(0, Halves.Count)
        where Halves.Mean(row) > threshold - (1.5 * Shape.Noise) && density.Weight(Scenarios[row].Normals) > heavyWeight
        select (Scenarios[row], Halves.Mean(row));

    private WeightedPoints PointsOf(IEnumerable<int> rows) =>
        new([.. rows.Select(row => Scenarios[row].Normals)], [.. rows.Select(Halves.Weight)]);
}
