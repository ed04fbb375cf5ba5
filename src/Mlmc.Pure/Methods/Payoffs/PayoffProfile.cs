using Mlmc.Numerics;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// A scenario's loss along one direction of the draws, less that at the origin, integrated under the normal law.
/// </summary>
/// <param name="Mean">The absolute amount that the rare paths add to the mean.</param>
/// <param name="Size">Their typical payoff, with its sign.</param>
/// <param name="Distance">The mean distance of that payoff from the origin, which is the best shift by cross-entropy.</param>
/// <param name="OrdinaryVariance">What the other paths add to the variance.</param>
internal sealed record PayoffProfile(double Mean, double Size, double Distance, double OrdinaryVariance)
{
    /// <summary>Paths beyond this distance are rare: under one in 160, which a round of a few paths each may not show.</summary>
    private const double RareFrom = 2.5;

    /// <summary>The step, and the first and last points in steps. Further out, no double can tell a uniform from 1.</summary>
    private const double Step = 0.2;

    private const int FirstPoint = -12, LastPoint = 39;

    /// <summary>What the paths beyond the last one that the model can run would add to the mean, if they paid as much.</summary>
    public double Lost { get; private init; }

    /// <summary>
    /// Whether the model failed at the origin, or the payoff still grows faster than its probability falls,
    /// so that its mean may not exist.
    /// </summary>
    public bool IsUnsound { get; private init; }

    /// <summary>A mixture doubles the ordinary variance, so it gains only if the rare paths hold more.</summary>
    public bool RulesVariance => Mean * Math.Abs(Size) > OrdinaryVariance;

    /// <summary>
    /// A profile for each hit's scenario. The hit's own distance is among its points, however narrow the payoff is.
    /// </summary>
    public static Procedure<PayoffProfile[]> Along(double[] direction, PathTester tester, Hit[] hits)
    {
        double[] DistancesOf(Hit hit)
        {
            var offset = Math.Abs(Vectors.Dot(hit.Normals, direction)) % Step;
            return [0, .. Enumerable.Range(FirstPoint, LastPoint - FirstPoint + 1).Select(point => offset + (point * Step))];
        }

        var lines = Array.ConvertAll(hits, DistancesOf);
        double[][] paths = [.. lines.SelectMany(line => line, (_, distance) => Vectors.Times(direction, distance))];
        return tester.Losses(Array.ConvertAll(hits, hit => hit.Row), PointColumns.Of(paths))
            .Select(losses => lines.Zip(losses.Chunk(lines[0].Length), Of).ToArray());
    }

    /// <summary>The profile of the losses at some distances, of which the first is the origin.</summary>
    private static PayoffProfile Of(double[] distances, double[] losses)
    {
        Stretch[] all = [.. distances.Zip(losses, (distance, loss) => new Stretch(distance, loss - losses[0])).Skip(1)];
        var rare = Array.FindAll(all, one => one.Distance >= RareFrom && !double.IsNaN(one.Payoff));
        var ordinary = all.Where(one => one.Distance < RareFrom && !double.IsNaN(one.Payoff)).Sum(one => one.Square);
        if (rare is not [.., var before, var last]) return new(0, 0, 0, ordinary) { IsUnsound = double.IsNaN(losses[0]) };
        var mean = rare.Sum(one => one.Part);
        var size = Math.CopySign(rare.Sum(one => one.Square) / mean, rare.MaxBy(one => one.Part)!.Payoff);
        return new(mean, size, rare.Sum(one => one.Part * one.Distance) / mean, ordinary)
        {
            Lost = Math.Abs(last.Payoff) * Portable.NormalCdf(-last.Distance - (Step / 2)),
            IsUnsound = last.Part > before.Part && before.Square > ordinary,
        };
    }

    private sealed record Stretch(double Distance, double Payoff)
    {
        /// <summary>The absolute amount that this stretch adds to the mean.</summary>
        public double Part { get; } = Step * Portable.NormalDensity(Distance) * Math.Abs(Payoff);

        public double Square => Part * Math.Abs(Payoff);
    }
}
