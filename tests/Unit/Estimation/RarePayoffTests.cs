using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Bench;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Estimation;

/// <summary>Large payoffs that few inner paths have.</summary>
public sealed class RarePayoffTests : Scratch
{
    private static readonly Case Dam = RarePayoffCases.Named("dam");
    private static readonly double Quantile = Normal.InvCDF(0, 1, 0.995);
    private static readonly Target Var = Target.ValueAtRisk(0.995);

    private static NestedModel OnTable(ToyTable toy) => NestedModel.OnTable(toy.Table, (row, draw) =>
        row["a"] + draw.Normal() + (1e4 * draw.Bernoulli(2e-5 * Real.Exp(0.5 * row["b"]))));

    [Fact]
    public void A_pool_that_is_first_aimed_past_a_steep_region_still_finds_its_edge()
    {
        var problem = RarePayoffCases.Named("masslapse");
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 64, new() { Inner = InnerSampling.Random });
        result.Estimates[0].AssertNear(problem.Known[0].Exact, problem.Goal.Error.Value);
    }

    [Theory]
    [InlineData("dam", InnerSampling.Auto, 1)]
    [InlineData("dam", InnerSampling.Random, 1)]
    [InlineData("crashput", InnerSampling.Auto, 12)]
    [InlineData("masslapse", InnerSampling.Auto, 1)]
    [InlineData("masslapse", InnerSampling.Random, 1)]
    [InlineData("otm-book", InnerSampling.Auto, 1)]
    [InlineData("otm-book", InnerSampling.Random, 1)]
    [InlineData("walk default", InnerSampling.Auto, 120)]
    [InlineData("forty causes", InnerSampling.Random, 1)]
    [InlineData("two events", InnerSampling.Auto, 2)]
    [InlineData("portfolio", InnerSampling.Random, 1)]
    public void They_are_found_and_measured(string name, InnerSampling inner, int draws)
    {
        var problem = RarePayoffCases.Named(name);
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 1, new() { Inner = inner });
        result.Estimates[0].AssertNear(problem.Known[0].Exact, problem.Goal.Error.Value);
        Assert.Equal(draws, result.RarePayoffs[0].Draws.Length);
        Assert.InRange(result.InnerSamples, 1, 2e7);
    }

    [Fact]
    public void The_result_says_what_was_found_and_what_could_be_unseen()
    {
        var result = Dam.Model.Estimate(Dam.Targets, Dam.Goal, 1);
        var found = Assert.Single(result.RarePayoffs);
        Assert.Equal((1e4, 1), (Math.Round(found.Size), found.Draws.Single()));
        Assert.InRange(found.Probability, 1e-6, 1e-3);
        Assert.InRange(result.UnseenFarPathProbability.Value, 1e-7, result.UnseenPathProbability.Value);
        Assert.Contains("A rare payoff was found", Report.Of(result).ToString(), StringComparison.Ordinal);
        Assert.Contains("\"rarePayoffs\"", Report.Of(result).ToJson(), StringComparison.Ordinal);
    }

    [Fact]
    public void One_whose_mean_is_far_below_the_goal_changes_nothing()
    {
        var problem = RarePayoffCases.Named("negligible");
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 1);
        Assert.Empty(result.RarePayoffs);
        result.Estimates[0].AssertNear(Quantile, 0.02);
    }

    [Fact]
    public void No_built_in_model_gets_a_mixture() => Assert.All(BuiltInModel.Names, name =>
        Assert.Empty(BuiltInModel.Create(name).Model.Estimate(Var, Goal.Budget(2e5), 1).RarePayoffs));

    // A plain path gets that far once in 1e9.
    [Fact]
    public void A_model_that_fails_beyond_its_payoff_goes_on()
    {
        var scalar = ScalarModel.Create(draw => draw.Normal(), (y, draw) =>
            draw.Normal() is var flood && Math.Abs(flood) > 6 ? throw new OverflowException() : y + (flood > 4 ? 1e4 : 0));
        var traced = Toy.Of((y, flood) => y + Real.Where(flood > 4, 1e4, 0) + (0 * Real.Sqrt(6 - Real.Abs(flood))));
        Assert.All<Model>([scalar, traced], model =>
            model.Estimate(Var, Goal.Rmse(0.02), 1).Estimates[0].AssertNear(Quantile + (1e4 * Normal.CDF(0, 1, -4)), 0.02));
    }

    [Fact]
    public void One_that_no_shift_measures_or_on_which_the_model_fails_is_warned_of()
    {
        var tranche = RarePayoffCases.Named("tranche");
        var failing = ScalarModel.Create(draw => draw.Normal(), (y, draw) =>
            draw.Normal() is var flood && flood > 5.3 ? throw new OverflowException() : y + (flood > 5 ? 1e6 : 0));
        Assert.All([tranche.Model, failing], model =>
        {
            var result = model.Estimate(Var, tranche.Goal, 1);
            Assert.Contains("rare-payoff", result.Codes());
            Assert.Null(result.UnseenFarPathProbability);
        });
    }

    [Fact]
    public void A_loss_that_is_nothing_but_a_rare_payoff_needs_no_goal()
    {
        var annuity = BuiltInModel.Create("annuity", new Dictionary<string, double> { ["guarantee"] = 10 });
        var result = annuity.Model.Estimate(Var, seed: 1);
        result.Estimates[0].AssertNear(annuity.Exact(Var).Value, 1e-5);
        Assert.Empty(result.Codes());
    }

    [Fact]
    public void A_narrow_corridor_is_measured()
    {
        var model = Toy.Of((y, flood) => y + Real.Where(flood > 4.2 & flood < 4.35, 2e4, 0));
        var mean = 2e4 * (Normal.CDF(0, 1, -4.2) - Normal.CDF(0, 1, -4.35));
        model.Estimate(Var, Goal.Rmse(0.02), 1).Estimates[0].AssertNear(Quantile + mean, 0.02);
    }

    // Widened draws multiply the defaults by 60, and take the bank account beyond 1e100.
    [Fact]
    public void What_only_widening_brings_about_changes_nothing()
    {
        var credit = NestedModel.Create(draw => draw.Normal(), (y, draw) =>
            y + Real.Sum(Enumerable.Range(0, 1000).Select(_ => draw.Bernoulli(0.001))));
        var account = Toy.Of((y, rate) => y + Real.Exp(0.02 * Real.Exp(rate)));
        Assert.All([credit, account], model =>
        {
            var result = model.Estimate(Var, Goal.Rmse(0.05), 1);
            Assert.Empty(result.RarePayoffs);
            Assert.Empty(result.Codes());
            Assert.InRange(result.InnerSamples, 1, 2e5);
        });
    }

    [Fact]
    public void A_plan_with_a_mixture_needs_as_many_draws()
    {
        var plan = Dam.Model.Estimate(Dam.Targets, Dam.Goal, 1, new() { Method = Method.Tail }).Plan;
        var refusal = Assert.Throws<InvalidInputException>(() => Toy.Of((y, noise) => y + noise).Sample(plan, Dam.Targets, 1));
        Assert.Contains("inner draws", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e4)]
    [InlineData(3e4)]
    [InlineData(2e5)]
    public void A_budget_holds(double budget)
    {
        var result = RarePayoffCases.Named("crashput, 120 steps").Model.Estimate(Var, Goal.Budget(budget), 1);
        Assert.InRange(result.Cost, budget / 2, budget);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Proxy)]
    public void Threads_shards_and_an_interruption_give_the_same_bits(Method method)
    {
        RunOptions options = new() { Method = method };
        var expected = Dam.Model.Estimate(Dam.Targets, Dam.Goal, 1, options with { Threads = 1 });
        var job = Job.Prepare(Path.Combine(Root, "shards"), 3, Dam.Model, Dam.Targets, Dam.Goal, 1, options);
        foreach (var shard in new[] { 2, 0, 1 }) Job.Open(Path.Combine(Root, "shards")).RunShard(shard, Dam.Model);
        AssertSame(expected, job.Merge());
        Assert.Equal(expected.UnseenFarPathProbability, Job.Open(Path.Combine(Root, "shards")).Merge().UnseenFarPathProbability);

        Result Run(RunOptions own) => Dam.Model.Estimate(Dam.Targets, Dam.Goal, 1, own);
        Interrupt(options with { Job = Dir }, progress => progress.Done > 5e4, own => Run(own));
        var resumed = Run(options with { Job = Dir, Threads = 3 });
        AssertSame(expected, resumed);
        Assert.InRange(resumed.ResumedInnerSamples, 5e4, resumed.InnerSamples - 1);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Proxy)]
    public void A_refinement_and_a_plan_that_is_sampled_again_keep_the_mixture(Method method)
    {
        var rough = Dam.Model.Estimate(Dam.Targets, Dam.Goal, 1, new() { Method = method });
        var refined = Dam.Model.Refine(rough, Goal.Rmse(0.005));
        refined.Estimates[0].AssertNear(Dam.Known[0].Exact, 0.005);
        Assert.All(refined.Stages, stage => Assert.NotNull(stage.Plan.Mixture));
        Dam.Model.Sample(rough.Plan, Dam.Targets, 2).Estimates[0].AssertNear(Dam.Known[0].Exact, 0.02);
    }

    [Fact]
    public void A_table_is_searched_before_its_survey_and_its_job_keeps_the_mixture()
    {
        var toy = new ToyTable(4000);
        var exact = toy.Rows.Select(row => row[0] + (0.2 * Math.Exp(0.5 * row[1]))).Order().ElementAt(3959);
        Result Run() => OnTable(toy).Estimate(Target.ValueAtRisk(0.99), Goal.Rmse(0.03), 1, new() { Job = Dir });
        var (first, again) = (Run(), Run());
        first.Estimates[0].AssertNear(exact, 0.03);
        Assert.Single(again.RarePayoffs);
        AssertSame(first, again);
        Assert.Equal((0, again.InnerSamples), (first.ResumedInnerSamples, again.ResumedInnerSamples));
    }
}
