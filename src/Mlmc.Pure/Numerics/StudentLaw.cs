using Lane = Mlmc.Numerics.Scalar<double>;

namespace Mlmc.Numerics;

/// <summary>
/// Maps the upper half of Student's t law to and from the standard normal law. It works in the rough score w = √(ν·ln(1 + t²/ν)),
/// which is close to the true one for every ν and t.
/// </summary>
internal sealed class StudentLaw(double degrees)
{
    // Below this t², the tail is over 2%, so taking it from ½ loses under two digits. Above it, the fraction is quick.
    private const double CentralSquare = 4;

    // Below this normal, the quantile is proportional to it within rounding, as the next term is smaller by z².
    private const double Linear = 1e-8;

    // Γ((ν + 1)/2)/(Γ(ν/2)·√(νπ)), by Stirling's formula.
    private readonly double peak = Portable.Exp(
        (((degrees * Portable.LogOnePlus(1 / degrees)) - 1) / 2)
        + Stirling.Remainder((degrees + 1) / 2) - Stirling.Remainder(degrees / 2)) / Portable.RootOfTwoPi;

    /// <summary>The logarithm of <see cref="QuantileRatio"/>.</summary>
    public static NumberTable FitLogQuantileRatio(double degrees)
    {
        var law = new StudentLaw(degrees);
        return PolynomialFit.Piecewise(normal => Portable.Log(law.QuantileRatio(normal)), NormalScore.Reach);
    }

    /// <summary>The normal score over the rough score, as a function of the rough score.</summary>
    public static NumberTable FitScoreRatio(double degrees)
    {
        // The rough score exceeds the true one by less than 1, so one more unit covers the reach.
        var law = new StudentLaw(degrees);
        return PolynomialFit.Piecewise(rough => law.Score(law.OfRough(rough)) / rough, NormalScore.Reach + 1);
    }

    /// <summary>The quantile at Φ(normal), divided by that normal. The normal must be 0 or more.</summary>
    public double QuantileRatio(double normal) => normal < Linear
        ? 1 / (peak * Portable.RootOfTwoPi)
        : OfRough(NormalScore.Solve(ScoreOfRough, normal, normal, normal + 1)) / normal;

    /// <summary>The normal score of a t of 0 or more.</summary>
    public double Score(double t)
    {
        var (square, logDensity) = (t * t, LogDensity(t));
        if (square >= CentralSquare)
            return NormalScore.OfLogTail(logDensity + Portable.Log(((1 / t) + (t / degrees)) / TailFraction(degrees / square)));

        var aboveHalf = t * Portable.Exp(logDensity) * CentralSeries(square / (degrees + square));
        return aboveHalf <= InverseNormal<Lane>.CentralReach
            ? Portable.QuantileAboveHalf(aboveHalf)
            : -Portable.KernelQuantile(0.5 - aboveHalf);
    }

    private double OfRough(double rough) => Math.Sqrt(degrees * Portable.ExpMinusOne(rough * rough / degrees));

    private double LogDensity(double t) => Portable.Log(peak) - ((degrees + 1) / 2 * Portable.LogOnePlus(t * t / degrees));

    private (double Score, double Slope) ScoreOfRough(double rough)
    {
        var t = OfRough(rough);
        var score = Score(t);
        var densities = Portable.Exp(LogDensity(t) + (score * score / 2)) * Portable.RootOfTwoPi;
        return (score, densities * rough * ((1 / t) + (t / degrees)));
    }

    // The hypergeometric series ₂F₁((ν + 1)/2, 1; 3/2; y).
    private double CentralSeries(double y)
    {
        var (sum, term) = (0.0, 1.0);
        for (var n = 0; sum + term > sum; n++)
            (sum, term) = (sum + term, term * y * (degrees + 1 + (2 * n)) / (3 + (2 * n)));
        return sum;
    }

    // Gauss's continued fraction for 1/₂F₁(½, 1; ν/2 + 1; −q). Its terms are all positive, so nothing cancels.
    private double TailFraction(double q) => ContinuedFraction.Evaluate(
        1, n => (q * n * (degrees + n - 1) / ((degrees + (2 * n) - 2) * (degrees + (2 * n))), 1));
}
