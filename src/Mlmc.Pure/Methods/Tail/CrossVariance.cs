using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The variance of f across the direction of the strata, which no stratum removes. The first round is the largest, so it shows
/// rare regions of loss that the later rounds miss.
/// </summary>
internal static class CrossVariance
{
    /// <summary>
    /// Beyond this many deviations along that direction, a first round's scenarios are too sparse to be neighbours.
    /// </summary>
    private const double Reach = 2.5;

    /// <summary>A lower confidence bound on the variance of one weighted term.</summary>
    /// <param name="unshifted">A round from the model's own law.</param>
    /// <param name="proposal">Where the plan will draw.</param>
    /// <param name="f">The target's payoff.</param>
    public static double AtLeast(BlockMeans unshifted, Proposal proposal, Func<double, double> f)
    {
        var (rows, points) = (unshifted.Halves(), Scenario.ColumnsOf(unshifted.Scenarios!));
        var positions = proposal.Components[0].Positions(points);
        var weights = new MixtureDensity(proposal.Components).Weights(points);
        var inOrder =
            Enumerable.Range(0, rows.Count).Where(row => Math.Abs(positions[row]) < Reach).OrderBy(row => positions[row]);

        // The halves' noises cancel in the product of their gaps between neighbours. Only what they leave of it is doubted, so
        // that a single scenario of a rare region counts.
        var (sum, doubt) = (0.0, 0.0);
        foreach (var pair in inOrder.Chunk(2).Where(pair => pair.Length == 2))
        {
            double Gap(double[] half) => f(half[pair[0]]) - f(half[pair[1]]);
            var (first, second, weight) = (Gap(rows.First), Gap(rows.Second), weights[pair[0]]);
            sum += weight * first * second;
            doubt += Math.Pow(weight * ((first * first) - (second * second)) / 2, 2);
        }

        return Math.Max(0, sum - (2 * Math.Sqrt(doubt))) / rows.Count;
    }
}
