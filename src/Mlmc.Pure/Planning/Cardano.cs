using Mlmc.Planning;

namespace Mlmc;

/// <summary>The best number of inner paths K for nested Monte Carlo with α = 1, by Cardano's formula.</summary>
public static class Cardano
{
    /// <summary>
    /// The K of least cost, before rounding: the root above b of K³ − 3b²K − 2b²τ, with b = |c1| / error. Here c1 / K is the
    /// bias, the error is the root mean squared error to reach, and τ is the cost of a scenario in inner paths.
    /// </summary>
    public static double Root(double c1, double error, double tau)
    {
        Checks.Demand(
        [
            .. Checks.Of(new Constants(c1, 0, 1)),
            .. Checks.Positive("rmse", error),
            .. Checks.NotNegative("tau", tau),
        ]);
        return Solve(Math.Abs(c1) / error, tau);
    }

    /// <summary>The design whose K is the cheaper of the root's floor and ceiling.</summary>
    internal static Design ForError(Constants constants, double tau, double error, double leastK = 1)
    {
        var proxies = new ErrorProxies(constants, Method.Nested, 1, tau);
        var root = Math.Max(leastK, Solve(Math.Abs(constants.C1) / error, tau));
        double[] nearest = [Math.Floor(root), Math.Floor(root) + 1];
        return Design.ForError(proxies, nearest.MinBy(k => proxies.CostFor(k, error)), error);
    }

    /// <summary>The cube roots are taken one by one, as τ / b and b² can leave the range of a double.</summary>
    private static double Solve(double b, double tau)
    {
        if (b == 0) return 0;
        if (tau <= b) return 2 * b * Math.Cos(Math.Acos(tau / b) / 3);
        var (scale, ratio) = (Math.Cbrt(b), b / tau);
        var larger = Math.Cbrt(tau) * Math.Cbrt(1 + Math.Sqrt((1 - ratio) * (1 + ratio)));
        return scale * scale * (larger + (scale * scale / larger));
    }
}
