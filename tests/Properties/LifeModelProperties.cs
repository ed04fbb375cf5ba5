using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using MathNet.Numerics.Statistics;
using Mlmc.Kernels;
using Mlmc.Models;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Properties;

[Properties(Replay = "(20251018,7)", MaxTest = 60, QuietOnSuccess = true)]
public class LifeModelProperties
{
    // A sound simulation strays further than this many standard errors once in 1.7 million checks.
    private const double Tolerance = 5;

    // The room for rounding, on a reserve of up to 2,000, where there is no noise.
    private const double Rounding = 1e-8;

    private static readonly StreamId Stream = new(Seed: 1, Stage: 0, Level: 1);

    [Property]
    public Property Paths_average_to_the_closed_form_loss() =>
        Prop.ForAll(Contracts(), Tenths(-30, 30), (contract, normal) =>
        {
            const int blocks = 512;
            var means = Sample(contract, new(Stream, 0, 1, [normal], blocks, blocks * 128, 0, 1));
            AssertMean(contract.Law().Loss(normal), means);
        });

    // With the drift at the rate, own funds are a martingale once discounted, which checks OF_0 against the simulation.
    [Property]
    public Property Own_funds_earn_the_rate_under_the_pricing_measure() => Prop.ForAll(Contracts(), contract =>
    {
        const int scenarios = 65_536;
        var outer = Streams.OuterNormals(Stream, 0, scenarios, 1);
        var losses = Sample(contract with { Drift = contract.Rate }, new(Stream, 0, scenarios, outer, 1, 1, 0, 1));
        AssertMean(contract.InitialOwnFunds * (1 - Math.Exp(contract.Rate)), losses);
    });

    // The loss need not fall as the stock rises. A grid of equal masses errs by at most one point at each of four crossings.
    [Property]
    public Property The_exact_quantile_has_its_share_of_scenarios_below_it()
    {
        const int points = 4000;
        var grid = Enumerable.Range(0, points)
            .Select(point => MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (point + 0.5) / points)).ToArray();
        return Prop.ForAll(Contracts(), Tenths(1, 999), (contract, percent) =>
        {
            var (law, level) = (contract.Law(), percent / 100);
            var (quantile, losses) = (law.Quantile(level), Array.ConvertAll(grid, law.Loss));
            var (below, upTo) = (losses.Count(x => x < quantile - Rounding), losses.Count(x => x <= quantile + Rounding));
            Assert.InRange(level * points, below - 4, upTo + 4);
        });
    }

    private static double[] Sample(LifeContract contract, InnerRequest request) =>
        TracedSource.For(contract.Simulation()).Sample(request, CancellationToken.None);

    private static void AssertMean(double expected, double[] sample) =>
        Assert.Equal(expected, sample.Mean(), (Tolerance * sample.StandardDeviation() / Math.Sqrt(sample.Length)) + Rounding);

    private static Arbitrary<double> Tenths(int least, int most) => Arb.From(
        Gen.Choose(least, most).Select(tenths => tenths / 10.0),
        value => new[] { Math.Round(value) }.Where(whole => whole != value && whole * 10 >= least && whole * 10 <= most));

    // A contract shrinks towards the paper's, one parameter at a time.
    private static Arbitrary<LifeContract> Contracts() => Arb.From(
        from rate in Percent(-2, 8)
        from volatility in Percent(0, 30)
        from drift in Percent(-5, 15)
        from horizon in Gen.Choose(1, 15)
        from guaranteed in Percent(-3, 5)
        from sharing in Gen.OneOf(Percent(0, 100), Gen.Elements(0.0, 1.0))
        from deaths in Gen.OneOf(Percent(0, 30), Gen.Elements(0.0, 1.0))
        from reserve in Gen.Choose(1, 2000)
        select new LifeContract(rate, volatility, drift, horizon, guaranteed, sharing, deaths, reserve),
        contract => new[]
        {
            contract with { Rate = 0.05 },
            contract with { Volatility = 0.15 },
            contract with { Drift = 0.08 },
            contract with { Horizon = Math.Max(1, contract.Horizon - 1) },
            contract with { GuaranteedRate = 0 },
            contract with { ProfitSharing = 0.85 },
            contract with { DeathRate = 0.02 },
            contract with { Reserve = 1000 },
        }.Where(simpler => simpler != contract));

    private static Gen<double> Percent(int least, int most) => Gen.Choose(least, most).Select(percent => percent / 100.0);
}
