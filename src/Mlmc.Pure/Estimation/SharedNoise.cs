using MathNet.Numerics;

namespace Mlmc.Estimation;

/// <summary>Detects scenarios that were simulated with the same inner random numbers.</summary>
/// <remarks>
/// Quarter q of a scenario holds its values of rank q modulo 4. Two quarters of one size are exchangeable, in antithetic
/// pairs too, so the sign of their gap is a fair coin, tossed anew in each scenario. Tests on those coins are exact for any
/// distribution and any number of scenarios. Shared numbers load the coins, or tie them to each other.
/// </remarks>
internal static class SharedNoise
{
    /// <summary>More scenarios than this add time, and no power that matters.</summary>
    public const int AmpleScenarios = 32_768;

    /// <summary>The largest chance of a false alarm from all the tests together.</summary>
    private const double FalseAlarmRate = 5e-4;

    /// <param name="means">Each scenario's mean.</param>
    /// <param name="quarters">For each of the four quarters, its sum in each scenario.</param>
    /// <param name="values">How many values a scenario has.</param>
    public static bool IsEvident(double[] means, double[][] quarters, long values)
    {
        var byMean = Enumerable.Range(0, means.Length).ToArray();
        Array.Sort(means.ToArray(), byMean);
        var sorted = Array.ConvertAll(quarters, sums => Array.ConvertAll(byMean, j => sums[j]));

        int[] Signs(int a, int b) => [.. sorted[a].Zip(sorted[b], (one, other) => one.CompareTo(other))];
        long Size(int quarter) => (values + 3 - quarter) / 4;

        var gaps = (from b in Enumerable.Range(1, 3)
                    from a in Enumerable.Range(0, b)
                    where Size(a) == Size(b) && Size(a) > 0
                    select Signs(a, b)).ToList();

        // Where the noise's sign depends on the scenario, a gap still agrees with its neighbour's, or with another gap.
        List<double> chances = [.. gaps.Select(Fairness), .. gaps.Select(signs => Fairness(Agreements(signs, signs.Skip(1))))];
        if (values >= 4)
            chances.Add(Fairness(Agreements(Signs(0, 1), Signs(2, 3))));
        return chances.Exists(chance => chance * chances.Count < FalseAlarmRate);
    }

    private static IEnumerable<int> Agreements(IEnumerable<int> signs, IEnumerable<int> others) =>
        signs.Zip(others, (sign, other) => sign * other);

    /// <summary>The two-sided sign test: the chance that a fair coin falls at least this unevenly. Zeros are no tosses.</summary>
    public static double Fairness(IEnumerable<int> signs)
    {
        var (tosses, lead) = signs.Aggregate((0, 0), (sums, sign) => (sums.Item1 + Math.Abs(sign), sums.Item2 + sign));
        var majority = (tosses + Math.Abs(lead)) / 2;
        return lead == 0 ? 1 : 2 * SpecialFunctions.BetaRegularized(majority, tosses - majority + 1, 0.5);
    }
}
