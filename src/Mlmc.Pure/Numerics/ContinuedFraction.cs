namespace Mlmc.Numerics;

/// <summary>Continued fractions, by Lentz's method.</summary>
internal static class ContinuedFraction
{
    // Two units in the last place of 1, which rounding alone can leave.
    private const double Tolerance = 2.0 / (1L << 52);

    /// <summary>first + a₁/(b₁ + a₂/(b₂ + …)), for a fraction that converges and whose convergents are all positive.</summary>
    public static double Evaluate(double first, Func<int, (double A, double B)> term)
    {
        var (value, numerators, denominators, change) = (first, first, double.PositiveInfinity, 0.0);
        for (var n = 1; Math.Abs(change - 1) > Tolerance; n++)
        {
            var (a, b) = term(n);
            (numerators, denominators) = (b + (a / numerators), b + (a / denominators));
            change = numerators / denominators;
            value *= change;
        }

        return value;
    }
}
