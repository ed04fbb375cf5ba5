using MathNet.Numerics.Statistics;

namespace Mlmc.Estimation;

/// <summary>Detects two levels that were simulated on the same scenarios, by the rank correlation of their means.</summary>
internal static class SharedScenarios
{
    /// <summary>Independent levels pass this many standard errors once in 30,000 tests.</summary>
    private const double Evidence = 4;

    private const int MostPairs = 4096;

    /// <summary>Scenarios are paired by name, and then by position, in case one file was numbered anew.</summary>
    public static bool IsEvident(GivenSample one, GivenSample other)
    {
        var (few, many) = one.Rows.Count <= other.Rows.Count ? (one, other) : (other, one);
        var step = (few.Rows.Count / MostPairs) + 1;
        int[] rows = [.. Enumerable.Range(0, few.Rows.Count).Where(row => row % step == 0)];
        var named = rows.DistinctBy(row => few.Keys[row]).ToDictionary(row => few.Keys[row]);
        var namesakes = Enumerable.Range(0, many.Rows.Count).Where(row => named.ContainsKey(many.Keys[row]));
        return Agree([.. namesakes.Select(row => (named[many.Keys[row]], row))]) || Agree([.. rows.Zip(rows)]);

        // Under independence, Spearman's coefficient has the variance 1 / (n − 1), whatever the law and the ties.
        bool Agree((int Few, int Many)[] pairs) => pairs.Length > 1 && Evidence < Math.Sqrt(pairs.Length - 1)
            * Correlation.Spearman(pairs.Select(at => few.Rows.Mean(at.Few)), pairs.Select(at => many.Rows.Mean(at.Many)));
    }
}
