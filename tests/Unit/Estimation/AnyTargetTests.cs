using MathNet.Numerics.Distributions;
using Mlmc;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>The tail method at any level, for several targets, and for those that are read afterwards.</summary>
public class AnyTargetTests
{
    private static readonly BuiltInModel Normal01 = BuiltInModel.Create("gaussian"), Life = BuiltInModel.Create("life");

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.3)]
    [InlineData(0.5)]
    [InlineData(0.6)]
    [InlineData(0.7)]
    public void A_quantile_and_a_shortfall_are_cheap_at_any_level(double level)
    {
        foreach (var target in new[] { Target.ValueAtRisk(level), Target.ExpectedShortfall(level) })
        {
            var result = Normal01.Model.Estimate(target, Goal.Rmse(0.005), 1);
            result.Estimates[0].AssertNear(Normal01.Exact(target).Value, 0.005);
            Assert.Equal((Method.Tail, InnerSampling.Sobol), (result.Plan.Method, result.Plan.Inner));
            Assert.InRange(result.Cost, 0, 4e5);
        }
    }

    [Theory]
    [InlineData(0.005)]
    [InlineData(0.0001)]
    public void An_expectation_gets_strata_and_Sobol_paths(double error)
    {
        var result = Gaussian.Estimate(Target.Expectation(Math.Cos), Goal.Rmse(error), 1);
        result.Estimates[0].AssertNear(Math.Exp(-0.5), error);
        Assert.Equal((Method.Tail, InnerSampling.Sobol), (result.Plan.Method, result.Plan.Inner));
    }

    [Theory]
    [InlineData(Method.Ml2r)]
    [InlineData(Method.Mlmc)]
    [InlineData(Method.Nested)]
    public void The_papers_methods_keep_plain_scenarios_and_random_paths(Method method)
    {
        var plan = Gaussian.Estimate(Target.Excess(0), Goal.Rmse(0.01), 1, new() { Method = method }).Plan;
        Assert.Equal((method, InnerSampling.Random, null), (plan.Method, plan.Inner, plan.Proposal));
    }

    // A further target's interval should reach about a tenth of the loss's deviation, which is an error of 0.05.
    [Theory]
    [InlineData(InnerSampling.Auto)]
    [InlineData(InnerSampling.Random)]
    public void Further_targets_in_either_tail_and_in_the_body_are_resolved(InnerSampling inner)
    {
        Target[] targets =
            [Var, Target.ValueAtRisk(0.001), Target.ValueAtRisk(0.5), Target.ExpectedShortfall(0.7), Target.Cdf(-2)];
        var result = Normal01.Model.Estimate(targets, Goal.Rmse(0.02), 1, new() { Inner = inner });
        Assert.All(result.Estimates, one =>
            one.AssertNear(Normal01.Exact(one.Target).Value, one.Target.IsAtLevel ? 0.05 : 0.003));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void A_mean_is_planned_for_a_rare_region_that_lies_across_the_strata()
    {
        var model = NestedModel.Create(
            draw => draw.Normal() + Real.Where(draw.Uniform() < 2e-3, 20, 0), (loss, draw) => loss + draw.Normal());
        model.Estimate(Target.Expectation(loss => loss), Goal.Rmse(0.005), 1).Estimates[0].AssertNear(0.04, 0.005);
    }

    [Fact]
    public void A_shortfall_of_a_floored_loss_stays_with_the_tail_method()
    {
        RunOptions random = new() { Inner = InnerSampling.Random };
        var result = Of((x, z) => Real.Max(x, 0) + z).Estimate(Target.ExpectedShortfall(0.25), Goal.Rmse(0.02), 1, random);
        result.Estimates[0].AssertNear(Normal.PDF(0, 1, 0) / 0.75, 0.02);
        Assert.Equal(Method.Tail, result.Plan.Method);
    }

    [Fact]
    public void An_expectation_that_lives_where_the_plan_drew_little_is_warned_of()
    {
        var result = Gaussian.Estimate(Var, Goal.Rmse(0.02), 1);
        Assert.Contains("tail-unresolved", result.Read(Target.Expectation(loss => Math.Max(-2.5 - loss, 0))).Codes());
        Assert.Equal(double.PositiveInfinity, result.Read(Target.Expectation(loss => loss < -9 ? 1 : 0)).High);
    }

    [Fact]
    public void A_budget_holds_for_all_the_targets_together()
    {
        Target[] targets = [.. new[] { 0.995, 0.005, 0.1, 0.5, 0.9 }.Select(Target.ValueAtRisk)];
        Assert.All((double[])[1e4, 5e4, 3e5], budget =>
            Assert.InRange(Life.Model.Estimate(targets, Goal.Budget(budget), 1).Cost, budget / 2, budget));
    }

    [Fact]
    public void A_quantile_inside_a_spike_that_the_budget_cannot_resolve_allows_for_its_shift()
    {
        var target = Target.ValueAtRisk(0.65);
        var (result, exact) = (Life.Model.Estimate(target, Goal.Budget(5e5), 1), Life.Exact(target).Value);
        result.Estimates[0].AssertNear(exact, 2);
        Assert.InRange(exact, result.Low, result.High);
    }

    [Fact]
    public void A_target_that_was_asked_for_reads_back_as_it_was_with_only_its_own_warnings()
    {
        var (near, far) = (Target.ValueAtRisk(0.9), Target.ValueAtRisk(0.99999));
        var result = Gaussian.Estimate([near, far], Goal.Budget(1e5), 1, new() { Method = Method.Ml2r });
        Assert.Equal(far, Assert.Single(result.Warnings, warning => warning.Code == "tail-unresolved").Target);
        Assert.Equal(result.Estimates[0], Assert.Single(result.Read(near).Estimates));
        Assert.DoesNotContain("tail-unresolved", result.Read(near).Codes());
        Assert.Contains("tail-unresolved", result.Read(far).Codes());
    }

    // The tighter goals make plans that bin their scenarios.
    [Theory]
    [InlineData(Method.Tail, 0.01)]
    [InlineData(Method.Tail, 0.001)]
    [InlineData(Method.Ml2r, 0.01)]
    public void Any_further_target_is_read_from_a_finished_sample(Method method, double error)
    {
        RunOptions options = new() { Method = method, Inner = InnerSampling.Random };
        var result = Gaussian.Estimate(Target.ValueAtRisk(0.9), Goal.Rmse(error), 1, options);
        var upper = Normal.InvCDF(0, 1, 0.95);
        (Target Target, double Exact)[] further =
        [
            (Target.ValueAtRisk(0.95), upper), (Target.ExpectedShortfall(0.95), Normal.PDF(0, 1, upper) / 0.05),
            (Target.Exceedance(1.5), Normal.CDF(0, 1, -1.5)), (Target.Excess(0), Normal.PDF(0, 1, 0)),
            (Target.Expectation(loss => loss * loss), 1),
        ];
        Assert.All(further, one => Assert.Single(result.Read(one.Target).Estimates).AssertNear(one.Exact, 10 * error));
    }

    [Fact]
    public void A_target_beyond_the_samples_reach_is_unbounded_and_warned_of()
    {
        var target = Target.ValueAtRisk(0.0001);
        var read = Gaussian.Estimate(Var, Goal.Rmse(0.02), 1).Read(target);
        Assert.Equal(double.NegativeInfinity, read.Low);
        Assert.Contains("[unbounded, ", read.ToString(), StringComparison.Ordinal);
        Assert.Contains(read.Warnings, warning => (warning.Code, warning.Target) == ("tail-unresolved", target));
        Assert.Throws<InvalidInputException>(() => read.Read(Target.ValueAtRisk(2)));
    }
}
