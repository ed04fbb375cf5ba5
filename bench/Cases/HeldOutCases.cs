using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Problems that played no part in the design of the default method. No constant may be tuned on them.</summary>
internal static class HeldOutCases
{
    public static IEnumerable<Case> All => [WorstOfFive(), Convexity(), Pandemic(), AveragePut(), Longevity()];

    private static double Above(double z) => Normal.CDF(0, 1, -z);

    /// <summary>The largest of five lognormal claims, which develops by a lognormal factor.</summary>
    private static Case WorstOfFive()
    {
        var model = NestedModel.Create(
            draw => Enumerable.Range(0, 5).Select(_ => 100 * Real.Exp(0.3 * draw.Normal())).Aggregate(Real.Max),
            (claim, draw) => claim * Real.Exp((0.6 * draw.Normal()) - 0.18));
        var quantile = 100 * Math.Exp(0.3 * Normal.InvCDF(0, 1, Math.Pow(0.995, 0.2)));
        return new("worst-of-five", model, Goal.Rmse(1), (ValueAtRisk(0.995), quantile));
    }

    /// <summary>A book that is short the convexity of three rate factors, so that its loss is chi-squared.</summary>
    private static Case Convexity()
    {
        var model = NestedModel.Create(
            draw => (Level: draw.Normal(), Slope: draw.Normal(), Bend: draw.Normal()),
            (rates, draw) => Square(rates.Level + draw.Normal()) + Square(rates.Slope + (2 * draw.Normal()))
                + Square(rates.Bend + (0.5 * draw.Normal())) - 5.25);
        var shortfall = 3 * (1 - ChiSquared.CDF(5, ChiSquared.InvCDF(3, 0.975))) / 0.025;
        return new("convexity", model, Goal.Rmse(0.05), (ExpectedShortfall(0.975), shortfall));
    }

    /// <summary>Market risk, and a pandemic once in 100 years with an exponential size. A path counts the deaths.</summary>
    private static Case Pandemic()
    {
        var model = NestedModel.Create(
            draw => (Market: 10 * draw.Normal(), Deaths: 50 - (draw.Bernoulli(0.01) * 40 * Real.Log(draw.Uniform()))),
            (year, draw) => year.Market + draw.Poisson(year.Deaths) - 50);
        static double Tail(double loss) =>
            Above(loss / 10) + (0.01 * Math.Exp((1.0 / 32) - (loss / 40)) * Above(0.25 - (loss / 10)));
        var quantile = Brent.FindRoot(loss => Tail(loss) - 0.005, 0, 200, 1e-12);
        return new("pandemic", model, Goal.Rmse(0.3), (ValueAtRisk(0.995), quantile));
    }

    /// <summary>A sold put on the geometric average of 12 monthly prices, which is lognormal.</summary>
    private static Case AveragePut()
    {
        const int Months = 12;
        var step = 0.25 / Math.Sqrt(Months);
        var deviation = step * Math.Sqrt((Months + 1.0) * ((2 * Months) + 1) / (6 * Months));
        var model = OneFactor((market, draw) =>
        {
            Real logPrice = 0.15 * market, sum = 0;
            for (var month = 0; month < Months; month++) sum += logPrice += step * draw.Normal();
            return Real.Max(80 - (100 * Real.Exp(sum / Months)), 0);
        });
        var forward = 100 * Math.Exp((0.15 * Normal.InvCDF(0, 1, 0.01)) + (deviation * deviation / 2));
        return new("average-put", model, Goal.Rmse(0.04), (ValueAtRisk(0.99), Put(forward, 80, deviation)));
    }

    /// <summary>Annuities whose value is lognormal in 20 factors of falling weight. A path's noise is exponential.</summary>
    private static Case Longevity()
    {
        double[] loadings = [.. Enumerable.Range(1, 20).Select(rank => 0.06 / rank)];
        var model = NestedModel.Create(
            draw => 100 * Real.Exp(Sum(loadings.Length, factor => loadings[factor] * draw.Normal())),
            (value, draw) => value * (0.8 - (0.2 * Real.Log(draw.Uniform()))));
        var deviation = Math.Sqrt(loadings.Sum(loading => loading * loading));
        return new("longevity", model, Goal.Rmse(3e-5), (Exceedance(126), Above(Math.Log(1.26) / deviation)));
    }
}
