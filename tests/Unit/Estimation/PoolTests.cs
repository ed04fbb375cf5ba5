using Mlmc;
using Mlmc.Bench;
using Unit.Jobs;
using Unit.Outputs;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>The proxy method on a model's own pool of scenarios.</summary>
public sealed class PoolTests : Scratch
{
    private const string Run = "gaussian --var 0.995 --es 0.995 --rmse 0.01 --inner random --seed 1 --json";

    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random }, Proxy = new() { Method = Method.Proxy };

    private static readonly Lazy<Result> Usual = new(() => Gaussian.Estimate([Var, Es], Goal.Rmse(0.01), 1, Random));

    [Theory]
    [InlineData("life", 0.995, 0.35)]
    [InlineData("gaussian", 0.01, 0.005)]
    [InlineData("quadratic", 0.975, 0.002)]
    [InlineData("put", 0.99, 0.005)]
    [InlineData("annuity", 0.95, 0.05)]
    public void Random_paths_go_to_a_pool_which_costs_under_half_as_much(string name, double level, double error)
    {
        var (builtIn, target) = (BuiltInModel.Create(name), Target.ValueAtRisk(level));
        var result = builtIn.Model.Estimate(target, Goal.Rmse(error), 1, Random);
        Assert.Equal((Method.Proxy, InnerSampling.Random), (result.Plan.Method, result.Plan.Inner));
        result.Estimates[0].AssertNear(builtIn.Exact(target).Value, error);
        var equalPaths = builtIn.Model.Estimate(target, Goal.Rmse(error), 1, Random with { Method = Method.Tail });
        Assert.InRange(result.Cost, 1, equalPaths.Cost / 2);
    }

    /// <summary>A further target trains little, so there the rows' doubtful misfit makes the whole tail.</summary>
    [Fact]
    public void A_further_target_at_the_end_of_the_law_is_covered()
    {
        var (quadratic, end) = (BuiltInModel.Create("quadratic"), Target.ValueAtRisk(0.005));
        var result = quadratic.Model.Estimate([Var, end], seed: 4);
        Assert.Equal(Method.Proxy, result.Plan.Method);
        Assert.InRange(quadratic.Exact(end).Value, result.Estimates[1].Low, result.Estimates[1].High);
    }

    [Fact]
    public void Sobol_points_make_its_rounds_cheaper()
    {
        var life = BuiltInModel.Create("life");
        var (sobol, random) = (Estimate(InnerSampling.Auto), Estimate(InnerSampling.Random));
        Result Estimate(InnerSampling inner) => life.Model.Estimate(Var, Goal.Rmse(0.2), 1, Proxy with { Inner = inner });
        Assert.Equal(InnerSampling.Sobol, sobol.Plan.Inner);
        sobol.Estimates[0].AssertNear(life.Exact(Var).Value, 0.2);
        Assert.InRange(sobol.Plan.InnerSamples, 1, random.Plan.InnerSamples / 2);
    }

    [Fact]
    public void A_quiet_model_and_a_very_tight_goal_keep_the_stratified_plan()
    {
        Assert.Equal(Method.Tail, Of((x, z) => x + (0.05 * z)).Estimate(Var, Goal.Rmse(0.01), 1, Random).Plan.Method);
        var tight = HardModels.Shell(8).Model.Estimate(Var, Goal.Rmse(0.002), 1, Random);
        Assert.Equal(Method.Tail, tight.Plan.Method);
    }

    [Fact]
    public void It_serves_a_probability_and_both_tails_at_once()
    {
        var result = Gaussian.Estimate([Target.Exceedance(Quantile), Target.ValueAtRisk(0.005)], Goal.Rmse(1e-4), 1, Random);
        Assert.Equal(Method.Proxy, result.Plan.Method);
        Assert.Empty(result.Warnings);
        result.Estimates[0].AssertNear(0.005, 1e-4);

        // A further target is to be within a tenth of the loss's deviation.
        result.Estimates[1].AssertNear(-Quantile, 0.1 / 2);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public void A_budget_is_nearly_spent_and_never_passed(double tau)
    {
        var result = Gaussian.Estimate([Var, Es], Goal.Budget(2e6), 1, Proxy with { Inner = InnerSampling.Random, Tau = tau });
        Assert.InRange(result.Cost, 1.8e6, 2e6);

        // All the paths at one scenario would give 1 / √2e6, and the search and the pool take their part.
        result.Estimates[0].AssertNear(Quantile, 5 / Math.Sqrt(2e6));
    }

    [Fact]
    public void A_limit_that_stops_it_short_of_its_goal_is_said()
    {
        var result = Gaussian.Estimate(Var, Goal.Rmse(0.001).Within(3e5), 1, Random);
        Assert.Equal(Method.Proxy, result.Plan.Method);
        Assert.InRange(result.Cost, 1, 3e5);
        Assert.Contains("limit on the cost", Assert.Single(result.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Other_targets_are_read_from_it_too()
    {
        (Target Target, double Exact)[] known =
        [
            (Target.Mean, 0), (Target.Expectation(loss => loss * loss), 1), (Target.ValueAtRisk(0.5), 0),
            (Target.ValueAtRisk(0.005), -Quantile), (Target.Exceedance(1.2815515655), 0.1),
        ];
        Assert.All(known, one =>
        {
            // No row far from the target has more than the survey's two paths, whose mean's own interval is 2.8 wide.
            var read = Usual.Value.Read(one.Target);
            Assert.Equal(one.Exact, read.Value, read.High - read.Low);
            Assert.InRange(read.High - read.Low, 0, 2.8);
        });
        Assert.Equal(Usual.Value.Value, Usual.Value.Quantile(0.995), 0.05);
    }

    [Fact]
    public void Outputs_and_named_factors_explain_it()
    {
        var result = TwoLines.Traced.Estimate(TwoLines.Targets, Goal.Rmse(0.005), 1, Random);
        Assert.Equal(Method.Proxy, result.Plan.Method);

        // Given the sum, a line has a deviation of 0.48. Over 48 rows count, which measure it with an error of 1/√96 of itself.
        TwoLines.AssertContributions(result, 2 * 1.96 * 0.48 / Math.Sqrt(48) * (1 + (4 / Math.Sqrt(96))));

        // Given the sum, the first factor is normal about 0.6 of it, with a deviation of 0.8.
        var one = result.Estimates[0].Factors[0];
        Assert.Equal(100 + (6 * Quantile), one.Value, 4 * 8 / Math.Sqrt(48));
        Assert.Equal(MathNet.Numerics.Distributions.Normal.CDF(100, 10, one.Value), one.Percentile, 0.02);
    }

    [Fact]
    public void An_atom_at_the_threshold_goes_to_the_stratified_plan_and_warns()
    {
        var atom = HardModels.Atom(0.001);
        var result = atom.Model.Estimate(Target.Exceedance(2.5), Goal.Rmse(1e-4), 1, Random);
        Assert.Contains("atom", result.Codes());
        Assert.InRange(atom.Exceedance(2.5), result.Low, result.High);
    }

    [Fact]
    public void What_a_pool_cannot_do_is_refused_if_it_was_asked_for()
    {
        static void Refused(string reason, Model model, Goal goal, params Target[] targets) => Assert.Matches(
            $"method 'proxy' .*{reason}",
            Assert.Throws<InvalidInputException>(() => model.Estimate(targets, goal, 1, Proxy)).Message);
        Refused("most of the law", Gaussian, null, Target.Mean);
        Refused("most of the law", Gaussian, null, Var, Target.ExpectedShortfall(0.3));
        Target[] five = [.. Enumerable.Range(1, 5).Select(at => Target.ValueAtRisk(0.9 + (at / 100.0)))];
        Refused("at most 4 targets", Gaussian, null, five);
        Refused("at most 32 factors", HardModels.Factors(33).Model, null, Var);
        Refused("budget is too small", Gaussian, Goal.Budget(1.5e4), Var);
        Refused("more scenarios than a pool", Gaussian, Goal.Rmse(1e-7), Var);
        var unsteered = ScalarModel.Create(draw => draw.Normal(), (x, draw) => x + (draw.Random.NextDouble() < 0.002 ? 200 : 0));
        Refused("rare jumps", unsteered, null, Var);
        Refused("no normals", NestedModel.Create(_ => (Real)1, (x, draw) => x + draw.Normal()), null, Var);
    }

    [Fact]
    public void Shards_a_resumed_job_and_any_threads_give_the_same_bits()
    {
        var direct = Succeed($"run {Run} --threads 1");
        Assert.Equal("proxy", (string)direct.Json["plan"]["method"]);
        Succeed($"prepare {Run} --shards 3 --job", Dir);
        RunShards(Dir, 2, 0, 1);
        Assert.Equal(direct.Bits, Succeed("merge --json", Dir).Bits);

        var other = Random with { Job = Path.Combine(Root, "other") };
        Result Estimate(RunOptions options) => Gaussian.Estimate([Var, Es], Goal.Rmse(0.01), 1, options);
        Interrupt(other, progress => progress is { Stage: RunStage.Sampling, Done: > 0 }, options => Estimate(options));
        AssertSame(Usual.Value, Estimate(other));
    }

    [Fact]
    public void Outputs_and_Sobol_gains_come_back_from_a_job()
    {
        var direct = TwoLines.Traced.Estimate(TwoLines.Targets, Goal.Rmse(0.01), 1, Proxy with { Job = Dir });
        var merged = Job.Open(Dir).Merge();
        AssertSame(direct, merged);
        Assert.Equal(direct.Estimates[0].Factors.ToArray(), merged.Estimates[0].Factors.ToArray());
    }

    [Fact]
    public void Its_plan_repeats_for_its_own_model_and_gets_a_new_pilot_for_another()
    {
        var again = Gaussian.Sample(Usual.Value.Plan, [Var, Es], 1);
        Assert.Equal(Usual.Value.Estimates.ToArray(), again.Estimates.ToArray());
        Assert.Equal(Usual.Value.Plan.InnerSamples, again.InnerSamples);
        Of((x, z) => (2 * x) + z).Sample(Usual.Value.Plan, [Var], 1).Estimates[0].AssertNear(2 * Quantile, 0.01);
    }

    [Fact]
    public void A_refinement_draws_another_pool_with_no_search()
    {
        var refined = Gaussian.Refine(Usual.Value, Goal.Rmse(0.004));
        refined.Estimates[0].AssertNear(Quantile, 0.004);
        Assert.Equal([Method.Proxy, Method.Proxy], refined.Stages.Select(stage => stage.Plan.Method));
        Assert.Contains("repeats the pool", refined.Reason, StringComparison.Ordinal);
    }

    // Half of this loss comes from the scenario's own generator, so a last round that drew that anew would see other losses.
    [Fact]
    public void A_later_stage_runs_the_scenarios_that_its_pilot_drew()
    {
        var model = ScalarModel.Create(
            draw => (0.8 * draw.Normal()) + (0.6 * MathNet.Numerics.Distributions.Normal.Sample(draw.Random, 0, 1)),
            (loss, draw) => loss + draw.Normal());
        Target[] targets = [Target.ValueAtRisk(0.9).WithGoal(Goal.Rmse(0.03)), Target.ValueAtRisk(0.1).WithGoal(Goal.Rmse(0.03))];
        var result = model.Estimate(targets, null, 1, Proxy with { Inner = InnerSampling.Random });
        result.Estimates[0].AssertNear(1.2815515655, 0.03);
        result.Estimates[1].AssertNear(-1.2815515655, 0.03);
    }

    [Fact]
    public void A_worker_gets_a_pool_and_its_report_shows_the_proxy()
    {
        var report = Path.Combine(Root, "report");
        var run = Succeed("run --var 0.995 --rmse 0.01 --seed 1 --json --worker", FakeWorker.Command(), "--out", report);
        Assert.Equal("proxy", (string)run.Json["plan"]["method"]);
        run.AssertNear(Quantile, 0.035);
        Assert.Single(Directory.GetFiles(report, "*proxy.svg", SearchOption.AllDirectories));
    }
}
