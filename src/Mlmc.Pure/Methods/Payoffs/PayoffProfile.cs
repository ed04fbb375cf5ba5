using Mlmc.Numerics;
using Mlmc.Steps;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// A scenario's loss along one direction of the draws, less that at the origin, integrated under the normal law.
/// </summary>
/// <param name="Mean">What the rare paths add to the mean, in size.</param>
/// <param name="Size">Their typical payoff, with its sign.</param>
/// <param name="Distance">The mean distance of that payoff from the origin, which is the best shift by cross-entropy.</param>
/// <param name="OrdinaryVariance">What the other paths add to the variance.</param>
internal sealed record PayoffProfile(double Mean, double Size, double Distance, double OrdinaryVariance)
{
    /// <summary>Paths beyond this distance are rare: under one in 160, which a round of a few paths each may not show.</summary>
    private const double RareFrom = 2.5;

    /// <summary>The step, and the first and last points in steps. No double can tell a uniform beyond the last from 1.</summary>
    private const double Step = 0.2;

    private const int FirstPoint = -12, LastPoint = 40;

    /// <summary>A mixture doubles the ordinary variance, so it gains only if the rare paths hold more.</summary>
    public bool RulesVariance => Mean * Math.Abs(Size) > OrdinaryVariance;

    /// <summary>One profile for each of some scenarios.</summary>
    public static Procedure<PayoffProfile[]> Along(double[] direction, PathTester tester, int[] rows)
    {
        double[] distances = [.. Enumerable.Range(FirstPoint, LastPoint - FirstPoint + 1).Select(point => point * Step)];
        var line = Array.ConvertAll(distances, distance => Vectors.Times(direction, distance));
        return tester.Losses(rows, PointColumns.Of([.. rows.SelectMany(_ => line)]))
            .Select(losses => losses.Chunk(line.Length).Select(own => Of(distances, own)).ToArray());
    }

    private static PayoffProfile Of(double[] distances, double[] losses)
    {
        double mean = 0, squares = 0, signed = 0, moment = 0, ordinary = 0;
        foreach (var (at, distance) in distances.Index())
        {
            var (payoff, mass) = (losses[at] - losses[-FirstPoint], Step * Portable.NormalDensity(distance));
            if (double.IsNaN(payoff)) continue;
            if (distance < RareFrom)
            {
                ordinary += mass * payoff * payoff;
                continue;
            }

            (mean, moment) = (mean + (mass * Math.Abs(payoff)), moment + (mass * Math.Abs(payoff) * distance));
            (squares, signed) = (squares + (mass * payoff * payoff), signed + (mass * payoff));
        }

        return new(mean, Math.CopySign(squares / mean, signed), moment / mean, ordinary);
    }
}
