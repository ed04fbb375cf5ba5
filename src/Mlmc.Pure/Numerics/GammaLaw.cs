namespace Mlmc.Numerics;

/// <summary>
/// Maps the gamma law of scale 1 to and from the standard normal law. It works in ln(x/shape), since the quantiles of small
/// shapes underflow and those of large ones crowd around the mean.
/// </summary>
internal sealed class GammaLaw(double shape)
{
    // The density of ln x, at x = shape.
    private readonly double logPeak = Portable.Log(Math.Sqrt(shape) / Portable.RootOfTwoPi) - Stirling.Remainder(shape);

    /// <summary><see cref="LogQuantile"/>, as a function of the normal plus <see cref="NormalScore.Reach"/>.</summary>
    public static NumberTable FitLogQuantile(double shape)
    {
        var law = new GammaLaw(shape);
        return PolynomialFit.Piecewise(place => law.LogQuantile(place - NormalScore.Reach), 2 * NormalScore.Reach);
    }

    /// <summary>The logarithm of the quantile at Φ(normal).</summary>
    public double LogQuantile(double normal)
    {
        // Chernoff's bound gives x ≤ shape + z·√shape + z²/2 for z ≥ 0. The score is convex, so any start below that will do.
        var spread = normal / Math.Sqrt(shape);
        var bound = spread > 0 ? Portable.LogOnePlus(spread + (spread * spread / 2)) : 0;

        // Wilson and Hilferty's cube root, or where it fails, the lower tail's leading term.
        var root = 1 - (1 / (9 * shape)) + (spread / 3);
        var start = root > 0 ? Math.Min(bound, 3 * Portable.Log(root)) : -1 - (spread * spread / 2);
        return Portable.Log(shape) + NormalScore.Solve(Score, normal, start, bound);
    }

    /// <summary>The normal score of x = shape·exp(logRatio), and its derivative by logRatio.</summary>
    public (double Score, double Slope) Score(double logRatio)
    {
        var x = shape * Portable.Exp(logRatio);
        var logDensity = logPeak - (shape * (Portable.ExpMinusOne(logRatio) - logRatio));
        var (sign, tailOverDensity) = x < shape + 1 ? (-1, LowerSeries(x)) : (1, UpperFraction(x));
        var depth = NormalScore.OfLogTail(logDensity + Portable.Log(tailOverDensity));
        return (sign * depth, NormalScore.MillsRatio(depth) / tailOverDensity);
    }

    // The sum of xⁿ/(a·(a + 1)·…·(a + n)), until its terms change nothing.
    private double LowerSeries(double x)
    {
        var (sum, term) = (0.0, 1 / shape);
        for (var n = 1; sum + term > sum; n++)
            (sum, term) = (sum + term, term * (x / (shape + n)));
        return sum;
    }

    // Legendre's continued fraction.
    private double UpperFraction(double x) =>
        1 / ContinuedFraction.Evaluate(x - shape + 1, n => (n * (shape - n), x - shape + (2 * n) + 1));
}
