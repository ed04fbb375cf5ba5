namespace Mlmc.Planning;

/// <summary>The paper's Table 2: the whole numbers K and R of least cost, or of least error for a budget.</summary>
internal static class OptimizedPlanner
{
    /// <summary>The most levels that are tried. The paper's own bound on R can cut off the best plan.</summary>
    public const int MaxLevels = 30;

    private const double LargestK = 1e300;

    /// <summary>The optimum yields to a plan with well-filled levels that costs this many times less, once rounded.</summary>
    private const double MostWaste = 2;

    /// <summary>An error may grow by this factor, so that every level can show its variance.</summary>
    private const double ErrorSlack = 1.1;

    /// <summary>
    /// The cheapest design, or null when no K brings the bias below the error. The approximate cost counts fractions of a
    /// scenario. With β near 2 or a tiny V1 it falls with every level,
    /// and its optimum would round up to whole scenarios of a billion paths.
    /// </summary>
    public static Design? ForError(Constants constants, Method method, double tau, double error, double leastK = 1)
    {
        var ranked = RankedByCost(constants, method, tau, error, leastK);
        return ranked.FirstOrDefault(design => design.R == 1 || design.FillsEveryLevel) is { } filled
            && ranked[0].MostCost > MostWaste * filled.MostCost ? filled : ranked.FirstOrDefault();
    }

    /// <summary>
    /// The design of least error, or null when the budget can't pay for one scenario. Two scenarios at each level are preferred,
    /// as a level with only one would leave no interval.
    /// </summary>
    public static Design? ForBudget(Constants constants, Method method, double tau, double budget, double leastK = 1)
    {
        var ranked = RankedByError(constants, method, tau, budget, leastK);
        return ranked.FirstOrDefault(design => design.FewestScenarios >= 2 && design.Error <= ErrorSlack * ranked[0].Error)
            ?? ranked.FirstOrDefault();
    }

    /// <summary>The best design for each R that can reach an error. The first is Table 2's.</summary>
    public static ImmutableArray<Design> RankedByCost(
        Constants constants, Method method, double tau, double error, double leastK = 1) =>
    [
        .. from proxies in Candidates(constants, method, tau)
           let k = Minimize(k => proxies.CostFor(k, error), leastK, LargestK)
           let cost = proxies.CostFor(k, error)
           where double.IsFinite(cost)
           orderby cost
           select Design.ForError(proxies, k, error),
    ];

    /// <summary>The best design for each R, if the budget fills its levels. The first has the least error.</summary>
    public static ImmutableArray<Design> RankedByError(
        Constants constants, Method method, double tau, double budget, double leastK = 1) =>
    [
        .. from proxies in Candidates(constants, method, tau)
           let k = Minimize(k => proxies.ErrorFor(k, budget), leastK, Math.Max(leastK, MostPaths(budget, tau)))
           let design = Design.ForBudget(proxies, k, budget)
           where design.FillsEveryLevel
           orderby design.Error
           select design,
    ];

    /// <summary>The paths of a scenario that takes the whole budget. The subtraction can round up.</summary>
    private static double MostPaths(double budget, double tau) =>
        Math.Floor(budget - tau) is var paths && tau + paths > budget ? paths - 1 : paths;

    /// <summary>Differences with no variance would get no scenarios, so V1 = 0 keeps to one level.</summary>
    private static IEnumerable<ErrorProxies> Candidates(Constants constants, Method method, double tau) =>
        Enumerable.Range(1, method == Method.Nested || constants.V1 == 0 ? 1 : MaxLevels)
            .Select(levels => new ErrorProxies(constants, method, levels, tau));

    /// <summary>
    /// The first whole number of least value. Cost and error are both log-convex in log K, as sums of powers of K are,
    /// so they have one valley. Infinity may stand to its left.
    /// </summary>
    private static double Minimize(Func<double, double> value, double least, double most)
    {
        var (low, high) = (least, least);
        while (high < most && value(high) is var here && (!double.IsFinite(here) || value(2 * high) < here))
        {
            (low, high) = (high, 2 * high);
        }

        high = Math.Min(2 * high, most);
        while (high - low > Math.Max(2, 1e-12 * high))
        {
            var third = Math.Floor((high - low) / 3);
            var left = value(low + third);
            (low, high) = double.IsFinite(left) && left <= value(high - third) ? (low, high - third) : (low + third, high);
        }

        return new[] { low, Math.Floor((low + high) / 2), high }.MinBy(value);
    }
}
