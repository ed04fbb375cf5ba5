using Mlmc;

namespace Unit.Jobs;

public sealed class ResumeTests : Scratch
{
    private static readonly Model Gaussian = BuiltInModel.Create("gaussian").Model;
    private static readonly Target Quantile = Target.ValueAtRisk(0.99);

    private RunOptions Saving => new() { Job = Dir };

    [Theory]
    [InlineData(Method.Tail, RunStage.Pilot)]
    [InlineData(Method.Ml2r, RunStage.Pilot)]
    [InlineData(Method.Tail, RunStage.Sampling)]
    [InlineData(Method.Nested, RunStage.Sampling)]
    public void A_cancelled_run_loses_nothing(Method method, RunStage stage)
    {
        Result Run(RunOptions options) => Gaussian.Estimate(Quantile, Goal.Budget(2e6), 1, options with { Method = method });
        var reports = 0;
        var done = Interrupt(Saving, progress => progress.Stage == stage && ++reports == 3, options => Run(options));
        var resumed = Run(Saving);
        AssertSame(Run(new()), resumed);
        var pilot = resumed.InnerSamples - resumed.Plan.InnerSamples;
        Assert.Equal(done + (stage == RunStage.Sampling ? pilot : 0), resumed.ResumedInnerSamples);
        Assert.DoesNotContain(Names(), name => Path.GetExtension(name) is ".log" or ".part" or ".tmp");
    }

    [Fact]
    public void A_failed_run_keeps_what_it_finished()
    {
        // About 20,000 of these paths go to the answer by which the job knows its model.
        var (paths, limit) = (0L, 110_000L);
        var model = ScalarModel.Create(
            draw => draw.Normal(),
            (loss, draw) => Interlocked.Increment(ref paths) > limit ? throw new IOException() : loss + draw.Normal());
        var plan = Plan.ByHand(4, [40_000, 5_000]).ThrowIfFail();
        Assert.Throws<RunFailedException>(() => model.Sample(plan, [Quantile], 1, Saving with { Threads = 1 }));
        limit = long.MaxValue;
        var resumed = model.Sample(plan, [Quantile], options: Saving);
        Assert.InRange(resumed.ResumedInnerSamples, 80_000, 100_000);
        AssertSame(model.Sample(plan, [Quantile], 1), resumed);
        Assert.Throws<InvalidInputException>(() => model.Sample(Plan.ByHand(4, [40_000]).ThrowIfFail(), [Quantile], 1, Saving));
    }

    [Fact]
    public void Work_is_saved_while_the_next_piece_is_still_being_drawn()
    {
        bool IsSaved(RunStage stage) =>
            Names().Any(name => stage == RunStage.Pilot ? Path.GetExtension(name) == ".log" : name.Contains("shard-0"));
        var stages = new HashSet<RunStage>();
        var watcher = new Watch(progress =>
        {
            Until(() => IsSaved(progress.Stage));
            stages.Add(progress.Stage);
        });
        Gaussian.Estimate(
            Quantile, Goal.Budget(2e5), 1, Saving with { SaveInterval = TimeSpan.FromMilliseconds(20), Progress = watcher });
        Assert.Equal([RunStage.Pilot, RunStage.Sampling], stages.Order());
    }

    [Theory]
    [InlineData("run gaussian --var 0.9 --budget 1e5")]
    [InlineData("study gaussian --var 0.9 --budget 1e4 --method ml2r,auto --replications 3")]
    public void Resuming_uses_the_stored_seed_and_tau(string command)
    {
        var first = Mlmc($"{command} --tau auto --json --job", Dir);
        var second = Mlmc($"{command} --tau auto --json --threads 3 --job", Dir);
        Assert.Equal((first.Bits, 0, first.InnerSamples), (second.Bits, first.Resumed, second.Resumed));
        var tau = (first.Json["plan"] ?? first.Json["rows"][0]["plan"])["tau"];
        Assert.Equal(first.Bits, Mlmc($"{command} --tau {tau} --seed {first.Json["seed"]} --json").Bits);
    }

    [Fact]
    public void A_run_that_can_not_be_planned_leaves_the_directory_free()
    {
        Mlmc("run gaussian --method tail --budget 100 --job", Dir).AssertFails(2, "--method 'tail'");
        Succeed("run gaussian --method nested --budget 1e4 --job", Dir);
    }

    [Fact]
    public void A_cancelled_study_keeps_its_finished_replications()
    {
        StudyResult Study(RunOptions options) =>
            Gaussian.Study([(Quantile, 2.3)], StudyCase.Paper(Goal.Budget(1e4)), 3, 1, options);
        Interrupt(Saving, progress => progress.Done == 7, options => Study(options));
        var (resumed, expected) = (Study(Saving), Study(new()));
        Assert.InRange(resumed.ResumedInnerSamples, 1, resumed.InnerSamples - 1);
        Assert.Equal(
            expected.Rows.Select(row => (row.Plan, row.Scores[0])), resumed.Rows.Select(row => (row.Plan, row.Scores[0])));
    }

    [Fact]
    public void A_study_resumes_in_the_middle_of_a_replication()
    {
        var (paths, limit) = (0L, 150_000L);
        var model = ScalarModel.Create(
            draw => draw.Normal(), (loss, draw) => Interlocked.Increment(ref paths) > limit ? double.NaN : loss + draw.Normal());
        StudyResult Study(RunOptions options) =>
            model.Study([(Quantile, 2.3)], [StudyCase.Paper(Goal.Budget(2e5))[0]], 2, 1, options with { Threads = 1 });
        Assert.Throws<RunFailedException>(() => Study(Saving));
        limit = long.MaxValue;
        var resumed = Study(Saving);
        Assert.InRange(resumed.ResumedInnerSamples, 80_000, 150_000);
        Assert.Equal(Study(new()).Rows[0].Scores[0], resumed.Rows[0].Scores[0]);
        Assert.DoesNotContain(Names(), name => name.StartsWith("run-", StringComparison.Ordinal));
    }

    [Fact]
    public void A_program_shards_its_own_model_and_function()
    {
        static Model Own(double noise) =>
            NestedModel.Create(draw => draw.Normal(), (loss, draw) => loss + (noise * draw.Normal()));
        static Target[] Above(double threshold) => [Target.Expectation(loss => loss > threshold ? 1 : 0), Quantile];
        var options = new RunOptions { Constants = new(0.02, 0.02, 0.03) };
        Job.Prepare(Dir, 2, Own(1), Above(1.01), Goal.Budget(2e6), 1, options).RunShard(1, Own(1));

        Assert.Contains("Job.Open", Assert.Throws<InvalidInputException>(() => Job.Open(Dir)).Message);
        Assert.Contains("targets", Assert.Throws<InvalidInputException>(() => Job.Open(Dir, Above(2))).Message);
        Assert.Contains("function", Assert.Throws<InvalidInputException>(() => Job.Open(Dir, Above(1.05))).Message);
        var job = Job.Open(Dir, Above(1.01));
        Assert.Contains("fingerprint", Assert.Throws<InvalidInputException>(() => job.RunShard(0, Own(2))).Message);
        Assert.Equal([0], job.UnfinishedShards().ToArray());
        job.RunShard(0, Own(1));
        var expected = Own(1).Estimate(Above(1.01), Goal.Budget(2e6), 1, options);
        Assert.Equal(
            expected.Estimates.Select(one => (one.Value, one.Low)), job.Merge().Estimates.Select(one => (one.Value, one.Low)));
    }

    [Fact]
    public void The_command_merges_a_programs_job_but_can_not_sample_it()
    {
        var model = NestedModel.Create(draw => draw.Normal(), (loss, draw) => loss + draw.Normal(), "life");
        var job = Job.Prepare(Dir, 1, model, [Quantile], Goal.Budget(1e5));
        Mlmc("shard", Dir, "0").AssertFails(2, "C# program");
        job.RunShard(0, model);
        Assert.Null(Mlmc("merge --json", Dir).Json["estimates"][0]["exact"]);
    }
}
