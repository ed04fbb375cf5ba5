using Mlmc;
using static Mlmc.Target;

namespace Unit.Jobs;

/// <summary>Going on from a result or a job to a smaller error, a larger budget or more targets.</summary>
public sealed class RefineTests : Scratch
{
    private const string Run = "gaussian --var 0.99 --inner random --method tail --seed 1 --json";

    private static readonly BuiltInModel Gaussian = BuiltInModel.Create("gaussian");

    private static readonly Target Var = ValueAtRisk(0.99);

    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random, Method = Method.Tail };

    [Theory]
    [InlineData(Method.Auto, 0.01)]
    [InlineData(Method.Ml2r, 0.04)]
    public void A_result_is_refined_by_its_own_method_and_keeps_its_paths(Method method, double error)
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(error), 1, Random with { Method = method });
        var refined = Gaussian.Model.Refine(first, Goal.Rmse(error / 2));
        Assert.Equal(Gaussian.Exact(Var).Value, refined.Value, 4 * error / 2);
        Assert.InRange(refined.Estimates[0].Error, 0, 1.5 * error / 2);
        Assert.Equal([first.Plan.Method, first.Plan.Method], refined.Stages.Select(stage => stage.Plan.Method));
        Assert.Equal(InnerSampling.Random, refined.Stages[1].Plan.Inner);
        Assert.Equal(first.InnerSamples, refined.ResumedInnerSamples);
        Assert.Empty(refined.Warnings);
    }

    [Fact]
    public void A_sound_tail_sample_is_extended_with_no_pilot_unless_the_step_is_large()
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.01), 1, Random);
        long PilotFor(double error)
        {
            var refined = Gaussian.Model.Refine(first, Goal.Rmse(error));
            return refined.InnerSamples - first.InnerSamples - refined.Stages[1].Plan.InnerSamples;
        }

        Assert.Equal(0, PilotFor(0.005));
        Assert.InRange(PilotFor(0.0012), 4096 * 4, long.MaxValue);
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Ml2r)]
    public void A_larger_budget_counts_all_the_paths(Method method)
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Budget(3e5), 1, new() { Method = method });
        var refined = Gaussian.Model.Refine(first, Goal.Budget(1.5e6));
        Assert.InRange(refined.Cost, 0.95 * 1.5e6, 1.5e6);
        Assert.InRange(refined.Estimates[0].Error, 0, first.Estimates[0].Error);
    }

    [Fact]
    public void A_limit_stays_until_it_is_replaced_and_a_budget_alone_is_spent()
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02).Within(4e5), 1, Random);
        var limited = Gaussian.Model.Refine(first, Goal.Rmse(0.001));
        Assert.InRange(limited.Cost, first.Cost + 1, 4e5);
        Assert.Contains("stopped at its limit", Assert.Single(limited.Warnings).Message);
        Assert.InRange(Gaussian.Model.Refine(first, Goal.Budget(1.5e6)).Cost, 0.95 * 1.5e6, 1.5e6);
    }

    [Fact]
    public void A_budget_that_buys_nothing_says_so()
    {
        Succeed($"run {Run} --budget 1e6 --job", Dir);
        Assert.Contains("Nothing more is drawn", Succeed($"run {Run} --budget 1.01e6 --job", Dir).Error);
        var limited = Succeed($"run {Run} --budget 1.01e6 --rmse 0.001 --job", Dir);
        Assert.Contains("stopped at its limit", (string)limited.Json["warnings"][0]["message"]);
    }

    [Fact]
    public void Stages_that_contradict_each_other_warn_and_the_interval_holds_both()
    {
        // The model changes between the stages, as a missed region would make it seem to.
        var shift = 0.0;
        var model = ScalarModel.Create(draw => draw.Normal(), (y, draw) => y + draw.Normal() + (y > 1.5 ? shift : 0));
        var first = model.Estimate(Var, Goal.Rmse(0.01), 1, Random);
        var refined = model.Refine(first, Goal.Rmse(0.005), options: new() { Progress = new Watch(_ => shift = 0.5) });
        Assert.Contains(refined.Warnings, warning => warning.Code == "missed-region");
        Assert.InRange(first.Value, refined.Low, refined.High);
        Assert.InRange(first.Value + 0.45, refined.Low, refined.High);
    }

    [Fact]
    public void A_shortfall_is_not_read_from_a_stage_that_never_looked_beyond_its_threshold()
    {
        var model = NestedModel.Create(
            draw => draw.Normal(), (y, draw) => y + (0.5 * draw.Normal()) + Real.Where(y > 2.8, 2000 * draw.Bernoulli(5e-4), 0));
        var (valueAtRisk, shortfall) = (ValueAtRisk(0.995), ExpectedShortfall(0.995));
        var first = model.Estimate(valueAtRisk, Goal.Rmse(0.03), 1);
        var refined = model.Refine(first, null, [valueAtRisk, shortfall.WithGoal(Goal.Rmse(0.03))]);
        Assert.Equal([valueAtRisk, shortfall], refined.Stages.Select(stage => stage.Target));

        // The normal law's ES, plus a mean payoff of 1 on the share of the tail beyond 2.8.
        Assert.Equal(2.891949 + (0.002555130 / 0.005), refined.Estimates[1].Value, 4 * refined.Estimates[1].Error);
    }

    [Fact]
    public void A_refinement_that_is_too_costly_passes_no_later_budget_and_can_be_taken_back()
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1, Random with { Job = Dir });
        Mlmc("undo", Dir).AssertFails(2, "no refinement");
        Interrupt(
            Random with { Job = Dir },
            progress => progress.Stage == RunStage.Sampling && progress.Total > 1e7,
            options => Gaussian.Model.Estimate(Var, Goal.Rmse(0.001), 1, options));
        Mlmc($"run {Run} --rmse 0.01 --job", Dir).AssertFails(2, "mlmc undo");
        Mlmc($"run {Run} --rmse 0.0005 --budget 3e6 --job", Dir).AssertFails(2, "--budget", "has planned");

        Succeed("undo", Dir);
        Assert.Equal(first.Value, Job.Open(Dir).Merge().Value);
        var refined = Succeed($"run {Run} --rmse 0.01 --job", Dir);
        Assert.Equal(Gaussian.Model.Refine(first, Goal.Rmse(0.01)).Value, refined.Number("value"));
        Assert.Equal(refined.Bits, Succeed("merge --json", Dir).Bits);
    }

    [Fact]
    public void A_new_target_gets_a_stage_only_if_no_stage_has_searched_for_it()
    {
        var shortfall = Gaussian.Model.Estimate(ExpectedShortfall(0.99), Goal.Rmse(0.02), 1);
        Assert.Equal(shortfall.InnerSamples, Gaussian.Model.Refine(shortfall, null, [Var, ExpectedShortfall(0.99)]).InnerSamples);
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1);
        var refined = Gaussian.Model.Refine(first, null, [Var, ValueAtRisk(0.001)]);
        Assert.Equal(first.Estimates[0], refined.Estimates[0]);
        Assert.Equal(Gaussian.Exact(ValueAtRisk(0.001)).Value, refined.Estimates[1].Value, 4 * refined.Estimates[1].Error);
        Assert.Empty(refined.Warnings);
    }

    [Fact]
    public void What_cannot_be_refined_is_refused()
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1);
        (Action Refine, string Message)[] cases =
        [
            (() => Gaussian.Model.Refine(first, Goal.Rmse(0.03)), "doesn't refine 'VaR 99% to rmse 0.02'"),
            (() => Gaussian.Model.Refine(first, Goal.Rmse(0.01), [ValueAtRisk(0.9)]), "Keep every target"),
            (() => Gaussian.Model.Refine(first, Goal.Rmse(0.001).Within(1000)), "has cost so far"),
            (() => BuiltInModel.Create("put").Model.Refine(first, Goal.Rmse(0.01)), "didn't come from this model"),
            (() => Gaussian.Model.Refine(first, Goal.Rmse(0.01), options: new() { Job = Dir }), "is refined by Estimate"),
        ];
        Assert.All(cases, one => Assert.Contains(one.Message, Assert.Throws<InvalidInputException>(one.Refine).Message));
    }

    [Fact]
    public void A_job_is_refined_as_a_result_is_and_each_of_its_commands_repeats()
    {
        var (first, refined) = (Succeed($"run {Run} --rmse 0.02 --job", Dir), Succeed($"run {Run} --rmse 0.01 --job", Dir));
        var inMemory = Gaussian.Model.Refine(Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1, Random), Goal.Rmse(0.01));
        Assert.Equal((inMemory.Value, inMemory.InnerSamples), (refined.Number("value"), refined.InnerSamples));
        Assert.Equal((first.InnerSamples, 0.01), (refined.Resumed, (double)refined.Json["goal"]["rmse"]));

        var files = Snapshot(Dir);
        var again = Succeed($"run {Run} --rmse 0.01 --job", Dir);
        Assert.Equal((refined.Bits, refined.InnerSamples), (again.Bits, again.Resumed));
        Assert.Equal(first.Bits, Succeed($"run {Run} --rmse 0.02 --job", Dir).Bits);
        Assert.Equal(refined.Bits, Succeed("merge --json", Dir).Bits);
        Mlmc($"run {Run} --rmse 0.015 --job", Dir).AssertFails(2, "goal 'rmse 0.01', not 'rmse 0.015'", "a smaller error");
        Mlmc($"run {Run} --rmse 1e-12 --job", Dir).AssertFails(2, "no number of paths");
        Assert.Equal(files, Snapshot(Dir).Where(file => !file.Contains("pilot-", StringComparison.Ordinal)));
        Assert.Equal(inMemory.Value, Gaussian.Model.Refine(Job.Open(Dir).Merge(), null, [Var, ValueAtRisk(0.5)]).Value);
    }

    [Theory]
    [InlineData(RunStage.Pilot)]
    [InlineData(RunStage.Sampling)]
    public void A_refinement_that_is_stopped_resumes_to_the_same_bits(RunStage stage)
    {
        Target[] targets = [Var, ValueAtRisk(0.05).WithGoal(Goal.Rmse(0.005))];
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1, new() { Job = Dir });
        Result Refine(RunOptions options) => Gaussian.Model.Estimate(targets, Goal.Rmse(0.02), null, options);
        var reports = 0;
        Interrupt(new() { Job = Dir }, progress => progress.Stage == stage && ++reports == 3, options => Refine(options));
        var resumed = Refine(new() { Job = Dir });
        AssertSame(Gaussian.Model.Refine(first, null, targets), resumed);
        Assert.InRange(resumed.ResumedInnerSamples, first.InnerSamples + 1, resumed.InnerSamples - 1);
    }

    [Fact]
    public void Shards_refine_a_job_once_they_have_finished_it()
    {
        Succeed($"prepare {Run} --rmse 0.02 --shards 2 --job", Dir);
        Mlmc($"prepare {Run} --rmse 0.01 --shards 2 --job", Dir).AssertFails(2, "first finish its shards 0-1");
        RunShards(Dir, 0, 1);
        Succeed("merge --save", Dir);
        Assert.True(Job.Open(Dir).Home.IsOlderThan(In("result.json")));

        Succeed($"prepare {Run} --rmse 0.01 --shards 2 --job", Dir);
        Assert.Equal([0, 1], Job.Open(Dir).UnfinishedShards().ToArray());
        Assert.False(Job.Open(Dir).Home.IsOlderThan(In("result.json")));
        RunShards(Dir, 0, 1);
        var other = Path.Combine(Root, "other");
        Succeed($"run {Run} --rmse 0.02 --job", other);
        Assert.Equal(Succeed($"run {Run} --rmse 0.01 --job", other).Bits, Succeed("merge --json", Dir).Bits);
    }

    [Fact]
    public void A_function_among_the_earlier_targets_is_found_again_among_the_new()
    {
        var square = Expectation(loss => loss * loss);
        var first = Gaussian.Model.Estimate([square, Var], Goal.Rmse(0.05), 1, new() { Job = Dir });
        Target[] more = [ValueAtRisk(0.01), Var, square.WithGoal(Goal.Rmse(0.01))];
        AssertSame(Gaussian.Model.Refine(first, null, more), Gaussian.Model.Estimate(more, null, null, new() { Job = Dir }));
        Assert.Equal(1, Job.Open(Dir, more).Merge().Estimates[2].Value, 4 * 0.01);
    }

    [UnixFact]
    public void A_changed_worker_is_not_refined()
    {
        var script = SaveScript("engine", $"exec {FakeWorker.Command("gaussian")}");
        Succeed("run --var 0.9 --rmse 0.1 --job", Dir, "--worker", script);
        SaveScript("engine", $"exec {FakeWorker.Command("gaussian --inner-sd 3")}");
        Mlmc("run --var 0.9 --rmse 0.02 --job", Dir, "--worker", script).AssertFails(2, "no longer returns");
        Assert.DoesNotContain("step-1.bin", Names());
    }
}
