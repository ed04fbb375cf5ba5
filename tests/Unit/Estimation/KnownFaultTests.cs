using MathNet.Numerics.Distributions;
using Mlmc;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>Inputs on which Monte Carlo and risk libraries are known to go wrong.</summary>
public class KnownFaultTests
{
    [Theory]
    [InlineData(Method.Ml2r, 1)]
    [InlineData(Method.Nested, 1)]
    [InlineData(Method.Tail, 2)]
    public void No_inner_noise_needs_about_one_path_a_scenario(Method method, long paths)
    {
        var result = Of((x, _) => x).Estimate([Var, Es], Goal.Rmse(0.02), 1, new() { Method = method });
        Assert.Equal((paths, 1, 0.0), (result.Plan.K, result.Plan.R, result.Estimates[0].BiasAllowance));
        result.Estimates[0].AssertNear(Quantile, 0.02);
        result.Estimates[1].AssertNear(Shortfall, 1.5 * 0.02);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Mlmc)]
    public void A_constant_is_exact(Method method)
    {
        Target[] targets = [Var, Es, Target.Expectation(x => x), Target.Excess(0)];
        var result = Of((_, _) => 0.1).Estimate(targets, null, 1, new() { Method = method });
        Assert.All(result.Estimates, estimate =>
        {
            Assert.Equal(0.1, estimate.Value, 1e-12);
            Assert.Equal((0, estimate.Value, estimate.Value), (estimate.StandardError, estimate.Low, estimate.High));
        });
        Assert.Equal(0.1, result.Value);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void A_large_offset_moves_the_result_and_keeps_its_error(Method method)
    {
        Result Run(double offset) =>
            Of((x, z) => offset + x + z).Estimate([Var, Es], Goal.Rmse(0.03), 1, new() { Method = method });
        foreach (var (near, far) in Run(0).Estimates.Zip(Run(1e9).Estimates))
        {
            Assert.Equal(near.Value, far.Value - 1e9, 0.01 * near.StandardError.Value);
            Assert.Equal(1, far.StandardError.Value / near.StandardError.Value, 0.01);
        }
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(1e200)]
    public void One_bad_path_in_a_million_fails_the_run_in_the_same_place_on_any_threads(double bad)
    {
        var model = NestedModel.Create(draw => draw.Normal(), (x, draw) => Real.Where(draw.Uniform() < 1e-6, bad, x));
        string Failure(int threads) => Assert.Throws<RunFailedException>(() =>
            model.Sample(Plan.ByHand(100, [200_000]).OrThrow(), [Var], 77, new() { Threads = threads })).Message;
        Assert.Matches(@"level 1, scenario \d+, with seed 77", Failure(1));
        Assert.Equal(Failure(1), Failure(5));
    }

    [Fact]
    public void A_model_that_throws_fails_the_run_with_its_cause()
    {
        var model = ScalarModel.Create(
            draw => draw.Normal(), (x, draw) => draw.Uniform() < 1e-5 ? throw new ArithmeticException("boom") : x);
        var failure = Assert.Throws<RunFailedException>(() => model.Estimate(Var, Goal.Budget(1e7), 5));
        Assert.Matches(@"level 1, scenario \d+.*seed 5", failure.Message);
        Assert.Equal("boom", failure.InnerException.Message);
    }

    [Theory]
    [InlineData(1, 8)]
    [InlineData(1001, 4)]
    [InlineData(70_001, 3)]
    public void Exactly_the_planned_scenarios_are_drawn(long scenarios, int threads)
    {
        var seen = new System.Collections.Concurrent.ConcurrentDictionary<double, bool>();
        var model = ScalarModel.Create(draw => draw.Normal() + draw.Normal(), (x, _) => seen.TryAdd(x, true) ? x : x);
        var plan = Plan.ByHand(2, [scenarios]).OrThrow();
        model.Sample(Plan.ByHand(2, [1]).OrThrow(), [Var], 2);
        seen.Clear();
        var result = model.Sample(plan, [Target.Expectation(x => x)], 1, new() { Threads = threads });
        Assert.Equal((scenarios, 2 * scenarios), (seen.Count, result.InnerSamples));
        Assert.Equal(seen.Keys.Average(), result.Value, 1e-12);
        Assert.Equal(scenarios == 1, result.StandardError is null);
        Assert.Equal(scenarios == 1, result.Codes().Contains("single-scenario"));
    }

    [Fact]
    public void A_hundred_scenarios_give_a_value_and_say_that_the_tail_is_unresolved()
    {
        var result = Gaussian.Sample(Plan.ByHand(32, [100]).OrThrow(), [Var, Es], 1);
        Assert.All(
            result.Estimates,
            estimate => Assert.Equal((true, double.PositiveInfinity), (double.IsFinite(estimate.Value), estimate.High)));
        Assert.Contains("tail-unresolved", result.Codes());
    }

    [Theory]
    [InlineData(Method.Auto, 50)]
    [InlineData(Method.Ml2r, 50)]
    [InlineData(Method.Auto, -50)]
    public void A_threshold_that_nothing_reaches_has_probability_zero_and_a_bound_above_it(Method method, double threshold)
    {
        var target = threshold > 0 ? Target.Exceedance(threshold) : Target.Cdf(threshold);
        var result = Gaussian.Estimate(target, Goal.Budget(1e6), 1, new() { Method = method });
        Assert.Equal((0, 0), (result.Value, result.Low));
        Assert.InRange(result.High, 3.0 / result.Plan.Levels[0].Outer, 1e-3);
    }

    [Fact]
    public void Shortfall_with_ties_at_the_quantile_is_the_average_of_the_quantiles_above()
    {
        var die = ScalarModel.Create(draw => Math.Floor(10 * draw.Uniform()) + 1, (face, _) => face);
        Target[] targets = [Target.ValueAtRisk(0.85), Target.ExpectedShortfall(0.85)];
        var result = die.Estimate(targets, Goal.Budget(3e5), 1, new() { Method = Method.Ml2r });
        Assert.Equal(9, result.Value);
        result.Estimates[1].AssertNear(((0.05 * 9) + (0.1 * 10)) / 0.15, 2 / Math.Sqrt(3e5));
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Tail)]
    [InlineData(Method.Nested)]
    public void A_goal_out_of_reach_is_refused_with_its_cost_after_a_small_pilot(Method method)
    {
        var drawn = 0L;
        var options = new RunOptions { Method = method, Progress = new Watch(progress => drawn = progress.Done) };
        var refusal = Assert.Throws<InvalidInputException>(() => Gaussian.Estimate(Var, Goal.Rmse(1e-10), 1, options));
        Assert.Matches(@"would cost \d\.\de\d\d.*1e15|no number of paths", refusal.Message);
        Assert.InRange(drawn, 1, 1_000_000);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void Digital_payoffs_put_the_means_on_a_lattice_and_the_interval_allows_for_it(Method method)
    {
        var digital = Of((x, z) => Real.Where((0.5 * x) + z > 2, 1, 0));
        var result = digital.Estimate(Var, Goal.Rmse(0.01), 1, new() { Method = method });
        Assert.True(result.High - result.Low >= 1.0 / result.Plan.Levels[^1].Inner);
        result.Estimates[0].AssertNear(Normal.CDF(0, 1, (0.5 * Quantile) - 2), 0.01);
    }

    /// <summary>With few paths, more than 1% of a put's scenarios have no payoff at all, and tie at its price.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Means_that_tie_by_chance_are_not_taken_for_a_loss_without_noise(long seed)
    {
        var (put, target) = (BuiltInModel.Create("put"), Target.ValueAtRisk(0.99));
        var result = put.Model.Estimate(target, Goal.Rmse(0.03), seed, new() { Method = Method.Ml2r });
        Assert.True(result.Plan.Levels[^1].Inner > 1);
        Assert.Equal(put.Exact(target).Value, result.Value, 4 * 0.03);
        Assert.InRange(result.High - result.Low, 0.03, 0.6);
    }
}
