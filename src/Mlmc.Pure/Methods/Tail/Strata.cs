using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>With little inner noise, a few strata hold all the variance, and its estimate is itself uncertain.</summary>
internal static class Strata
{
    /// <summary>One stratum that rules the rest would give 2, and an interval far wider than coverage needs.</summary>
    private const double LeastFreedom = 4;

    /// <summary>Student's 97.5% quantile, at Satterthwaite's degrees of freedom for the squared gaps within strata.</summary>
    /// <param name="rows">Weighted scenarios, in strata of two.</param>
    /// <param name="rule">Makes a scenario's term.</param>
    /// <param name="f">The function in that term.</param>
    /// <param name="scenarios">How many the whole sample has, of which the rows may be the opening.</param>
    public static double Multiplier(HalfMeans rows, TermRule rule, Func<double, double> f, double scenarios)
    {
        double Term(int row) => rows.Weight(row) * rule.Apply(f, rows.Mean(row), rows.First[row], rows.Second[row]);
        double[] squares = [.. Enumerable.Range(0, rows.Count / 2).Select(at => Math.Pow(Term(2 * at) - Term((2 * at) + 1), 2))];
        var total = squares.Sum();
        if (total == 0) return TargetEstimator.Z;
        var freedom = Math.Max(LeastFreedom, 2 / squares.Sum(square => Math.Pow(square / total, 2)) * scenarios / rows.Count);

        // Fisher's expansion, which is within 2% from four degrees on.
        return TargetEstimator.Z + (2.372 / freedom) + (2.823 / freedom / freedom);
    }
}
