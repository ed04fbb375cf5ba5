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

    // One widened scenario in 400 is below −5.6, where this loss isn't finite, and one in 1e8 of the model's own.
    [Fact]
    public void A_model_that_fails_only_far_out_is_widened_less()
    {
        var result = Of((x, z) => x + z + (0 * Real.Log(x + 5.6))).Estimate(Var, Goal.Rmse(0.02), 1);
        result.Estimates[0].AssertNear(Quantile, 0.02);
    }

    [Fact]
    public void So_is_a_worker_that_dies_there() => WorkerModel.Create(FakeWorker.Command("dies-far-out"))
        .Estimate(Var, Goal.Rmse(0.03), 1).Estimates[0].AssertNear(Quantile, 0.03);
}
