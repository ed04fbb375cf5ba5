namespace Mlmc.Planning;

/// <summary>θ = (J, q, K, R) in real numbers, with the error that the design is for. It may be far too large to sample.</summary>
internal sealed record Design(ErrorProxies Proxies, double Error, double J, double K, ImmutableArray<double> Shares)
{
    public int R => Shares.Length;

    /// <summary>The approximate cost, before the J_r are rounded.</summary>
    public double Cost => J * Proxies.UnitCost(K, Shares);

    /// <summary>What rounding up can bring the cost to. Infinity stands for any design that overflowed.</summary>
    public double MostCost => Cost + Enumerable.Range(0, R).Sum(level => Proxies.ScenarioCost(K, level)) is var cost and >= 0
        ? cost
        : double.PositiveInfinity;

    /// <summary>The least J_r, before rounding.</summary>
    public double FewestScenarios => J * Shares.Min();

    /// <summary>Whether each level keeps a scenario when the J_r round down.</summary>
    public bool FillsEveryLevel => FewestScenarios >= 1;

    /// <summary>The best shares for K, and the J that brings the error proxy to ε.</summary>
    public static Design ForError(ErrorProxies proxies, double k, double error) =>
        Spending(proxies, k, error, proxies.CostFor(k, error));

    /// <summary>The best shares for K, and the J that spends the budget.</summary>
    public static Design ForBudget(ErrorProxies proxies, double k, double budget) =>
        Spending(proxies, k, proxies.ErrorFor(k, budget), budget);

    private static Design Spending(ErrorProxies proxies, double k, double error, double cost)
    {
        var shares = proxies.BestShares(k);
        return new(proxies, error, cost / proxies.UnitCost(k, shares), k, shares);
    }
}
