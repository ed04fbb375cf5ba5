using MathNet.Numerics.Statistics;

namespace Mlmc.Vetting;

/// <summary>Tests whether two samples of each scenario's means have one law, whatever that law is.</summary>
/// <remarks>
/// Each scenario gives a Mann-Whitney statistic. They are summed over every stretch of scenarios with neighbouring losses, so a
/// change that is confined to a tail shows too. The order comes from both samples together, so it favours neither. Under one
/// law each sum is sub-Gaussian with its variance without ties, and passes z deviations with a chance below 2 exp(−z²/2).
/// </remarks>
internal static class RankScan
{
    /// <param name="scenarios">The two samples of each. All their values must be independent.</param>
    /// <param name="falseAlarm">The most chance of true, if nothing has changed. It is shared among the stretches.</param>
    public static bool FindsShift(IEnumerable<(double[] Before, double[] After)> scenarios, double falseAlarm)
    {
        var statistics = scenarios.OrderBy(one => one.Before.Concat(one.After).Order().Sum()).Select(MannWhitney).ToArray();
        var stretches = statistics.Length * (statistics.Length + 1.0) / 2;
        var criticalSquare = 2 * Math.Log(2 * stretches / falseAlarm);
        for (var first = 0; first < statistics.Length; first++)
        {
            var (sum, variance) = (0.0, 0.0);
            foreach (var one in statistics.AsSpan(first))
            {
                (sum, variance) = (sum + one.Excess, variance + one.Variance);
                if (sum * sum > criticalSquare * variance) return true;
            }
        }

        return false;
    }

    /// <summary>How far the first sample's sum of ranks is above its mean.</summary>
    private static (double Excess, double Variance) MannWhitney((double[] Before, double[] After) scenario)
    {
        var (before, after) = (scenario.Before.Length, scenario.After.Length);
        var ranks = scenario.Before.Concat(scenario.After).Ranks(RankDefinition.Average);
        return (ranks.Take(before).Sum() - (before * (before + after + 1.0) / 2), (before + after + 1.0) * before * after / 12);
    }
}
