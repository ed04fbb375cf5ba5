using MathNet.Numerics.Distributions;
using Mlmc.Samples;

namespace Properties.Exact;

/// <summary>
/// Samples that stand for a law whose answers are known. They are even grids of quantiles, so nothing is random.
/// </summary>
internal static class KnownLaw
{
    public static double Above(double normal) => Normal.CDF(0, 1, -normal);

    public static double Quantile(double level) => Normal.InvCDF(0, 1, level);

    /// <summary>
    /// The standard normal at point n of a Kronecker sequence. Each dimension steps by the root of another prime.
    /// </summary>
    public static double Spread(long point, int dimension)
    {
        ReadOnlySpan<int> primes = [2, 3, 5, 7, 11, 13, 17, 19];
        return Quantile((point + 1) * Math.Sqrt(primes[dimension]) % 1);
    }

    /// <summary>The loss at each of some evenly spaced levels, with normal noise of one deviation on each mean.</summary>
    public static HalfMeans Sample(int scenarios, Func<double, double> lossAtLevel, double noise)
    {
        double[] Half(int half) => [.. Enumerable.Range(0, scenarios).Select(row =>
            lossAtLevel((row + 0.5) / scenarios) + (noise * Math.Sqrt(2) * Spread(row, half)))];
        return new(Half(0), Half(1), 0.5);
    }

    /// <summary>An exponential tail of width 1.</summary>
    public static double Exponential(double level) => -Math.Log(1 - level);
}
