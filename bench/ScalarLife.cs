using Mlmc.Models;

namespace Mlmc.Bench;

/// <summary>The life model with its default parameters, written with plain doubles as the plain C++ baseline is.</summary>
internal static class ScalarLife
{
    private const double Rate = 0.05, Volatility = 0.15, Drift = 0.08, ProfitSharing = 0.85, DeathRate = 0.02, Reserve = 1000;
    private const double Convexity = Volatility * Volatility / 2;
    private const int Horizon = 10;

    public static ScalarModel Create()
    {
        var ownFunds = new LifeContract(Rate, Volatility, Drift, Horizon, 0, ProfitSharing, DeathRate, Reserve).InitialOwnFunds;
        var discount = Math.Exp(-Rate * (Horizon - 1));
        return ScalarModel.Create(
            outer: draw => NextYear(new(Reserve, Reserve), Drift - Convexity + (Volatility * draw.Normal()), DeathRate),
            inner: (balance, draw) =>
            {
                for (var year = 2; year <= Horizon; year++)
                    balance = NextYear(balance, Rate - Convexity + (Volatility * draw.Normal()), year == Horizon ? 1 : DeathRate);
                return ownFunds - (discount * balance.Assets);
            });
    }

    private static Balance NextYear(Balance balance, double logReturn, double exitRate)
    {
        var savings = balance.Savings * (1 + Math.Max(0, ProfitSharing * logReturn));
        return new Balance((balance.Assets * Math.Exp(logReturn)) - (exitRate * savings), savings * (1 - exitRate));
    }

    private readonly record struct Balance(double Assets, double Savings);
}
