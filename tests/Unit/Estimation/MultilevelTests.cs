using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Bench;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>The paper's methods with no constants given, and their pilot.</summary>
public class MultilevelTests
{
    private static readonly RunOptions Ml2r = new() { Method = Method.Ml2r };

    public static TheoryData<Target, double, double> Targets => new()
    {
        { Target.ValueAtRisk(0.99), 0.02, Normal.InvCDF(0, 1, 0.99) },
        { Target.ValueAtRisk(0.05), 0.02, Normal.InvCDF(0, 1, 0.05) },
        { Target.ValueAtRisk(0.5), 0.01, 0 },
        { Target.ExpectedShortfall(0.995), 0.03, Shortfall },
        { Target.Cdf(-2), 1e-3, Normal.CDF(0, 1, -2) },
        { Target.Exceedance(2), 1e-3, Normal.CDF(0, 1, -2) },
        { Target.Excess(1), 1e-3, Normal.PDF(0, 1, 1) - Normal.CDF(0, 1, -1) },
        { Target.Expectation(x => x * x), 0.005, 1 },
        { Target.Expectation(Math.Exp), 0.01, Math.Exp(0.5) },
    };

    [Theory]
    [MemberData(nameof(Targets))]
    public void Every_target_meets_a_goal_in_its_own_unit(Target target, double error, double exact)
    {
        foreach (var method in new[] { Method.Ml2r, Method.Mlmc, Method.Nested })
        {
            var result = Gaussian.Estimate(target, Goal.Rmse(error), 1, new() { Method = method });
            result.Estimates[0].AssertNear(exact, error);
            Assert.Equal((method, false), (result.Plan.Method, result.Codes().Contains("goal-missed")));
            Assert.True(result.Estimates[0].Error > error / 3);
        }
    }

    [Fact]
    public void A_budget_is_never_passed_and_mostly_spent()
    {
        foreach (var (method, budget, tau) in
            from method in new[] { Method.Auto, Method.Ml2r, Method.Mlmc, Method.Nested }
            from budget in new[] { 30, 999, 12_345, 1e5, 7e5 }
            from tau in new[] { 0, 2.5 }
            select (method, budget, tau))
        {
            var result = Gaussian.Estimate(Var, Goal.Budget(budget), 3, new() { Method = method, Tau = tau });
            Assert.InRange(result.Cost, 0.8 * budget, budget);
            Assert.True(result.InnerSamples <= result.Cost);
        }
    }

    /// <summary>The mean of K paths is normal with variance 1 + 1/K, so c1 = −q φ(q) / 2.</summary>
    [Fact]
    public void The_pilot_measures_the_constants_of_a_normal_model()
    {
        var pilot = Gaussian.Pilot(Target.Cdf(2), Goal.Budget(1e8), 1);
        double Cdf(double paths) => Normal.CDF(0, 1, 2 / Math.Sqrt(1 + (1 / paths)));
        Assert.All(pilot.Levels, level =>
        {
            Assert.Equal(Cdf(level.Inner) - Cdf(level.Inner / 2), level.Mean.Value, 4 * level.Mean.StandardError);
            Assert.Equal(2, level.StandardVariance / level.AntitheticVariance, 0.15);
        });
        Assert.Equal(-Normal.PDF(0, 1, 2), pilot.C1.Value, 4 * pilot.C1.StandardError);
        Assert.InRange(-pilot.Constants.C1, -pilot.C1.Value, -pilot.C1.Value + (2.001 * pilot.C1.StandardError));
        var below = Cdf(pilot.Levels[^1].Inner);
        Assert.Equal(below * (1 - below), pilot.Sigma2.Value, 4 * pilot.Sigma2.StandardError);
        Assert.Equal((1, 0.5), (Math.Round(pilot.Alpha.Value), Math.Round(2 * pilot.Beta.Value) / 2));
        Assert.InRange(pilot.Cost, 0.99e8, 1e8);
        Assert.Empty(pilot.Warnings);
    }

    [Fact]
    public void Large_inner_noise_raises_the_growth()
    {
        var result = Of((x, z) => x + (4 * z)).Estimate(Var, Goal.Rmse(0.06), 1, Ml2r);
        Assert.True(result.Plan.Constants.Growth > 16);
        result.Estimates[0].AssertNear(Quantile, 0.06);
    }

    [Fact]
    public void Given_constants_run_no_pilot_except_to_convert_money()
    {
        var options = new RunOptions { Constants = new(0.02, 0.006, 0.005) };
        var probability = Gaussian.Estimate(Target.Cdf(Quantile), Goal.Rmse(5e-4), 1, options);
        var money = Gaussian.Estimate(Var, Goal.Rmse(0.03), 1, options);
        Assert.Equal(Plan.For(options.Constants, Goal.Rmse(5e-4)).OrThrow(), probability.Plan);
        Assert.Equal(probability.Plan.ExactCost, probability.Cost);
        Assert.InRange(money.Cost - money.Plan.ExactCost, 1, money.Plan.ExactCost / 2);
    }

    [Fact]
    public void Constants_that_understate_the_bias_are_contradicted_and_the_interval_widens()
    {
        RunOptions options = new() { Method = Method.Nested, Constants = new(0.002, 0.02, 0.03) };
        var result = Gaussian.Estimate(Target.Cdf(2), Goal.Rmse(5e-4), 1, options);
        var trueBias = Normal.CDF(0, 1, 2) - Normal.CDF(0, 1, 2 / Math.Sqrt(1 + (1.0 / result.Plan.K)));
        Assert.Contains("bias-contradicted", result.Codes());
        Assert.InRange(Normal.CDF(0, 1, 2), result.Low, result.High);
        result.Estimates[0].AssertNear(Normal.CDF(0, 1, 2), trueBias);
    }

    [Fact]
    public void A_quantile_at_a_cap_warns_and_covers()
    {
        var result = HardModels.Capped(2.4).Model.Estimate(Var, Goal.Rmse(0.05), 1, Ml2r);
        Assert.NotEmpty(result.Warnings);
        Assert.InRange(2.4, result.Low, result.High);
    }

    [Fact]
    public void Rare_jumps_in_few_paths_warn() => Assert.Contains(
        "heavy-tails", HardModels.Jumps(0.001, 200).Model.Sample(Plan.ByHand(8, [20_000]).OrThrow(), [Var], 1).Codes());

    [Fact]
    public void Where_c1_vanishes_the_paths_do_not_fall_to_one() =>
        Assert.True(Gaussian.Estimate(Target.Cdf(0), Goal.Rmse(0.002), 1, Ml2r).Plan.K >= 2);
}
