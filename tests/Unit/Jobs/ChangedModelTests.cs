using Mlmc;
using Unit.Tables;

namespace Unit.Jobs;

/// <summary>A model that keeps its name and its command, and returns something else.</summary>
public sealed class ChangedModelTests : Scratch
{
    private const string Changed = "no longer returns what it did";

    private const string Tail = "--es 0.995 --rmse 0.02 --seed 1";

    /// <summary>No job that was made without answers has a pool.</summary>
    private const string Stratified = $"{Tail} --method tail";

    /// <summary>Its scenarios come from the model's own law, in which the target's tail is rare.</summary>
    private const string Multilevel = "--exceed 3 --method mlmc --c1 0.02 --v1 0.002 --sigma2 0.002 --budget 1e6 --seed 1";

    public ChangedModelTests() => ShiftAbove(0, by: 0);

    [Theory]
    [InlineData("gaussian", Tail, -9, 0.001)]
    [InlineData("gaussian", Tail, 3, 0.01)]
    [InlineData("gaussian", Multilevel, 3, 0.01)]
    [InlineData("gaussian --outer-dimension 0", Multilevel, 3, 0.01)]
    [InlineData("entropy", Tail, -9, 0.5)]
    [InlineData("entropy", Tail, 2.8, 1)]
    [InlineData("entropy --outer-dimension 0", Multilevel, -9, 1)]
    public void A_finished_job_refuses_a_changed_worker_and_takes_it_back(string mode, string run, double above, double shift)
    {
        var first = With(mode, $"run {run} --json");
        var files = Snapshot(Dir);
        ShiftAbove(above, shift);
        With(mode, $"run {run} --json").AssertFails(2, Changed);
        Assert.Equal(files, Snapshot(Dir));
        ShiftAbove(0, by: 0);
        var again = With(mode, $"run {run} --json");
        Assert.Equal((first.Bits, first.InnerSamples), (again.Bits, again.Resumed));
    }

    /// <summary>A job from an earlier release is one with no files of answers.</summary>
    [Theory]
    [InlineData("gaussian", Tail, 2.5, 0.01)]
    [InlineData("gaussian", Multilevel, 2, 0.01)]
    [InlineData("entropy", Stratified, -9, 1)]
    [InlineData("entropy --outer-dimension 0", Multilevel, -9, 1)]
    [InlineData("seeded-by-process", Stratified, -9, 1)]
    [InlineData("gaussian --outer-dimension 2", "--es 0.95 --rmse 0.1 --seed 1 --table", 2, 0.1)]
    public void An_older_job_knows_its_model_by_its_work(string mode, string run, double above, double shift)
    {
        string[] table = run.EndsWith("--table", StringComparison.Ordinal) ? [Save("table.csv", new ToyTable(1000).Csv)] : [];
        Outcome Run() => With(mode, $"run --json {run}", table);
        var first = Run();
        Array.ForEach(Directory.GetFiles(Dir, "answers-*"), File.Delete);
        var files = Snapshot(Dir);
        ShiftAbove(above, shift);
        Run().AssertFails(2, Changed);
        Assert.Equal(files, Snapshot(Dir));
        ShiftAbove(0, by: 0);
        var again = Run();
        Assert.Equal((first.Bits, first.InnerSamples), (again.Bits, again.Resumed));
        Assert.NotEmpty(Directory.GetFiles(Dir, "answers-*"));
    }

    [Fact]
    public void A_shard_of_an_older_job_is_held_to_another_shards_work()
    {
        Assert.Equal(0, With("gaussian", $"prepare {Tail} --shards 2").Code);
        RunShards(Dir, 1);
        Array.ForEach(Directory.GetFiles(Dir, "answers-*"), File.Delete);
        ShiftAbove(2.5, by: 1);
        Mlmc("shard", Dir, "0").AssertFails(2, Changed);
    }

    [Fact]
    public void An_older_study_learns_its_model_when_it_is_first_opened()
    {
        var told = new List<string>();
        void Run() => ScalarModel.Create(draw => draw.Normal(), (x, draw) => x + draw.Normal())
            .Study([(Target.Cdf(1), 0.84)], [new("auto", Goal.Rmse(0.02), new())], 2, 1, new() { Job = Dir, Notice = told.Add });
        Run();
        Array.ForEach(Directory.GetFiles(Dir, "answers-*"), File.Delete);
        Run();
        Run();
        Assert.Single(told, note => note.Contains("held no answers"));
        Assert.NotEmpty(Directory.GetFiles(Dir, "answers-*"));
    }

    [Fact]
    public void An_edit_between_two_shards_is_refused_by_shard_and_by_prepare()
    {
        Assert.Equal(0, With("gaussian", $"prepare {Tail} --shards 2").Code);
        RunShards(Dir, 0);
        var files = Snapshot(Dir);
        ShiftAbove(3, by: 1);
        Mlmc("shard", Dir, "1").AssertFails(2, Changed);
        With("gaussian", $"prepare {Tail} --shards 2 --worker-retries 1").AssertFails(2, Changed);
        Assert.Equal(files, Snapshot(Dir));
    }

    [Fact]
    public void A_job_on_a_table_refuses_a_change_in_its_tail()
    {
        const string Mode = "gaussian --outer-dimension 2";
        string[] table = ["--table", Save("table.csv", new ToyTable(1000).Csv)];
        var first = With(Mode, "run --es 0.95 --rmse 0.1 --seed 1 --json", table);
        Assert.Equal(first.Bits, With(Mode, "run --es 0.95 --rmse 0.1 --json", table).Bits);
        var files = Snapshot(Dir);
        ShiftAbove(2, by: 0.1);
        With(Mode, "run --es 0.95 --rmse 0.1", table).AssertFails(2, Changed);
        Assert.Equal(files, Snapshot(Dir));
    }

    [Fact]
    public void A_worker_that_repeats_itself_only_within_a_process_is_not_accused()
    {
        Assert.Equal(0, With("seeded-by-process", $"prepare {Stratified} --shards 2").Code);
        RunShards(Dir, 0);
        ShiftAbove(-9, by: 2);
        Mlmc("shard", Dir, "1").AssertFails(2, Changed);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void A_refused_jobs_pilot_goes_only_to_the_same_worker(double shift, bool resumes)
    {
        With("gaussian", "run --var 0.99 --rmse 1e-10 --seed 1").AssertFails(2, "out of reach");
        ShiftAbove(-9, shift);
        var mended = With("gaussian", "run --var 0.99 --rmse 0.05 --seed 1 --json");
        Assert.Equal(resumes, mended.Resumed > 0);
        mended.AssertNear(2.3263 + shift, 4 * 0.05);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 2)]
    public void A_job_with_no_plan_takes_a_changed_worker_unless_it_has_a_shard(bool hasShard, int code)
    {
        Assert.Equal(0, With("gaussian", $"prepare {Tail} --shards 2").Code);
        if (hasShard) RunShards(Dir, 0);
        File.Delete(In("plan.json"));
        ShiftAbove(-9, by: 1);
        Assert.Equal(code, With("gaussian", $"prepare {Tail} --shards 2").Code);
        if (!hasShard) RunShards(Dir, 0);
    }

    [Fact]
    public void Damaged_answers_vouch_for_nothing()
    {
        Assert.Equal(0, With("gaussian", $"prepare {Tail} --shards 2").Code);
        File.AppendAllText(In("answers-plan.bin"), "x");
        Mlmc("shard", Dir, "0").AssertFails(1, "answers-plan.bin", "damaged");
    }

    [Theory]
    [InlineData("run")]
    [InlineData("shard")]
    [InlineData("study")]
    [InlineData("own randomness")]
    public void A_scalar_model_that_changes_only_in_its_tail_is_refused(string kind)
    {
        ScalarModel Capped(double cap) => ScalarModel.Create(
            draw => kind == "own randomness" ? -Math.Log(1 - draw.Random.NextDouble()) / 2 : draw.Normal(),
            (x, draw) => Math.Min(x, cap) + (0.1 * draw.Normal()));
        var (target, goal, options) = (Target.ExpectedShortfall(0.995), Goal.Rmse(0.02), new RunOptions { Job = Dir });
        void Run(ScalarModel model)
        {
            if (kind == "study") model.Study([(target, 2.89)], [new("auto", goal, new())], 2, 1, options);
            else if (kind != "shard") model.Estimate(target, goal, 1, options);
            else (Names() is [] ? Job.Prepare(Dir, 2, model, [target], goal, 1) : Job.Open(Dir)).RunShard(0, model);
        }

        Run(Capped(99));
        Run(Capped(99));
        Assert.Contains(Changed, Assert.Throws<InvalidInputException>(() => Run(Capped(2.8))).Message);
    }

    [Fact]
    public void A_change_that_moves_loss_between_outputs_is_refused()
    {
        void Run(double share) => ScalarModel
            .CreateMany(draw => draw.Normal(), (x, draw) => [share * x, ((1 - share) * x) + draw.Normal()], ["a", "b"])
            .Estimate(Target.ValueAtRisk(0.9), Goal.Rmse(0.1), 1, new() { Job = Dir });
        Run(0.25);
        Assert.Contains(Changed, Assert.Throws<InvalidInputException>(() => Run(0.5)).Message);
    }

    private void ShiftAbove(double loss, double by) => Save("data.txt", FormattableString.Invariant($"{loss} {by}"));

    private Outcome With(string mode, string line, params string[] more) => Mlmc(
        line, [.. more, "--job", Dir, "--worker", FakeWorker.Command($"{mode} --data \"{Path.Combine(Root, "data.txt")}\"")]);
}
