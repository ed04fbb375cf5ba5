using Mlmc;
using Mlmc.Bench;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>
/// Problems on which a sample can look sound and be wrong: hidden regions, and bias that no expansion predicts.
/// </summary>
public class DeceptiveTests
{
    private static Case Named(string name) => DeceptiveCases.All.First(one => one.Name == name);

    [Theory]
    [InlineData("fourbranch", InnerSampling.Auto)]
    [InlineData("fourbranch", InnerSampling.Random)]
    [InlineData("fourbranch, 28 idle factors", InnerSampling.Auto)]
    [InlineData("reinsurer", InnerSampling.Auto)]
    [InlineData("reinsurer", InnerSampling.Random)]
    [InlineData("guarantee", InnerSampling.Auto)]
    [InlineData("guarantee-linear", InnerSampling.Auto)]
    [InlineData("digital97", InnerSampling.Random)]
    [InlineData("life", InnerSampling.Auto)]
    [InlineData("life", InnerSampling.Random)]
    [InlineData("oprisk", InnerSampling.Auto)]
    [InlineData("heston", InnerSampling.Auto)]
    public void The_default_meets_its_goal(string name, InnerSampling inner)
    {
        var problem = Named(name);
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 1, new() { Inner = inner });
        result.Estimates[0].AssertNear(problem.Known[0].Exact, problem.Goal.Error.Value);
    }

    // With this seed, the first round's means tie at the threshold.
    [Fact]
    public void A_round_with_too_few_paths_refuses_no_goal()
    {
        var (put, target) = (BuiltInModel.Create("put"), Target.ExpectedShortfall(0.7));
        put.Model.Estimate(target, Goal.Rmse(0.015), 24, new() { Method = Method.Ml2r })
            .Estimates[0].AssertNear(put.Exact(target).Value, 0.015);
    }

    // A plain sample misses the far tail, and is low by about a quarter.
    [Fact]
    public void A_shortfall_with_an_infinite_variance_is_drawn_far_enough_out()
    {
        var problem = Named("pareto11");
        problem.Model.Estimate(problem.Targets, problem.Goal, 1)
            .Estimates[0].AssertNear(problem.Known[0].Exact, 0.03 * problem.Known[0].Exact);
    }

    [Theory]
    [InlineData(InnerSampling.Auto)]
    [InlineData(InnerSampling.Random)]
    public void A_small_atom_under_counts_that_jump_is_found(InnerSampling inner)
    {
        var problem = Named("atom-small");
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 1, new() { Inner = inner });
        Assert.Contains("atom", result.Codes());
        Assert.InRange(problem.Known[0].Exact, result.Low, result.High);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void The_bias_beside_a_spike_is_measured_and_gets_more_paths(Method method)
    {
        var problem = Named("life");
        var result =
            problem.Model.Estimate(problem.Targets, problem.Goal, 1, new() { Method = method, Inner = InnerSampling.Random });
        Assert.False(result.Plan.Basis.Findings.IsSmooth);
        result.Estimates[0].AssertNear(problem.Known[0].Exact, problem.Goal.Error.Value);
    }

    // A Poisson(5) count is 12 at this level. Noise would put the quantile a third lower.
    [Theory]
    [InlineData(InnerSampling.Auto)]
    [InlineData(InnerSampling.Random)]
    public void A_loss_that_goes_in_steps_has_an_atom_at_its_quantile(InnerSampling inner)
    {
        var model = NestedModel.Create(draw => draw.Poisson(5), (count, draw) => count + (3 * draw.Normal()));
        var result = model.Estimate(Var, Goal.Rmse(0.05), 1, new() { Inner = inner });
        Assert.Contains("atom", result.Codes());
        Assert.InRange(12, result.Low, result.High);
    }

    // The steps at 12 and 13 lie ten deviations of a path from this threshold.
    [Fact]
    public void A_threshold_far_between_two_steps_has_no_atom()
    {
        var model = NestedModel.Create(draw => draw.Poisson(5), (count, draw) => count + (0.05 * draw.Normal()));
        var result = model.Estimate(Target.Exceedance(12.5), Goal.Rmse(5e-5), 1);
        Assert.Empty(result.Codes());
        result.Estimates[0].AssertNear(1 - MathNet.Numerics.Distributions.Poisson.CDF(5, 12), 5e-5);
    }

    [Theory]
    [InlineData(8192, 30, 1)]
    [InlineData(220_000, 12, 20)]
    public void The_search_for_many_further_targets_keeps_to_a_budget(double budget, int levels, double noise)
    {
        Target[] targets = [.. Enumerable.Range(0, levels).Select(at => Target.ValueAtRisk(1 - (0.02 * Math.Pow(0.7, at))))];
        Assert.InRange(Of((x, z) => x + (noise * z)).Estimate(targets, Goal.Budget(budget), 1).Cost, 0.8 * budget, budget);
    }

    [Fact]
    public void A_shortfall_at_a_cap_leaves_the_pool_and_warns()
    {
        var result = Of((x, z) => Real.Min(x, 2.4) + z)
            .Estimate(Target.ExpectedShortfall(0.995), Goal.Rmse(0.01), 1, new() { Inner = InnerSampling.Random });
        Assert.Equal(Method.Tail, result.Plan.Method);
        Assert.Contains("atom", result.Codes());
        Assert.InRange(2.4, result.Low, result.High);
    }

    // The gap makes the tail's scale look ten times too large, and parts the means as a lattice would.
    [Theory]
    [InlineData(InnerSampling.Auto, 3e7)]
    [InlineData(InnerSampling.Random, 1e9)]
    public void A_gap_just_beyond_the_quantile_keeps_its_goal_within_reach(InnerSampling inner, double limit)
    {
        var result = Of((x, z) => x + Real.Where(x > 2.6, 3, 0) + z)
            .Estimate(Var, Goal.Rmse(0.02).Within(limit), 1, new() { Inner = inner });
        result.Estimates[0].AssertNear(Quantile, 0.02);
        Assert.InRange(result.Cost, 0, limit / 2);
    }

    // One widened scenario in 400 is beyond 5.6, and one in 1e8 of the model's own. The proposal lies on the upper side.
    [Theory]
    [InlineData(-5.6, InnerSampling.Auto)]
    [InlineData(6.5, InnerSampling.Auto)]
    [InlineData(6.5, InnerSampling.Random)]
    public void A_model_that_fails_only_far_out_is_widened_less(double edge, InnerSampling inner)
    {
        var result =
            Of((x, z) => x + z + (0 * Real.Log(1 - (x / edge)))).Estimate(Var, Goal.Rmse(0.01), 1, new() { Inner = inner });
        result.Estimates[0].AssertNear(Quantile, 0.01);
        if (edge < 0) Assert.Contains("failed far out", result.Reason);
    }

    [Fact]
    public void So_is_a_worker_that_dies_there() => WorkerModel.Create(FakeWorker.Command("dies-far-out"))
        .Estimate(Var, Goal.Rmse(0.03), 1).Estimates[0].AssertNear(Quantile, 0.03);
}
