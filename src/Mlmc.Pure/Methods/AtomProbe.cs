using Mlmc.Methods.Multilevel;
using Mlmc.Numerics;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods;

/// <summary>A loss that has a probability of its own.</summary>
/// <param name="Loss">Where it lies.</param>
/// <param name="Error">The standard error of that.</param>
/// <param name="Mass">An upper estimate of its probability.</param>
internal sealed record PointMass(double Loss, double Error, double Mass)
{
    /// <summary>Noise carries a loss this many deviations far often enough to matter.</summary>
    private const double Carry = 2.5;

    /// <summary>Whether inner noise of some size can carry it across a threshold.</summary>
    public bool Reaches(double threshold, double noise) =>
        noise > 0 && Math.Abs(Loss - threshold) < (Carry * noise) + (3 * Error);
}

/// <summary>
/// Finds an atom that is too small to show through the inner noise. Scenarios near the threshold are nudged, and drawn
/// again on the same inner random numbers. The noise then cancels, and where the loss doesn't move, it is flat.
/// </summary>
internal static class AtomProbe
{
    private const int Scenarios = 192, Paths = 8;

    /// <summary>An atom that was found is located by this many of its scenarios.</summary>
    private const int Witnesses = 32, WitnessPaths = 256;

    /// <summary>The nudge, in standard deviations.</summary>
    private const double Step = 0.002;

    /// <summary>
    /// A change below this share of the typical one counts as none. Noise may add to it, up to the second share.
    /// </summary>
    private const double Flat = 0.02, Blurred = 0.125;

    /// <summary>What a probe costs at most.</summary>
    public static double Cost(double tau) => (3 * Scenarios * (tau + Paths)) + (Witnesses * (tau + WitnessPaths));

    /// <summary>Null where no atom shows, or where the paths' own jumps would hide one.</summary>
    /// <param name="ledger">Draws the probe.</param>
    /// <param name="round">A round that kept its points.</param>
    /// <param name="threshold">Where to look.</param>
    public static PointMass? Find(Ledger ledger, BlockMeans round, double threshold)
    {
        var (rows, points) = (round.Halves(), round.Points!);
        int[] near = [.. Enumerable.Range(0, rows.Count).OrderBy(row => Math.Abs(rows.Mean(row) - threshold)).Take(Scenarios)];
        var uphill = ProposalFit.Centre(
            points, [.. Enumerable.Range(0, rows.Count).Select(row => rows.Mean(row) > threshold ? 1 : 1e-9)]);
        SampleRequest Nudged(Func<double[], double[]> move) =>
            new(near.Length, Paths, 2) { Points = [.. near.Select(row => move(points[row]))] };

        // Outward suits any tail, and uphill suits the middle. A slope that vanishes by chance won't in both.
        var still = ledger.Draw(Nudged(point => point)).Halves();
        var outward = Unmoved(still, ledger.DrawMore(Nudged(point => Moved(point, point))).Halves());
        var upward = Unmoved(still, ledger.DrawMore(Nudged(point => Moved(point, uphill))).Halves());
        int[] flat = [.. near.Where((_, at) => outward[at] && upward[at])];
        if (flat.Length < 2) return null;

        var witnesses = Enumerable.Range(0, Witnesses).Select(at => points[flat[at % flat.Length]]);
        var located = ledger.Draw(new(Witnesses, WitnessPaths, 2) { Points = [.. witnesses] });
        var (loss, variance) = Moments.Of(Array.ConvertAll(located.Paired().Means[0], mean => mean - threshold)).SampleMean;

        // Noise carried some of the atom's scenarios out of those that were probed.
        var noise = Math.Sqrt(flat.Average(rows.NoiseSquare));
        var reach = Math.Abs(rows.Mean(near[^1]) - threshold) - Math.Abs(loss);
        var caught = noise > 0
            ? Math.Max(0.1, Portable.NormalCdf(reach / noise) - Portable.NormalCdf((-reach - (2 * Math.Abs(loss))) / noise))
            : 1;
        var mass = Math.Min(1, flat.Sum(rows.Weight) / rows.Count / caught * (1 + (2 / Math.Sqrt(flat.Length))));
        return new(threshold + loss, Math.Sqrt(variance), mass);
    }

    private static double[] Moved(double[] point, double[] direction)
    {
        var length = Math.Sqrt(direction.Sum(value => value * value)) + 1e-300;
        return [.. point.Zip(direction, (value, lean) => value + (Step * lean / length))];
    }

    private static bool[] Unmoved(HalfMeans before, HalfMeans after)
    {
        static double[] Less(double[] one, double[] other) => [.. one.Zip(other, (left, right) => left - right)];
        var change = new HalfMeans(Less(after.First, before.First), Less(after.Second, before.Second), before.FirstShare);
        double[] sizes = [.. Enumerable.Range(0, change.Count).Select(row => Math.Abs(change.Mean(row)))];
        var typical = sizes.Order().ElementAt(sizes.Length * 9 / 10);
        var noise = Math.Sqrt(Enumerable.Range(0, change.Count).Average(change.NoiseSquare));
        var limit = (Flat * typical) + (3 * noise);
        return Array.ConvertAll(sizes, size => size < limit && limit < Blurred * typical);
    }
}
