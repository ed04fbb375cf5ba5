namespace Mlmc.Planning;

/// <summary>The paper's Table 2: the whole numbers K and R of least cost, or of least error for a budget.</summary>
internal static class OptimizedPlanner
{
    /// <summary>The paper's own bound on R can cut off the best plan.</summary>
    public const int MaxLevels = 30;

    private const double LargestK = 1e300;

    /// <summary>Null when no K brings the bias below the error.</summary>
    public static Design? ForError(Constants constants, Method method, double tau, double error, double leastK = 1) =>
        Candidates(constants, method, tau)
            .Select(proxies => (proxies, k: Minimize(k => proxies.CostFor(k, error), leastK, LargestK)))
            .Select(found => (found.proxies, found.k, cost: found.proxies.CostFor(found.k, error)))
            .Where(found => double.IsFinite(found.cost))
            .OrderBy(found => found.cost)
            .Select(found => Design.ForError(found.proxies, found.k, error))
            .FirstOrDefault();

    /// <summary>Null when the budget can't pay for one scenario.</summary>
    public static Design? ForBudget(Constants constants, Method method, double tau, double budget, double leastK = 1) =>
        Candidates(constants, method, tau)
            .Select(proxies => Design.ForBudget(
                proxies, Minimize(k => proxies.ErrorFor(k, budget), leastK, Math.Max(leastK, Math.Floor(budget - tau))), budget))
            .Where(design => design.FillsEveryLevel)
            .MinBy(design => design.Error);

    /// <summary>Differences with no variance would get no scenarios, so V1 = 0 keeps to one level.</summary>
    private static IEnumerable<Proxies> Candidates(Constants constants, Method method, double tau) =>
        Enumerable.Range(1, method == Method.Nested || constants.V1 == 0 ? 1 : MaxLevels)
            .Select(levels => new Proxies(constants, method, levels, tau));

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
