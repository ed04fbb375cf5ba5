namespace Mlmc.Bench;

/// <summary>
/// A thirty-year withdrawal guarantee with a yearly ratchet, stepped monthly. Its four correlated factors are two funds,
/// the short rate and the equity variance, and its lapses depend on the path.
/// </summary>
internal static class LargeModel
{
    public const int DrawsPerPath = 4 * Months;

    private const int Months = 360;
    private const double Month = 1.0 / 12;

    public static NestedModel Create() => NestedModel.Create(
        outer: draw => Enumerable.Range(0, 12).Aggregate(new Market(60, 40, 0.03, 0.04), (market, _) => Next(market, 0.04, draw)),
        inner: GuaranteeCost,
        name: "large");

    private static Real GuaranteeCost(Market market, Draw draw)
    {
        Real units = 1, benefit = 100, inForce = 1, cost = 0;
        for (var month = 1; month <= Months; month++)
        {
            market = Next(market, 0, draw);
            var price = market.Equity + market.Bonds;
            var (account, withdrawal) = (units * price, 0.05 * Month * benefit);
            var lapses = Real.Where(account > benefit, 0.08 * Month, 0.02 * Month);
            var deaths = 0.005 * Month * Math.Pow(1.09, month * Month);
            inForce *= 1 - deaths - lapses - (Month * market.Rate);
            cost += inForce * (Real.Max(withdrawal - account, 0) - (0.01 * Month * account));
            units = Real.Max(account - withdrawal, 0) / price;
            if (month % 12 == 0)
                benefit = Real.Max(benefit, account);
        }

        return cost;
    }

    private static Market Next(Market now, double premium, Draw draw)
    {
        var (first, second, third, fourth) = (draw.Normal(), draw.Normal(), draw.Normal(), draw.Normal());
        var varianceShock = (-0.6 * first) + (0.8 * second);
        var rateShock = (0.28 * first) + (0.96 * third);
        var bondShock = (-0.8 * rateShock) + (0.6 * fourth);
        var variance = Real.Max(now.Variance, 0);
        var deviation = Real.Sqrt(Month * variance);
        return new Market(
            now.Equity * Real.Exp((Month * (now.Rate + premium - (0.5 * variance))) + (deviation * first)),
            now.Bonds * Real.Exp((Month * (now.Rate - 0.00125)) + (0.05 * Math.Sqrt(Month) * bondShock)),
            now.Rate + (0.15 * Month * (0.03 - now.Rate)) + (0.01 * Math.Sqrt(Month) * rateShock),
            now.Variance + (2 * Month * (0.04 - variance)) + (0.3 * deviation * varianceShock));
    }

    private sealed record Market(Real Equity, Real Bonds, Real Rate, Real Variance);
}
