using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// ψ: what a row adds to a target. That is a step at a centre for a quantile or a probability, and a hinge for an ES or an
/// excess. Both are smoothed by normal noise, so that a noisy mean can measure them without bias.
/// </summary>
internal readonly record struct SmoothedScore(bool IsStopLoss, double Centre)
{
    /// <summary>Beyond this many deviations, a normal tail is lost in rounding.</summary>
    private const double Far = 8;

    /// <summary>The two-point Gauss rule on [0, 1].</summary>
    private const double LowNode = 0.2113248654, HighNode = 1 - LowNode;

    /// <summary>The mean of the step or the hinge at loss + bandwidth × Z.</summary>
    public double At(double loss, double bandwidth) => Scaled((loss - Centre) / bandwidth) * (IsStopLoss ? bandwidth : 1);

    public double MeanOf(ReadOnlySpan<NormalPart> law, double bandwidth)
    {
        var mean = 0.0;
        foreach (var part in law) mean += part.Weight * At(part.Mean, Math.Sqrt(part.Variance + (bandwidth * bandwidth)));
        return mean;
    }

    /// <summary>
    /// The variance of a score whose smoothing comes partly from the paths' noise, and for the rest from the formula.
    /// </summary>
    /// <param name="law">The law of the row's loss.</param>
    /// <param name="bandwidth">b: the smoothing bandwidth.</param>
    /// <param name="noise">The variance of the row's mean.</param>
    /// <param name="mean">The score's mean.</param>
    public double VarianceOf(ReadOnlySpan<NormalPart> law, double bandwidth, double noise, double mean)
    {
        var sum = 0.0;
        foreach (var part in law)
        {
            // Plackett's integral gives a step's variance, and Poincaré's inequality bounds a hinge's by that.
            var (spread, whole) = (part.Variance + noise, part.Variance + (bandwidth * bandwidth));
            var (angle, z) = (Math.Asin(spread / whole), (part.Mean - Centre) / Math.Sqrt(whole));
            var step =
                Math.Abs(z) > Far ? 0 : (Integrand(z, LowNode * angle) + Integrand(z, HighNode * angle)) * angle / (2 * Math.Tau);
            var within = IsStopLoss ? spread * (step + Math.Pow(Step(z), 2)) : step;
            var between = At(part.Mean, Math.Sqrt(whole)) - mean;
            sum += part.Weight * (within + (between * between));
        }

        return sum;
    }

    private static double Step(double z) => z > Far ? 1 : z < -Far ? 0 : Portable.NormalCdf(z);

    private static double Integrand(double z, double angle) => Math.Exp(-z * z / (1 + Math.Sin(angle)));

    private double Scaled(double z) => IsStopLoss ? (z * Step(z)) + (Math.Abs(z) > Far ? 0 : Portable.NormalDensity(z)) : Step(z);
}
