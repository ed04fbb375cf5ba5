using Mlmc;
using static Mlmc.Target;

namespace Unit.Jobs;

/// <summary>Going on from a result or a job to a smaller error, a larger budget or more targets.</summary>
public sealed class RefineTests : Scratch
{
    private const string Run = "gaussian --var 0.99 --inner random --seed 1 --json";

    private static readonly BuiltInModel Gaussian = BuiltInModel.Create("gaussian");

    private static readonly Target Var = ValueAtRisk(0.99);

    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random };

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
    public void A_new_target_gets_a_stage_only_if_it_lies_elsewhere()
    {
        var first = Gaussian.Model.Estimate(Var, Goal.Rmse(0.02), 1);
        Assert.Equal(first.InnerSamples, Gaussian.Model.Refine(first, null, [Var, ExpectedShortfall(0.99)]).InnerSamples);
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
        Mlmc($"run {Run} --rmse 1e-12 --job", Dir).AssertFails(2, "out of reach");
        Assert.Equal(files, Snapshot(Dir).Where(file => !file.Contains("pilot-", StringComparison.Ordinal)));
        Assert.Equal(inMemory.Value, Gaussian.Model.Refine(Job.Open(Dir).Merge(), null, [Var, ExpectedShortfall(0.99)]).Value);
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
