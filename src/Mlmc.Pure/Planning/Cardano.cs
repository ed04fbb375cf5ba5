using Mlmc.Planning;

namespace Mlmc;

/// <summary>The best K for nested Monte Carlo with α = 1, in closed form.</summary>
public static class Cardano
{
    /// <summary>The real K of least cost: with b = |c1| / ε, the root above b of K³ − 3b²K − 2b²τ.</summary>
    public static double Root(double c1, double error, double tau)
    {
        var b = Math.Abs(c1) / error;
        if (b == 0) return 0;
        var ratio = tau / b;
        return 2 * b * (ratio <= 1 ? Math.Cos(Math.Acos(ratio) / 3) : Math.Cosh(Math.Acosh(ratio) / 3));
    }

    /// <summary>The cheaper of the root's floor and ceiling.</summary>
    internal static Design ForError(Constants constants, double tau, double error, double leastK = 1)
    {
        var proxies = new Proxies(constants, Method.Nested, 1, tau);
        var root = Math.Max(leastK, Root(constants.C1, error, tau));
        return Design.ForError(proxies, new[] { Math.Floor(root), Math.Floor(root) + 1 }.MinBy(k => proxies.CostFor(k, error)), error);
    }
}
