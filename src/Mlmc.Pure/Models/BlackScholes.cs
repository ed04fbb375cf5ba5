using Mlmc.Numerics;

namespace Mlmc.Models;

/// <summary>Expectations under a lognormal law.</summary>
internal static class BlackScholes
{
    /// <summary>E[(strike − S)⁺], where S has the given mean, and log S the given deviation.</summary>
    public static double ExpectedPut(double mean, double strike, double deviation)
    {
        if (deviation == 0)
            return Math.Max(strike - mean, 0);

        var d = (Portable.Log(strike / mean) / deviation) + (deviation / 2);
        return (strike * Portable.NormalCdf(d)) - (mean * Portable.NormalCdf(d - deviation));
    }
}
