namespace Mlmc;

/// <summary>The Richardson-Romberg weights of ML2R.</summary>
public static class Weights
{
    /// <summary>
    /// The weights w on the estimates with K, 2K, 4K… inner paths. They sum to 1, and cancel the terms of the bias below order R.
    /// </summary>
    /// <param name="alpha">α: the order of the bias, above 0.</param>
    /// <param name="levels">R: the number of levels, at least 1.</param>
    public static ImmutableArray<double> Extrapolation(double alpha, int levels)
    {
        Checks.Demand([.. Faults(Method.Ml2r, alpha, levels)]);
        return [.. Solve(alpha, levels)];
    }

    /// <summary>
    /// The weight W on each level's mean, which is the sum of the <see cref="Extrapolation"/> weights from that level up.
    /// </summary>
    /// <param name="alpha">α: the order of the bias, above 0.</param>
    /// <param name="levels">R: the number of levels, at least 1.</param>
    public static ImmutableArray<double> OfLevels(double alpha, int levels)
    {
        Checks.Demand([.. Faults(Method.Ml2r, alpha, levels)]);
        return For(Method.Ml2r, alpha, levels);
    }

    /// <summary>
    /// The weight A on each level's mean: W for ML2R, and 1 for the other methods. For an α next to 0, W is not finite.
    /// </summary>
    internal static ImmutableArray<double> For(Method method, double alpha, int levels)
    {
        if (method != Method.Ml2r) return [.. Enumerable.Repeat(1.0, levels)];
        var sums = Solve(alpha, levels);
        for (var r = levels - 2; r > 0; r--) sums[r] += sums[r + 1];
        sums[0] = 1;
        return [.. sums];
    }

    internal static IEnumerable<Fault> Faults(Method method, double alpha, int levels)
    {
        Fault[] faults = [.. Checks.Positive("alpha", alpha), .. Checks.Require(levels >= 1, "levels", levels, "at least 1")];
        return faults.Length > 0
            ? faults
            : Checks.Require(For(method, alpha, levels).All(double.IsFinite), "alpha", alpha, "large enough for finite weights");
    }

    private static double[] Solve(double alpha, int levels)
    {
        var weights = new double[levels];
        for (var i = 0; i < levels; i++)
        {
            weights[i] = 1;
            for (var j = 0; j < levels; j++)
            {
                if (j != i) weights[i] /= 1 - Math.Pow(2, alpha * (j - i));
            }
        }

        return weights;
    }
}
