using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Files;

/// <summary>Detects two levels that were simulated on the same scenarios, by the rank correlation of their means.</summary>
internal static class SharedScenarios
{
    /// <summary>Independent levels pass this many standard errors once in 30,000 tests.</summary>
    private const double Evidence = 4;

    private const int MostPairs = 4096;

    /// <summary>Scenarios are paired by name, and then by position, in case one file was numbered anew.</summary>
    public static bool IsEvident(ExternalSample one, ExternalSample other)
    {
        var (few, many) = one.Halves.Count <= other.Halves.Count ? (one, other) : (other, one);
        var step = (few.Halves.Count / MostPairs) + 1;
        int[] rows = [.. Enumerable.Range(0, few.Halves.Count).Where(row => row % step == 0)];
        var named = rows.DistinctBy(row => few.Keys[row]).ToDictionary(row => few.Keys[row]);
        var namesakes = Enumerable.Range(0, many.Halves.Count).Where(row => named.ContainsKey(many.Keys[row]));
        return Agree([.. namesakes.Select(row => (named[many.Keys[row]], row))]) || Agree([.. rows.Zip(rows)]);

        bool Agree((int Few, int Many)[] pairs) =>
            one.Weights is null && other.Weights is null ? RankAlike(pairs) : StepAlike(pairs);

        // Weighted files often list their strata in one order, which correlates their ranks. Within a stratum, the steps between
        // neighbours still go up or down by independent fair coins, so the sum of n products of signs has the variance n.
        bool StepAlike((int Few, int Many)[] pairs)
        {
            int[] signs = [.. pairs.Chunk(2).Select(two => Math.Sign(few.Halves.Mean(two[^1].Few) - few.Halves.Mean(two[0].Few))
                * Math.Sign(many.Halves.Mean(two[^1].Many) - many.Halves.Mean(two[0].Many)))];
            return signs.Sum() > Evidence * Math.Sqrt(signs.Count(sign => sign != 0));
        }

        // Under independence, Spearman's coefficient has the variance 1 / (n − 1), whatever the law and the ties.
        bool RankAlike((int Few, int Many)[] pairs) => pairs.Length > 1 && Evidence < Math.Sqrt(pairs.Length - 1)
            * Correlation.Spearman(pairs.Select(at => few.Halves.Mean(at.Few)), pairs.Select(at => many.Halves.Mean(at.Many)));
    }
}
