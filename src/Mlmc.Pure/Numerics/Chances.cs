namespace Mlmc.Numerics;

/// <summary>Sampling with unequal probabilities.</summary>
internal static class Chances
{
    /// <summary>
    /// The least inclusion probabilities min(1, λ × share) that pass a test, or all 1 if none do. λ is found to 1%.
    /// </summary>
    /// <param name="shares">Each row's relative size, to which its probability is proportional.</param>
    /// <param name="areEnough">The test. Larger probabilities must never fail it where smaller ones pass.</param>
    /// <param name="most">The cap on each result, for a caller that can use values above 1.</param>
    public static double[] Least(double[] shares, Func<double[], bool> areEnough, double most = 1)
    {
        const double Range = 1e9;
        var (largest, chances) = (shares.Max() + double.Epsilon, new double[shares.Length]);
        double[] At(double logarithm)
        {
            var scale = Math.Exp(logarithm);
            for (var at = 0; at < chances.Length; at++)
                chances[at] = Math.Min(most, scale * Math.Max(shares[at] / largest, 1 / Range));
            return chances;
        }

        var (low, high) = (-Math.Log(Range), Math.Log(2 * Range));
        while (high - low > 0.01)
        {
            var middle = (low + high) / 2;
            (low, high) = areEnough(At(middle)) ? (low, middle) : (middle, high);
        }

        return At(high);
    }

    /// <summary>Systematic sampling: the indices that are drawn, each with its own inclusion probability.</summary>
    /// <param name="chances">The inclusion probabilities, each at most 1.</param>
    /// <param name="start">A uniform number.</param>
    public static int[] Draw(double[] chances, double start)
    {
        List<int> drawn = [];
        for (var at = 0; at < chances.Length; at++)
        {
            if ((start += chances[at]) < 1) continue;
            start--;
            drawn.Add(at);
        }

        return [.. drawn];
    }
}
