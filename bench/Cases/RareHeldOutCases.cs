using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;
using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Rare payoffs that played no part in the design of their search. No constant may be tuned on them.</summary>
internal static class RareHeldOutCases
{
    public static IEnumerable<Case> All => [Strangle(), KnockIn(), CatastropheLayer()];

    private static double Above(double z) => Normal.CDF(0, 1, -z);

    /// <summary>E[(Z − k)⁺].</summary>
    private static double Beyond(double k) => Normal.PDF(0, 1, k) - (k * Above(k));

    /// <summary>Sold options far out on both sides of a rate that moves in 24 steps. The scenario sets its volatility.</summary>
    private static Case Strangle()
    {
        var model = OneFactor((market, draw) =>
        {
            var rate = Real.Exp(0.05 * market) * Sum(24, _ => draw.Normal()) / Math.Sqrt(24);
            return market + draw.Normal() + (2e4 * Real.Max(rate - 4.6, 0)) + (5e4 * Real.Max(-rate - 4.9, 0));
        });
        static double Options(double spread) => spread * ((2e4 * Beyond(4.6 / spread)) + (5e4 * Beyond(4.9 / spread)));
        static double Loss(double market) => market + Options(Math.Exp(0.05 * market));
        var tail = SimpsonRule.IntegrateComposite(z => Loss(z) * Normal.PDF(0, 1, z), Normal.InvCDF(0, 1, 0.99), 9, 4000);
        return new("strangle", model, Goal.Rmse(0.02), (ExpectedShortfall(0.99), tail / 0.01));
    }

    /// <summary>
    /// A note that is wiped out if a price ever touches a far barrier, in a scalar model. Each of 50 steps draws its end and then
    /// its lowest point, so the reflection principle gives the chance exactly.
    /// </summary>
    private static Case KnockIn()
    {
        const int Steps = 50;
        var model = ScalarModel.Create(draw => draw.Normal(), (market, draw) =>
        {
            var (level, lowest) = (0.0, 0.0);
            for (var step = 0; step < Steps; step++)
            {
                var move = draw.Normal() / Math.Sqrt(Steps);
                var dip = (move - Math.Sqrt((move * move) - (2 * Math.Log(draw.Uniform()) / Steps))) / 2;
                lowest = Math.Min(lowest, level + dip);
                level += move;
            }

            return market + (0.5 * level) + (lowest < (0.1 * market) - 4.5 ? 2e4 : 0);
        });
        var quantile = Normal.InvCDF(0, 1, 0.995);
        return new("knock-in", model, Goal.Rmse(0.02), (ValueAtRisk(0.995), quantile + (4e4 * Above(4.5 - (0.1 * quantile)))));
    }

    /// <summary>A cover of Pareto claims above 500, in each of 10 years. A climate factor scales the claims.</summary>
    private static Case CatastropheLayer()
    {
        var model = NestedModel.Create(
            draw => (Market: draw.Normal(), Climate: draw.Normal()),
            (year, draw) => year.Market + draw.Normal() + Sum(10, _ =>
                Real.Min(Real.Max((Real.Exp(0.15 * year.Climate) * Real.Pow(draw.Uniform(), -0.5)) - 500, 0), 4500) * 5));
        static double Cover(double climate) => 50 * Math.Exp(0.3 * climate) * ((1.0 / 500) - (1.0 / 5000));
        static double Tail(double loss) =>
            SimpsonRule.IntegrateComposite(z => Above(loss - Cover(z)) * Normal.PDF(0, 1, z), -9, 9, 4000);
        var quantile = Brent.FindRoot(loss => Tail(loss) - 0.005, 0, 10, 1e-12);
        return new("catastrophe layer", model, Goal.Rmse(0.01), (ValueAtRisk(0.995), quantile));
    }
}
