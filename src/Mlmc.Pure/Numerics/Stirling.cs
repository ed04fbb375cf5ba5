namespace Mlmc.Numerics;

/// <summary>The remainder of Stirling's formula for ln Γ. Densities that use it avoid the cancellation of large terms.</summary>
internal static class Stirling
{
    // From here up, the first term that the series omits is under 3e-17.
    private const double SeriesStart = 10;

    // B₂ₙ/(2n·(2n − 1)) for the Bernoulli numbers B, in powers of 1/x².
    private static ReadOnlySpan<double> Series =>
        [1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156];

    /// <summary>ln Γ(x) − ((x − ½)·ln x − x + ln √(2π)), for x above 0.</summary>
    public static double Remainder(double x) => x < SeriesStart
        ? Remainder(x + 1) + (((x + 0.5) * Portable.LogOnePlus(1 / x)) - 1)
        : Portable.Polynomial(Series, 1 / (x * x)) / x;
}
