using MathNet.Numerics.Distributions;
using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Ordinary problems on which a sample can look sound and be wrong.</summary>
internal static class DeceptiveCases
{
    private static readonly double Z995 = Normal.InvCDF(0, 1, 0.995), Week = 0.2 * Math.Sqrt(5.0 / 252);

    public static IEnumerable<Case> All =>
    [
        // The density has a spike beside the threshold.
        BuiltIn("life", ExpectedShortfall(0.7), Goal.Rmse(0.35)),

        // A series system with four ways to fail. The value is from quadrature in the rotated axes.
        new("fourbranch", FourBranch(idle: 0), Goal.Rmse(5e-7), (Cdf(0), 1.31710863e-5)),
        new("fourbranch, 28 idle factors", FourBranch(idle: 28), Goal.Rmse(5e-7), (Cdf(0), 1.31710863e-5)),

        // Market risk, and a reinsurer that defaults once in 10,000 years. The loss is a mixture of two normal laws.
        new("reinsurer", Reinsurer(), Goal.Rmse(3), (ExpectedShortfall(0.995), 344.03315), (ValueAtRisk(0.995), 258.27729)),

        // A loan guarantee that pays 1,000 on default, with a random discount or a small linear position.
        new("guarantee", OneFactor((y, draw) => Default(y, draw) * Real.Exp(-0.03 + (0.01 * draw.Normal()))), Goal.Rmse(1),
            (ValueAtRisk(0.995), 1000 * Normal.CDF(0, 1, (0.5 * Z995) - 2.5) * Math.Exp(-0.02995))),
        new("guarantee-linear", OneFactor((y, draw) => Default(y, draw) + y), Goal.Rmse(1),
            (ValueAtRisk(0.995), Z995 + (1000 * Normal.CDF(0, 1, (0.5 * Z995) - 2.5)))),

        // A hedged short digital. Its 95% quantile, from a grid, lies just above a local maximum of the loss.
        new("digital95", Digital(), Goal.Rmse(0.15), (ValueAtRisk(0.95), 24.2260), (ExpectedShortfall(0.95), 36.4548)),
        new("digital97", Digital(), Goal.Rmse(0.15),
            (ValueAtRisk(0.97), 1074 - (1100 * Math.Exp(Week * (Normal.InvCDF(0, 1, 0.03) - (Week / 2)))))),

        // Poisson(20) lognormal events. The values are from a tilted FFT.
        new("oprisk", OperationalRisk(), Goal.Rmse(8e6), (ValueAtRisk(0.999), 2.554893e8), (ValueAtRisk(0.99), 8.72824e7)),

        // A short straddle after a Heston year. The values are from 1e7 scenarios with the closed-form inner value, to 0.05.
        new("heston", Heston(), Goal.Rmse(0.5), (ValueAtRisk(0.995), 61.031), (ExpectedShortfall(0.995), 68.492)),

        // Giles and Haji-Ali's book of 1,024 options on four assets, of which a path prices one. The value is from the
        // Black-Scholes prices on scrambled Sobol scenarios, to 1e-5.
        new("manyoptions", ManyOptions(), Goal.Rmse(0.002), (Exceedance(222.165), 0.01), (ValueAtRisk(0.99), 222.165)),
        new("manyoptions", ManyOptions(), Goal.Rmse(0.004), (Exceedance(222.165), 0.01), (ValueAtRisk(0.99), 222.165)),

        // Poisson claims, less an index cover of 1 in excess of 160, which leaves an atom of 0.075% there.
        new("atom-small", IndexCover(), Goal.Rmse(1.5e-4), (Exceedance(160), Normal.CDF(0, 1, -Math.Log(1.61) / 0.2))),

        // A Pareto index of 1.1 gives an infinite variance.
        new("pareto11", Catastrophe(), Goal.Rmse(25), (ExpectedShortfall(0.995), 11 * Math.Pow(0.005, -1 / 1.1))),
    ];

    private static Case BuiltIn(string name, Target target, Goal goal) =>
        new(name, BuiltInModel.Create(name).Model, goal, (target, BuiltInModel.Create(name).Exact(target)!.Value));

    private static Real Default(Real factor, Draw draw) => 1000 * draw.Bernoulli(Real.NormalCdf((0.5 * factor) - 2.5));

    private static NestedModel FourBranch(int idle) => NestedModel.Create(
        draw =>
        {
            var (a, b) = (draw.Normal(), draw.Normal());
            var unused = Enumerable.Range(0, idle).Aggregate((Real)0, (sum, _) => sum + (1e-9 * draw.Normal()));
            var curved = 4.4 + (0.1 * (a - b) * (a - b)) - (Real.Abs(a + b) / Math.Sqrt(2));
            return Real.Min(curved, (9 / Math.Sqrt(2)) - Real.Abs(a - b)) + unused;
        },
        (margin, draw) => margin + draw.Normal());

    private static NestedModel Reinsurer() => NestedModel.Create(
        draw => (100 * draw.Normal()) + (3000 * draw.Bernoulli(1e-4)), (loss, draw) => loss + (100 * draw.Normal()));

    private static NestedModel Digital()
    {
        var day = 0.2 * Math.Sqrt(1.0 / 252);
        return NestedModel.Create(
            draw => 100 * Real.Exp(Week * (draw.Normal() - (Week / 2))),
            (spot, draw) =>
                Real.Where(spot * Real.Exp(day * (draw.Normal() - (day / 2))) > 102, 100, 0) - (11 * (spot - 100)) - 26);
    }

    private static ScalarModel OperationalRisk() => ScalarModel.Create(
        draw =>
        {
            var total = 0.0;
            for (var events = draw.Poisson(20); events > 0; events--) total += 1e5 * Math.Exp(2 * draw.Normal());
            return total;
        },
        (booked, draw) => booked * Math.Exp((0.3 * draw.Normal()) - 0.045));

    private static NestedModel Heston() => NestedModel.Create(
        draw =>
        {
            const int Steps = 26;
            Real logSpot = 0, variance = 0.04;
            for (var step = 0; step < Steps; step++)
            {
                var (shared, own, now) = (draw.Normal(), draw.Normal(), Real.Max(variance, 0));
                logSpot += ((0.05 - (now / 2)) / Steps) + (Real.Sqrt(now / Steps) * ((Math.Sqrt(0.51) * own) - (0.7 * shared)));
                variance += (2 * (0.04 - now) / Steps) + (0.6 * Real.Sqrt(now / Steps) * shared);
            }

            var forward = 0.04 + ((Real.Max(variance, 0) - 0.04) * (1 - Math.Exp(-2)) / 2);
            return (Spot: 100 * Real.Exp(logSpot), Deviation: Real.Sqrt(forward));
        },
        (year, draw) => Real.Abs((year.Spot * Real.Exp(year.Deviation * (draw.Normal() - (year.Deviation / 2)))) - 100));

    private static NestedModel ManyOptions()
    {
        const int Options = 1024, Assets = 4;
        static double[] Column(double step, Func<double, double> f) =>
            [.. Enumerable.Range(0, Options).Select(option => f(option * step % 1))];
        static Real Spot(int asset, Real normals) =>
            100 * Real.Exp(((0.2 + (0.05 * asset)) * 0.1 * normals) - (0.01 * Math.Pow(0.2 + (0.05 * asset), 2)));
        var (strikes, terms) = (Column(0.6180339887, u => 80 + (40 * u)), Column(0.4142135624, u => 0.1 + (1.9 * u)));
        var (sizes, sides) = (Column(0.7320508076, u => (2 * u) - 0.7), Column(0.2360679775 * 3.3, u => u < 0.3 ? 1 : -1));
        return NestedModel.Create(
            draw =>
            {
                var market = draw.Normal();
                return Enumerable.Range(0, Assets).Select(asset => Spot(asset, market + draw.Normal())).ToArray();
            },
            (spots, draw) =>
            {
                var option = Real.Floor(Options * draw.Uniform());
                var asset = option - (Assets * Real.Floor(option / Assets));
                var deviation = (0.2 + (0.05 * asset)) * Real.Sqrt(Real.Lookup(terms, option));
                var growth = Real.Exp(deviation * (draw.Normal() - (deviation / 2)));
                Real Payoff(Real spot) =>
                    Real.Max(Real.Lookup(sides, option) * ((spot * growth) - Real.Lookup(strikes, option)), 0);
                var change = Payoff(100) - Payoff(Sum(Assets, at => Real.Where(asset == at, spots[at], 0)));
                return Options * Real.Lookup(sizes, option) * change;
            });
    }

    private static NestedModel IndexCover() => NestedModel.Create(
        draw => 100 * Real.Exp(0.2 * draw.Normal()), (mean, draw) => draw.Poisson(mean) - Real.Min(Real.Max(mean - 160, 0), 1));

    private static NestedModel Catastrophe() => NestedModel.Create(
        draw => Real.Pow(draw.Uniform(), -1 / 1.1), (loss, draw) => loss * Real.Exp((0.3 * draw.Normal()) - 0.045));
}
