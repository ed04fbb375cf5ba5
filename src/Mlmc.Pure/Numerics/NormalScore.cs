using Lane = Mlmc.Numerics.Scalar<double>;

namespace Mlmc.Numerics;

/// <summary>A value's normal score is Φ⁻¹ of its probability. Inversion finds the value that has a given score.</summary>
internal static class NormalScore
{
    /// <summary>
    /// Laws are inverted for normals up to this size, whose tail is 6e-58. A draw reaches 8.2, and the tail method may shift it
    /// by about as much again.
    /// </summary>
    public const int Reach = 16;

    // Newton's method squares the error, so a step from this close lands within rounding.
    private const double CloseEnough = 1e-8;

    // The scores are convex or nearly straight, so the method converges. This only keeps a fault from looping for ever.
    private const int MostSteps = 100;

    // Where Gaussian.ScaledTail ends.
    private const double SeriesStart = 39;

    // x times Mills' ratio, in powers of 1/x²: the odd double factorials. At 39 the next term is under 1e-17.
    private static ReadOnlySpan<double> MillsSeries => [1, -1, 3, -15, 105, -945, 10395];

    /// <summary>The x whose upper tail Φ(−x) has the given logarithm, even where the tail itself underflows.</summary>
    public static double OfLogTail(double logTail)
    {
        if (logTail > -Elementary<Lane>.ExpBound)
            return -Portable.KernelQuantile(Portable.Exp(logTail));

        // ln Φ(−x) = ln(Mills/√(2π)) − x²/2. Each turn divides the error by x², which is over 1,400 here.
        var x = Math.Sqrt(-2 * logTail);
        for (var turn = 0; turn < 5; turn++)
            x = Math.Sqrt(2 * (Portable.Log(MillsRatio(x) / Portable.RootOfTwoPi) - logTail));
        return x;
    }

    /// <summary>Φ(−x)/φ(x).</summary>
    public static double MillsRatio(double x) =>
        x < 0 ? Portable.NormalCdf(-x) / Portable.NormalDensity(x)
        : x < SeriesStart ? Portable.ScaledTail(x) * Portable.RootOfTwoPi
        : Portable.Polynomial(MillsSeries, 1 / (x * x)) / x;

    /// <summary>Newton's method for where a rising score reaches a target, kept below a bound on the answer.</summary>
    public static double Solve(Func<double, (double Score, double Slope)> curve, double target, double start, double bound)
    {
        var (x, miss) = (start, double.PositiveInfinity);
        for (var step = 0; step < MostSteps && Math.Abs(miss) > CloseEnough; step++)
        {
            var (score, slope) = curve(x);
            miss = score - target;
            x = Math.Min(bound, x - (miss / slope));
        }

        return x;
    }
}
