using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>One weighted round of the pilot. Its losses are turned so that the target lies in the upper tail.</summary>
/// <param name="Paths">The paths of each scenario.</param>
/// <param name="Sign">−1 for a target in the lower tail.</param>
/// <param name="Rows">The turned losses, with clipped weights.</param>
/// <param name="Points">The scenarios' normals.</param>
/// <param name="Law">The law of the turned losses.</param>
/// <param name="Threshold">The turned loss that this round aimed at.</param>
/// <param name="Shape">The tail there.</param>
/// <param name="Arrived">Whether that is the target's own threshold.</param>
internal sealed record TailRound(
    long Paths, double Sign, HalfMeans Rows, double[][] Points, Distribution Law, double Threshold, TailShape Shape, bool Arrived)
{
    /// <summary>No scenario may hold more than this part of the tail, or it would rule the fit.</summary>
    private const double LargestPart = 1.0 / 20;

    /// <summary>The deviation of the loss.</summary>
    public double Spread { get; private init; }

    /// <summary>The round as it was drawn.</summary>
    public BlockMeans Drawn => new(
        [Array.ConvertAll(Rows.First, loss => Sign * loss), Array.ConvertAll(Rows.Second, loss => Sign * loss)],
        0.5,
        Rows.Weights,
        Points);

    public WeightedPoints Beyond => CloudOf(Enumerable.Range(0, Rows.Count).Where(row => Rows.Mean(row) >= Threshold));

    public WeightedPoints Near => CloudOf(Shape.Near);

    /// <summary>A weight at which one scenario in the tail would add more variance than all the well-aimed ones.</summary>
    public double Heavy => Math.Min(3, 50 * Shape.Tail);

    /// <summary>Which tail a target lies in, as an unshifted round shows it.</summary>
    public static double SignOf(Target target, BlockMeans draws) =>
        (target.IsAtLevel ? target.At >= 0.5 : target.At >= Distribution.Of(draws.Halves()).Quantile(0.5)) ? 1 : -1;

    /// <summary>Aims at the worst share of the losses, or at the target once that is no further out.</summary>
    public static TailRound Of(BlockMeans draws, long paths, double sign, Target target, double share)
    {
        var drawn = draws.Halves();
        var turned = drawn with
        {
            First = Array.ConvertAll(drawn.First, loss => sign * loss),
            Second = Array.ConvertAll(drawn.Second, loss => sign * loss),
        };
        double Reached(HalfMeans rows) =>
            Enumerable.Range(0, rows.Count).Where(row => rows.Mean(row) > sign * target.At).Sum(rows.Weight) / rows.Count;
        var aimed = Math.Max(share, target.IsAtLevel ? Distribution.Tail(target.At) : 0);
        var cap = turned.Count * LargestPart * (target.IsAtLevel ? aimed : Math.Max(share, Reached(turned) / 2));
        var rows = turned with { Weights = Array.ConvertAll(turned.Weights!, weight => Math.Min(weight, cap)) };

        var (law, reached) = (Distribution.Of(rows), target.IsAtLevel ? 0 : Reached(rows));
        var atThreshold = reached >= share;
        var level = 1 - (atThreshold ? Math.Min(reached, 0.5) : aimed);
        var threshold = atThreshold ? sign * target.At : law.Quantile(level);
        var arrived = atThreshold || (target.IsAtLevel && share <= Distribution.Tail(target.At) * (1 + 1e-9));
        var edge = TailShape.Of(law, rows, level, 0);
        return new(paths, sign, rows, draws.Points!, law, threshold, edge, arrived) { Spread = MultilevelRound.SpreadOf(drawn) };
    }

    /// <summary>This round's scenarios that may lie beyond a threshold, yet would be heavy under a mixture.</summary>
    public IEnumerable<(double[] Point, double Loss)> Suspects(double threshold, MixtureDensity density, double heavy) =>
        from row in Enumerable.Range(0, Rows.Count)
        where Rows.Mean(row) > threshold - (1.5 * Shape.Noise) && density.Weight(Points[row]) > heavy
        select (Points[row], Rows.Mean(row));

    private WeightedPoints CloudOf(IEnumerable<int> rows) =>
        new([.. rows.Select(row => Points[row])], [.. rows.Select(Rows.Weight)]);
}
