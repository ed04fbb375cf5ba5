namespace Mlmc.Vetting;

/// <summary>Tests whether two samples of means have one law, whatever that law is.</summary>
/// <remarks>
/// The means are paired. Under one law, a fair coin says which of a pair is the larger, whatever the two values are. So the pairs
/// may be read in any order that ignores the coins, and those that would move a result most come first. A rare jump that has
/// grown then makes a run of one sign at the start, and a small shift makes a slight excess all along.
/// </remarks>
internal static class SignScan
{
    /// <summary>This allows one group for each scenario of a usual request. The time grows with the square of this.</summary>
    private const int MostGroups = 64;

    /// <summary>
    /// Whether the means have shifted. Each stretch of scenarios with neighbouring losses is read from its largest difference
    /// down.
    /// </summary>
    /// <param name="scenarios">Each scenario's pairs of means. The pairs must be independent.</param>
    /// <param name="falseAlarm">
    /// The largest chance of returning true if nothing has changed. It is shared among the stretches.
    /// </param>
    public static bool FindsShift((double Before, double After)[][] scenarios, double falseAlarm)
    {
        var groups = Math.Min(scenarios.Length, MostGroups);
        (int Group, bool Rose)[] signs =
        [
            .. from scenario in scenarios.OrderBy(pairs => pairs.Average(pair => pair.Before + pair.After)).Index()
               from pair in scenario.Item
               orderby Math.Abs(pair.After - pair.Before) descending
               select (scenario.Index * groups / scenarios.Length, pair.After > pair.Before),
        ];
        var stretches = groups * (groups + 1) / 2;
        for (var first = 0; first < groups; first++)
        {
            var inside = Array.FindAll(signs, sign => sign.Group >= first);
            for (var end = groups; end > first; end--)
            {
                inside = Array.FindAll(inside, sign => sign.Group < end);
                if (Leans(inside.Select(sign => sign.Rose), falseAlarm / stretches)) return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether the means of unrelated scenarios differ in law.
    /// They are read from the largest difference, and from the far end of each tail.
    /// </summary>
    public static bool FindsOtherLaw((double Before, double After)[] pairs, double falseAlarm)
    {
        Func<double, double, double>[] sizes =
            [(one, other) => Math.Abs(one - other), Math.Max, (one, other) => -Math.Min(one, other)];
        return sizes.Any(size => Leans(
            pairs.OrderByDescending(pair => size(pair.Before, pair.After)).Select(pair => pair.After > pair.Before),
            falseAlarm / sizes.Length));
    }

    /// <summary>
    /// The odds of a coin with a uniformly drawn bias, against a fair one, are a martingale with mean 1. By Ville's inequality,
    /// they ever reach 1/α with a chance of at most α. A run of n equal signs gives 2ⁿ/(n + 1).
    /// </summary>
    private static bool Leans(IEnumerable<bool> signs, double falseAlarm)
    {
        var (odds, rises, falls) = (1.0, 0, 0);
        foreach (var rose in signs)
        {
            var alike = rose ? ++rises : ++falls;
            odds *= 2.0 * alike / (rises + falls + 1);
            if (odds * falseAlarm >= 1) return true;
        }

        return false;
    }
}
