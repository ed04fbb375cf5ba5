using Mlmc;
using Mlmc.Models;
using Mlmc.Randomness;
using Unit.Kernels;

namespace Unit.Models;

public class BuiltInModelTests
{
    // Each tolerance is one unit in the last digit of the reference, which was computed independently.
    [Theory]
    [InlineData("life", 0.995, 252.7587388149, 1e-10)]
    [InlineData("life", 0.99, 225.0039177, 1e-7)]
    [InlineData("gaussian", 0.975, 1.9599639845, 1e-10)]
    [InlineData("quadratic", 0.975, 0.0804777237, 1e-10)]
    [InlineData("put", 0.99, 1.2205340475, 1e-10)]
    [InlineData("annuity", 0.95, 25.479238936, 1e-9)]
    public void The_value_at_risk_is_the_reference_value(string name, double level, double expected, double tolerance)
    {
        var law = BuiltInModel.Create(name).Law;
        Assert.Equal(expected, law.Quantile(level), tolerance);
        Assert.Equal(level, law.Cdf(law.Quantile(level)), 1e-13);
        Assert.Equal(1 - level, law.Exceedance(law.Quantile(level)), 1e-13);
    }

    [Theory]
    [InlineData("life", 0.995, 285.8128177, 1e-7)]
    [InlineData("gaussian", 0.975, 2.3378027922, 1e-10)]
    [InlineData("quadratic", 0.975, 0.1160451302, 1e-10)]
    [InlineData("put", 0.99, 1.29879, 1e-5)]
    [InlineData("annuity", 0.95, 28.50009, 1e-5)]
    public void The_expected_shortfall_is_the_reference_value(string name, double level, double expected, double tolerance)
    {
        var law = BuiltInModel.Create(name).Law;
        var quantile = law.Quantile(level);
        Assert.Equal(expected, quantile + (law.Excess(quantile) / (1 - level)), tolerance);
    }

    [Fact]
    public void The_closed_forms_behind_them_are_the_reference_values()
    {
        var life = new LifeContract(0.05, 0.15, 0.08, 10, 0, 0.85, 0.02, 1000);
        Assert.Equal(1.0690217851, life.ExpectedGrowth, 1e-10);
        Assert.Equal(-166.2503227346, life.InitialOwnFunds, 1e-10);
        Assert.Equal(1.32438e-4, (life.Law().Cdf(252.7597388149) - life.Law().Cdf(252.7577388149)) / 0.002, 1e-9);
        Assert.Equal(1.6691197427, new LongPut(100, 95, 0.25, 1.0 / 52, 0.08, 0.03, 0.2).PriceToday, 1e-10);
    }

    [Theory]
    [InlineData("life", "horizon", 10)]
    [InlineData("gaussian", "outer-sd", 3)]
    [InlineData("quadratic", "t", 0.3)]
    [InlineData("put", "strike", 105)]
    [InlineData("annuity", "inner-sd", 0.3)]
    public void The_paths_average_to_the_exact_loss_in_each_scenario(string name, string parameter, double value)
    {
        const int scenarios = 8, blocks = 256;
        var model = Create(name, parameter, value);
        var means = model.Model.Source().Means(scenarios, blocks * 512, blocks);
        foreach (var (scenario, normal) in Streams.OuterNormals(Samples.Main, 0, scenarios, 1).Index())
            Samples.AssertMean(model.Law.Loss(normal), means.Where((_, index) => index % scenarios == scenario));
    }

    [Fact]
    public void The_insurer_has_three_lines_ten_factors_and_no_exact_value()
    {
        var insurer = BuiltInModel.Create("insurer");
        var capital = insurer.Model.Estimate(Target.ValueAtRisk(0.995), Goal.Rmse(10), 1).Estimates[0];
        Assert.Null(insurer.Exact(capital.Target));
        Assert.Equal(["savings", "annuities", "protection"], capital.Contributions.Select(one => one.Name));
        Assert.Equal(10, capital.Factors.Length);
        Assert.InRange(capital.Factors.Single(one => one.Name == "credit spread").Percentile, 0.9, 1);
    }

    [Fact]
    public void The_gaussian_loss_keeps_its_variance_over_many_factors()
    {
        var source = Create("gaussian", "factors", 7).Model.Source();
        Assert.Equal(7, source.OuterDimension);
        Samples.AssertMean(1 + (1.0 / 4), source.Means(100_000, 4).Select(mean => mean * mean));
    }

    [Theory]
    [InlineData("life", "volatility", -0.1, "volatility must be a number from 0 to 2")]
    [InlineData("life", "horizon", 2.5, "horizon must be a whole number from 1 to 200")]
    [InlineData("life", "rate", double.NaN, "'rate=NaN' is not allowed")]
    [InlineData("annuity", "fund", double.PositiveInfinity, "fund must be a number from")]
    [InlineData("gaussian", "sigma", 1, "the parameters of gaussian are factors, inner-sd, outer-sd")]
    [InlineData("put", "horizon", 1, "horizon must be at most the maturity, 0.25")]
    [InlineData("call", "strike", 1, "one of life, gaussian, quadratic, put, annuity, insurer")]
    public void A_bad_parameter_is_refused_with_what_is_allowed(string name, string parameter, double value, string advice) =>
        Assert.Contains(advice, Assert.Throws<InvalidInputException>(() => Create(name, parameter, value)).Message);

    [Fact]
    public void Every_bad_parameter_is_reported_at_once()
    {
        var values = new Dictionary<string, double> { ["rate"] = 5, ["drift"] = 0, ["death-rate"] = -1 };
        var refusal = Assert.Throws<InvalidInputException>(() => BuiltInModel.Create("life", values));
        Assert.Equal(["rate=5", "death-rate=-1"], refusal.Faults.Select(fault => fault.Value));
    }

    [Fact]
    public void Every_parameter_is_recorded_and_changes_the_model() => Assert.All(BuiltInModel.Names, name =>
    {
        var standard = BuiltInModel.Create(name).Model;
        Assert.NotEmpty(standard.Parameters);
        foreach (var (parameter, value) in standard.Parameters)
        {
            var other = value == 0 ? 0.01 : value < 1 ? value / 2 : value + 1;
            var changed = Create(name, parameter, other).Model;
            Assert.Equal(other, changed.Parameters[parameter]);
            Assert.NotEqual(standard.Tape.Fingerprint(), changed.Tape.Fingerprint());
        }
    });

    private static BuiltInModel Create(string name, string parameter, double value) =>
        BuiltInModel.Create(name, new Dictionary<string, double> { [parameter] = value });
}
