using Mlmc.Numerics;

namespace Mlmc.Methods.Changes;

/// <summary>One version's inner means, from the largest down. A scenario may have several, which share its mass.</summary>
internal sealed class RankedLosses
{
    /// <summary>In bandwidths: a normal kernel has under 1e-8 of its weight further out.</summary>
    private const double Reach = 6;

    private readonly double[] masses, losses, massesSoFar;
    private readonly int[] scenarios;
    private readonly int parts;

    /// <param name="means">For each part of the paths, every scenario's mean.</param>
    /// <param name="sign">−1 ranks the lower tail first, and makes every result one of the negated losses.</param>
    /// <param name="masses">Each scenario's probability.</param>
    /// <param name="massBeyond">The probability of scenarios that aren't listed, and lie beyond all that are.</param>
    public RankedLosses(double[][] means, double sign, double[] masses, double massBeyond)
    {
        var count = masses.Length;
        (this.masses, parts) = (masses, means.Length);
        (losses, scenarios, massesSoFar) = (new double[parts * count], new int[parts * count], new double[parts * count]);
        for (var at = 0; at < losses.Length; at++)
            (losses[at], scenarios[at]) = (-sign * means[at / count][at % count], at % count);
        Array.Sort(losses, scenarios);
        for (var rank = 0; rank < losses.Length; rank++)
            (losses[rank], massesSoFar[rank]) = (-losses[rank], massBeyond += masses[scenarios[rank]] / parts);
    }

    /// <summary>The loss that leaves some probability beyond it.</summary>
    public double Quantile(double tail) => losses[RankOf(tail)];

    /// <summary>The quantiles' average under a normal kernel in the normal score of their tails.</summary>
    public Linearized SmoothedQuantile(double score, double bandwidth)
    {
        var first = RankOf(Portable.NormalCdf(score - (Reach * bandwidth)));
        var last = RankOf(Portable.NormalCdf(score + (Reach * bandwidth)));
        var (value, pull, influences) = (losses[last], 0.0, new double[masses.Length]);
        for (var rank = last - 1; rank >= 0; rank--)
        {
            // More mass at this rank or above moves the gap below it toward the body.
            if (rank >= first && losses[rank] - losses[rank + 1] is > 0 and var gap)
            {
                var own = Portable.FittedQuantile(Math.Clamp(massesSoFar[rank], 1e-300, 1 - 1e-12));
                var distance = (own - score) / bandwidth;
                value += Portable.NormalCdf(distance) * gap;
                pull += Portable.Exp(((own * own) - (distance * distance)) / 2) / bandwidth * gap;
            }

            influences[scenarios[rank]] += masses[scenarios[rank]] / parts * pull;
        }

        return new(value, influences);
    }

    /// <summary>The sum of mass × f(loss).</summary>
    public Linearized SumOf(Func<double, double> f)
    {
        var influences = new double[masses.Length];
        for (var rank = 0; rank < losses.Length; rank++)
            influences[scenarios[rank]] += masses[scenarios[rank]] / parts * f(losses[rank]);
        return new(influences.Sum(), influences);
    }

    private int RankOf(double tail) =>
        Math.Min(losses.Length - 1, Array.BinarySearch(massesSoFar, tail) is var rank && rank < 0 ? ~rank : rank);
}
