using MathNet.Numerics.Distributions;

namespace Mlmc.Bench;

/// <summary>The models of <see cref="LiteratureCases"/>.</summary>
internal static class LiteratureModels
{
    private const double Volatility = 0.2, Horizon = 1.0 / 52, Remaining = (1.0 / 12) - Horizon;

    public static Real Square(Real x) => x * x;

    public static Real Sum(int count, Func<int, Real> term) => Enumerable.Range(0, count).Select(term).Aggregate((a, b) => a + b);

    /// <summary>Black-Scholes with no rates, where the logarithm of the stock has some deviation.</summary>
    public static double Put(double stock, double strike, double deviation) =>
        (strike * Normal.CDF(0, 1, (deviation / 2) - (Math.Log(stock / strike) / deviation)))
        - (stock * Normal.CDF(0, 1, (-deviation / 2) - (Math.Log(stock / strike) / deviation)));

    public static Model OneFactor(Func<Real, Draw, Real> inner) => NestedModel.Create(draw => draw.Normal(), inner);

    public static Model StudentT(Func<Draw, Real> chiSquared) =>
        NestedModel.Create(draw => draw.Normal() / Real.Sqrt(chiSquared(draw) / 3), (x, draw) => x + (2 * draw.Normal()));

    public static Real LongCall(Real y, Draw draw) =>
        31.084348322064847 - Real.Max((100 * Real.Exp((0.5 * y) - 0.125 + (0.8 * draw.Normal()) - 0.32)) - 100, 0);

    public static Real DeepPutBook(Real y, Draw draw) =>
        -y + (2000 * Real.Max(65 - (100 * Real.Exp((0.04 * y) + (0.1 * draw.Normal()) - 0.005)), 0));

    /// <summary>A guaranteed minimum maturity benefit.</summary>
    public static Model Guarantee(int steps) => NestedModel.Create(
        draw => 100 * Real.Exp(0.05 + (0.18 / Math.Sqrt(steps) * Sum(steps, _ => draw.Normal()))),
        (fund, draw) => Real.Max(100 - (fund * Real.Exp((0.4 * draw.Normal()) - 0.08)), 0));

    /// <summary>Long, long and short, knocked out from the horizon on.</summary>
    public static Model DownAndOutPuts() => NestedModel.Create(StockAtHorizon, (stock, draw) =>
    {
        var (end, least) = EndAndExtreme(stock, draw, 0.03, -1);
        Real Leg(double strike, double barrier) => Real.Where(least > barrier, Real.Max(strike - end, 0), 0);
        return 2.2278 - (Math.Exp(-0.03 * Remaining) * (Leg(101, 91) + Leg(110, 100) - Leg(114.5, 104.5)));
    });

    public static Model UpAndOutCalls() => NestedModel.Create(StockAtHorizon, (stock, draw) =>
    {
        var (end, most) = EndAndExtreme(stock, draw, 0.05, 1);
        var payoff = Real.Where(most < 120, Sum(3, at => Real.Max(end - (90 + (10 * at)), 0)), 0);
        return 12.546492768 - (Math.Exp(-0.05 * Remaining) * payoff);
    });

    /// <summary>
    /// The BKOC model, learning X5 and X14: the first treatment's net benefit less the second's. X5, X7, X14 and X16 have
    /// pairwise correlations of 0.6.
    /// </summary>
    public static Model MedicalDecision() => NestedModel.Create(
        draw => draw.Normal() is var a ? (A: a, B: (0.6 * a) + (0.8 * draw.Normal())) : default,
        (known, draw) =>
        {
            Real X(double mean, double deviation) => mean + (deviation * draw.Normal());
            var shared = (0.375 * (known.A + known.B)) + (Math.Sqrt(0.15) * draw.Normal());
            Real Years(double deviation) => 3 + (deviation * (shared + (Math.Sqrt(0.4) * draw.Normal())));
            Real SideEffects(double chance, double deviation) => X(chance, deviation) * X(-0.1, 0.02) * X(0.5, 0.2);
            var day = X(400, 200);
            return (1e4 * (((0.7 + (0.1 * known.A)) * X(0.3, 0.1) * Years(0.5)) + SideEffects(0.25, 0.1)))
                - X(1000, 1) - (X(0.1, 0.02) * X(5.2, 1) * day)
                - (1e4 * (((0.8 + (0.1 * known.B)) * X(0.3, 0.05) * Years(1)) + SideEffects(0.2, 0.05)))
                + X(1500, 1) + (X(0.08, 0.02) * X(6.1, 1) * day);
        });

    /// <summary>Delta-hedged short straddles on assets with a correlation of 0.3.</summary>
    public static Model HedgedStraddles(int assets)
    {
        var (near, far, whole) = (0.3 * Math.Sqrt(0.04), 0.3 * Math.Sqrt(0.06), 0.3 * Math.Sqrt(0.1));
        var (price, delta) = (2 * Put(100, 100, whole), (2 * Normal.CDF(0, 1, whole / 2)) - 1);
        Real[] Moves(Draw draw, double deviation)
        {
            var common = Math.Sqrt(0.3) * draw.Normal();
            return [.. Enumerable.Range(0, assets).Select(_ =>
                Real.Exp((deviation * (common + (Math.Sqrt(0.7) * draw.Normal()))) - (deviation * deviation / 2)))];
        }

        return NestedModel.Create(draw => Moves(draw, near), (stocks, draw) =>
        {
            var later = Moves(draw, far);
            var straddles = Sum(assets, at => Real.Abs((stocks[at] * later[at]) - 1));
            return (100 * (straddles - (delta * Sum(assets, at => stocks[at] - 1))) / assets) - price;
        });
    }

    /// <summary>100 obligors default in the outer step. A path draws the recovery, and the next period's factor.</summary>
    public static Model CreditPortfolio() => NestedModel.Create(
        draw =>
        {
            var factor = draw.Normal();
            Real Defaults(int _) =>
                Real.Where((Math.Sqrt(0.2) * factor) + (Math.Sqrt(0.8) * draw.Normal()) < -2.0537489106, 1, 0);
            return (Factor: factor, Defaults: Sum(100, Defaults));
        },
        (year, draw) =>
        {
            var severity = Real.NormalCdf(0.3 + (0.5 * draw.Normal()));
            var nextFactor = (0.5 * year.Factor) + (Math.Sqrt(0.75) * draw.Normal());
            var chance = Real.NormalCdf((-2 - (Math.Sqrt(0.2) * nextFactor)) / Math.Sqrt(0.8));
            return severity * (year.Defaults + ((100 - year.Defaults) * chance));
        });

    /// <summary>For the information gain of θ + e: the likelihood of a fresh prior draw, over that of the true θ.</summary>
    public static Model LikelihoodRatio() => NestedModel.Create(
        draw => (Theta: draw.Normal(), Error: draw.Normal()),
        (truth, draw) => Real.Exp((Square(truth.Error) - Square(truth.Theta - draw.Normal() + truth.Error)) / 2));

    /// <summary>The Ishigami function with a = 7 and b = 0.1, centred, given its first angle.</summary>
    public static Model Ishigami()
    {
        static double Angle(ScalarDraw draw) => Math.PI * ((2 * draw.Uniform()) - 1);
        return ScalarModel.Create(
            draw => Math.Sin(Angle(draw)),
            (sine, draw) => (sine * (1 + (0.1 * Math.Pow(Angle(draw), 4)))) + (7 * Math.Pow(Math.Sin(Angle(draw)), 2)) - 3.5);
    }

    private static Real StockAtHorizon(Draw draw) =>
        100 * Real.Exp(((0.08 - (Volatility * Volatility / 2)) * Horizon) + (Volatility * Math.Sqrt(Horizon) * draw.Normal()));

    /// <summary>The stock at maturity, and its highest or lowest value on the way, from the Brownian bridge.</summary>
    private static (Real End, Real Extreme) EndAndExtreme(Real stock, Draw draw, double rate, int sign)
    {
        var move = ((rate - (Volatility * Volatility / 2)) * Remaining) + (Volatility * Math.Sqrt(Remaining) * draw.Normal());
        var range = Real.Sqrt((move * move) - (2 * Volatility * Volatility * Remaining * Real.Log(draw.Uniform())));
        return (stock * Real.Exp(move), stock * Real.Exp((move + (sign * range)) / 2));
    }
}
