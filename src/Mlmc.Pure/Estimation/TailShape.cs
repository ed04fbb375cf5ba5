using System.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Estimation;

/// <summary>What a sample shows around one level of its inner means.</summary>
/// <param name="Tail">p: the smaller of the level and 1 − level.</param>
/// <param name="Scale">h = p / density: over this distance an exponential tail falls by e.</param>
/// <param name="Noise">s: the deviation of an inner mean.</param>
/// <param name="Kurtosis">
/// The kurtosis of the gap between the halves, over all rows. It is 3 for normal noise, and 0 for none.
/// </param>
/// <param name="Near">The rows near the level.</param>
/// <param name="NearWeight">Their mean weight.</param>
internal sealed record TailShape(
    double Tail, double Scale, double Noise, double Kurtosis, ImmutableArray<int> Near, double NearWeight)
{
    /// <summary>Up to this ratio of noise to scale, the bias follows its expansion.</summary>
    public const double MaxNoiseToScale = 0.7;

    /// <summary>Beyond this ratio, the expansion is no guide even to its size.</summary>
    public const double HopelessNoiseToScale = 1.2;

    /// <summary>With this many gaps, the noise is known to 10%.</summary>
    public const int LeastNear = 48;

    /// <summary>The spacing of the means, where they lie on a lattice.</summary>
    public double LatticeStep { get; init; }

    /// <summary>How far the density steps down within the noise's reach, beyond what a smooth tail explains.</summary>
    public double DensityStep { get; init; }

    /// <summary>The probability that noise carries across that step: E[Z⁺] = 0.4 deviations' worth of it.</summary>
    public double StepLeak => DensityStep * Noise / Math.Sqrt(Math.Tau);

    /// <summary>
    /// r = s / (h (1 − p)). The divisor is the scale of a logistic law with this density: h in a tail, and half of it at the
    /// median, where the density bends within a fraction of h.
    /// </summary>
    public double NoiseToScale => Noise == 0 ? 0 : Noise / Scale / (1 - Tail);

    /// <summary>
    /// How far noise can move the quantile, whatever the law. The worst is an atom, and by the Gaussian tail bound a share p/2 of
    /// that gets no further than √(2 ln(2/p)) deviations.
    /// </summary>
    public double NoiseReach => Noise * Math.Sqrt(-2 * Math.Log(Tail / 2));

    /// <summary>
    /// The most paths that a pilot gives a scenario. Where the noise still hides the tail's scale by then, as it always does at
    /// an atom, the pilot gives up. Jumps delay the point at which the noise starts to fall, so they raise the limit.
    /// </summary>
    public static long MostPathsGiven(Findings findings) =>
        (long)BitOperations.RoundUpToPowerOf2((ulong)(16 * Math.Max(1024, findings.PathsForJumps)));

    /// <param name="plain">The law of the inner means.</param>
    /// <param name="rows">The scenarios behind it, or some of them.</param>
    /// <param name="level">The level of the law at which the shape is read.</param>
    /// <param name="leastTail">
    /// A smaller tail holds too few scenarios to show its scale, which is then read at this probability.
    /// </param>
    public static TailShape Of(Distribution plain, HalfMeans rows, double level, double leastTail)
    {
        var (low, high, scale) = plain.Around(Distribution.Resolved(level, leastTail).Level);
        var near = NearRows(rows, low, high);
        var squares = Enumerable.Range(0, rows.Count).Average(rows.NoiseSquare);
        var kurtosis = squares > 0 ? Enumerable.Range(0, rows.Count).Average(row => Square(rows.NoiseSquare(row) / squares)) : 0;
        var noise = Math.Sqrt(Math.Max(near.Average(rows.NoiseSquare), NoiseSquareOfClusters(rows, low, high)));
        return new(Distribution.Tail(level), scale, noise, kurtosis, near, near.Average(rows.Weight))
        {
            LatticeStep = Lattice.StepOf(rows, low, high, noise),
            DensityStep = StepAt(plain.Quantile(level), level < 0.5 ? -1 : 1, rows, noise),
        };
    }

    /// <summary>
    /// What is left of <see cref="StepLeak"/> in a plan. It falls as the root of the paths, so weights cancel little.
    /// </summary>
    public double StepBias(Plan plan) => StepLeak * Math.Abs(plan.Richardson
        ? 2 - Math.Sqrt(2)
        : Enumerable.Range(0, plan.R).Sum(level => plan.NetWeight(level) * Math.Pow(2, (plan.R - 1 - level) / 2.0)));

    /// <summary>The constants of an exponential tail under normal noise, from a shape that was seen with some paths.</summary>
    /// <param name="isStopLoss">Whether f is (x − v)⁺ and not an indicator.</param>
    /// <param name="paths">The paths behind each mean.</param>
    public Constants Predicted(bool isStopLoss, double paths)
    {
        // With r the ratio for one path, K paths raise the tail by the factor exp(r² / 2K). Its expansion gives c1 and the
        // growth. A flat loss has no scale, and the cap keeps r finite there.
        var bending = Math.Min(NoiseToScale, 4) * Math.Sqrt(paths);
        var r = bending * (1 - Tail);
        var (c1, growth) = (Tail * r * r / 2, bending * bending / 4);

        // V1 is the mean square of the antithetic difference over a flat density: 1/√(2π) = 0.4 for an indicator, and
        // E|Z|³ / 6 = 0.266 for a stop-loss payoff.
        return isStopLoss
            ? new(c1 * Scale, 0.266 * Tail * Scale * Scale * Math.Pow(r, 3), 2 * Tail * Scale * Scale, growth, Beta: 1.5)
            : new(c1, 0.4 * Tail * r, Tail * (1 - Tail), growth);
    }

    /// <summary>
    /// Whether the scenarios between two losses have enough noise of their own to reach a threshold. Where noise grows with
    /// the loss, the body of the law looks like an atom beside the threshold's noise, but none of it crosses.
    /// </summary>
    public static bool NoiseCarries(HalfMeans rows, (double One, double Other) ends, double threshold, double noise)
    {
        var (low, high) = (Math.Min(ends.One, ends.Other), Math.Max(ends.One, ends.Other));
        var (mass, offsets, squares) = (0.0, 0.0, 0.0);
        for (var row = 0; row < rows.Count; row++)
        {
            var weight = rows.Mean(row) >= low && rows.Mean(row) <= high ? rows.Weight(row) : 0;
            mass += weight;
            offsets += weight * (rows.Mean(row) - threshold);
            squares += weight * rows.NoiseSquare(row);
        }

        // The threshold itself is only placed to within its own noise.
        return !(Math.Abs(offsets / mass) > (PointMass.NoiseDeviations * Math.Sqrt(squares / mass)) + noise);
    }

    /// <summary>
    /// How far the density steps down at the threshold. Of four windows, a smooth density falls between the middle two by the
    /// mean of what it falls between the outer pairs, in logarithm. What is left is a step, if it is beyond chance.
    /// </summary>
    private static double StepAt(double threshold, double sign, HalfMeans rows, double noise)
    {
        // A window is as wide as noise carries a mean: two deviations of a half's mean.
        var reach = 2 * Math.Sqrt(2) * noise;
        var (masses, variances) = (new double[4], new double[4]);
        for (var row = 0; row < rows.Count && reach > 0; row++)
        {
            var window = 2 + (sign * (rows.Mean(row) - threshold) / reach);
            if (window is not (>= 0 and < 4)) continue;
            masses[(int)window] += rows.Weight(row);
            variances[(int)window] += rows.Weight(row) * rows.Weight(row);
        }

        if (masses.Contains(0) || !NoiseCarries(rows, (threshold - (sign * reach), threshold), threshold, noise)) return 0;
        double[] contrast = [-0.5, 1.5, -1.5, 0.5];
        var fall = Enumerable.Range(0, 4).Sum(at => contrast[at] * Math.Log(masses[at]));
        var error = Math.Sqrt(Enumerable.Range(0, 4).Sum(at => Math.Pow(contrast[at] / masses[at], 2) * variances[at]));
        return fall > Interval.Z * error ? (1 - Math.Exp(-fall)) * masses[1] / rows.Count / reach : 0;
    }

    /// <summary>
    /// Where means cluster, as in the benchmark's guarantee-linear, those in one cluster have equal halves. Their noise shows in
    /// the rows that have only one half there. For normal noise this gives about half of the noise's variance.
    /// </summary>
    private static double NoiseSquareOfClusters(HalfMeans rows, double low, double high)
    {
        double[] squares = [.. Jumps.Touching(rows, low, high).Select(rows.NoiseSquare).Order()];
        return squares.Length < LeastNear ? 0 : squares[squares.Length * 7 / 8] / 5;
    }

    private static double Square(double value) => value * value;

    private static ImmutableArray<int> NearRows(HalfMeans rows, double low, double high)
    {
        var all = Enumerable.Range(0, rows.Count);

        // With few paths, all of them can hit a cap by chance. Such means tie and show no noise, but the halves that tie do.
        bool Ties(double half) => half == low || half == high;
        bool Between(int row) => rows.Mean(row) >= low && rows.Mean(row) <= high;
        ImmutableArray<int> inside = [.. all.Where(row => Between(row) || Ties(rows.First[row]) || Ties(rows.Second[row]))];
        return inside.Length >= LeastNear
            ? inside
            : [.. all.OrderBy(row => Math.Abs(rows.Mean(row) - (low / 2) - (high / 2))).Take(LeastNear)];
    }
}
