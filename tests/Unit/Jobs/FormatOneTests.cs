using System.Globalization;
using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using Mlmc;

namespace Unit.Jobs;

/// <summary>
/// Jobs of every kind, as the first and the second release wrote them, and the values that those found on finishing them.
/// They must open for good, so the fixtures are never written again.
/// </summary>
public sealed class FormatOneTests : Scratch
{
    private static readonly string Fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Jobs");

    private static readonly NestedModel Gaussian = BuiltInModel.Create("gaussian").Model;

    private static readonly Constants Given = new(2, 0.05, 0.03);

    private static readonly Target Var = Target.ValueAtRisk(0.99);

    [Theory]
    [InlineData("kept")]
    [InlineData("binned")]
    [InlineData("tail")]
    public void A_sharded_run_opens_and_finishes(string name)
    {
        Restore(name);
        Assert.Equal([1], Job.Open(Dir).UnfinishedShards().ToArray());
        RunShards(Dir, 1);
        var merged = Mlmc("merge --json", Dir);
        var expected = new Outcome(0, File.ReadAllText(Path.Combine(Fixtures, $"{name}.json")), "");

        // Intervals and warnings may improve. The sample may not change.
        Assert.Equal(expected.InnerSamples, merged.InnerSamples);
        Assert.Equal(1, (double)merged.Json["estimates"][0]["value"] / (double)expected.Json["estimates"][0]["value"], 1e-12);
        var command = JsonNode.Parse(File.ReadAllText(In("job.json")))["content"]["command"].AsArray();
        Assert.Equal(merged.Bits, Mlmc(string.Join(' ', command), "--json", "--job", Dir).Bits);
    }

    [Fact]
    public void A_sample_of_a_multilevel_plan_resumes()
    {
        Restore("sample");
        var plan = Plan.For(Given, Goal.Budget(1e5)).ThrowIfFail();
        AssertResumed(Gaussian.Sample(plan, [Target.Cdf(2)], null, new() { Job = Dir }), 0.977222114813144, 99_954);
    }

    [Fact]
    public void A_sample_of_a_tail_plan_resumes()
    {
        Restore("sample-tail");

        // A job shows its plan only in a result, so a copy is finished first.
        var copy = Directory.CreateDirectory(Path.Combine(Root, "copy")).FullName;
        foreach (var name in Names()) File.Copy(In(name), Path.Combine(copy, name));
        Job.Open(copy).RunShard(0, Gaussian);
        var plan = Job.Open(copy).Merge().Plan;
        AssertResumed(Gaussian.Sample(plan, [Var], null, new() { Job = Dir }), 2.317006202871412, 151_168);
    }

    [Fact]
    public void A_workers_job_resumes()
    {
        Restore("worker");
        AssertResumed(Worker().Estimate(Var, Goal.Rmse(0.02), null, new() { Job = Dir }), 2.2843497112355333, 145_344);
    }

    [Fact]
    public void A_scalar_models_job_resumes_though_it_holds_no_probe()
    {
        Restore("scalar");
        static ScalarModel Shifted(double shift) =>
            ScalarModel.Create(draw => draw.Normal(), (x, draw) => x + draw.Normal() + shift, "scalar");
        Assert.Throws<InvalidInputException>(() => Job.Open(Dir).RunShard(1, Shifted(1)));
        var resumed = Shifted(0).Estimate(Target.Cdf(2), Goal.Budget(1e5), null, new() { Job = Dir, Constants = Given });
        AssertResumed(resumed, 0.977222114813144, 99_954);
    }

    [Fact]
    public void A_study_resumes_with_its_seven_finished_replications()
    {
        Restore("study");
        var study = Gaussian.Study(
            [(Target.Cdf(2), 0.97725)], StudyCase.Paper(Goal.Budget(2e4)), 4, null, new() { Job = Dir, Constants = Given });
        double[] errors =
            [0.0096570631204971, 0.013666670446686308, 0.013718306179637822, 0.009768654744390298, 0.012338518844462168];
        Assert.Equal(398_672, study.InnerSamples);
        Assert.Equal(study.Rows.Sum(row => row.Plan.InnerSamples) + study.Rows.Take(2).Sum(row => row.Plan.InnerSamples),
            study.ResumedInnerSamples);
        Assert.All(study.Rows.Zip(errors), one => Assert.Equal(one.Item2, one.Item1.Scores[0].Rmse, 1e-12));
    }

    /// <summary>Its plan was not yet frozen, so a later pilot may choose another. The saved first round is still used.</summary>
    [Fact]
    public void A_job_that_was_stopped_in_its_pilot_resumes()
    {
        Restore("pilot");
        var resumed = Gaussian.Estimate(Var, Goal.Rmse(0.02), null, new() { Job = Dir });
        Assert.Equal(Gaussian.Estimate(Var, Goal.Rmse(0.02), 1), resumed);
        Assert.InRange(resumed.ResumedInnerSamples, 4096 * 4, 30_880);
        Assert.Equal(Normal.InvCDF(0, 1, 0.99), resumed.Value, 4 * 0.02);
    }

    [Theory]
    [InlineData("second-tail", true, 2.3333011312079472, 61_072)]
    [InlineData("second-tail", false, 2.3333011312079472, 61_072)]
    [InlineData("second-worker", true, 2.2677561749206934, 105_472)]
    [InlineData("second-worker", false, 2.2677561749206934, 105_472)]
    public void A_job_of_the_second_release_opens_and_finishes(string name, bool isFinished, double value, long innerSamples)
    {
        Restore(name);
        if (!isFinished) File.Delete(In("shard-0.tally"));
        var (job, worker) = (Job.Open(Dir), name == "second-worker" ? Worker("lines --max-paths 8000") : null);
        Assert.Equal(isFinished ? [] : [0], job.UnfinishedShards().ToArray());
        job.RunShard(0, (Model)worker ?? Gaussian);
        var merged = Succeed("merge --json", Dir);
        Assert.Equal(value, merged.Number("value"), 1e-12);
        Assert.Equal(innerSamples, merged.InnerSamples);
        Assert.Equal(worker is not null, Names().Contains("answers-plan.bin"));
    }

    /// <summary>The table is noisy enough that today's rule would plan other rounds from the second on.</summary>
    [Fact]
    public void A_job_on_a_table_resumes()
    {
        Restore("second-noisy-table");
        var model = Worker("gaussian --inner-sd 5").OnTable(SecondTable());
        Result Run(string job) => model.Estimate(Target.ExpectedShortfall(0.9), null, 1, new() { Job = job, Rounds = 3 });
        Assert.All([Run(Dir), Run(Dir)], resumed =>
        {
            Assert.Equal(1.7564282125515822, resumed.Value, 1e-12);
            Assert.Equal((81_040, 81_040), (resumed.InnerSamples, resumed.ResumedInnerSamples));
        });
        Assert.Equal(3, Names().Count(name => name.StartsWith("answers-round-", StringComparison.Ordinal)));
        var today = Run(null);
        Assert.NotEqual(81_040, today.InnerSamples);
        Assert.Equal(today.Value, Run(Path.Combine(Root, "new")).Value);
    }

    [Fact]
    public void So_does_one_with_a_goal()
    {
        Restore("second-table");
        var resumed = Worker().OnTable(SecondTable())
            .Estimate(Target.ValueAtRisk(0.9), Goal.Rmse(0.1), null, new() { Job = Dir, Rounds = 3 });
        Assert.Equal(1.3069185432270265, resumed.Value, 1e-12);
        Assert.Equal((4652, 4652), (resumed.InnerSamples, resumed.ResumedInnerSamples));
    }

    [UnixFact]
    [UnsupportedOSPlatform("windows")]
    public void An_older_job_hides_its_workers_arguments_and_learns_its_model_without_a_word()
    {
        Restore("worker");
        var told = new List<string>();
        for (var time = 0; time < 2; time++)
            Worker().Estimate(Var, Goal.Rmse(0.02), null, new() { Job = Dir, Notice = told.Add });
        Assert.Empty(told);
        Assert.Contains("answers-plan.bin", Names());
        Assert.All(Directory.GetFiles(Dir, "*.json"), path =>
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path)));
    }

    [UnixFact]
    [UnsupportedOSPlatform("windows")]
    public void A_merge_hides_them_too()
    {
        Restore("second-worker");
        var files = Directory.GetFiles(Dir, "*.json");
        foreach (var path in files) File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.OtherRead);
        Succeed("merge", Dir);
        Assert.All(files, path => Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path)));
    }

    private static ScenarioTable SecondTable()
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(Fixtures, "second-table.csv")).Skip(1).Select(row => row.Split(','))];
        double[][] rows = Array.ConvertAll(lines, cells => new[] { double.Parse(cells[1], CultureInfo.InvariantCulture) });
        return ScenarioTable.Create(["a"], rows, Array.ConvertAll(lines, cells => cells[0]));
    }

    private static WorkerModel Worker(string mode = "") =>
        WorkerModel.Create($"dotnet FakeWorker.dll {mode}", directory: AppContext.BaseDirectory);

    private static void AssertResumed(Result result, double value, long innerSamples)
    {
        Assert.Equal(value, result.Value, 1e-12);
        Assert.Equal(innerSamples, result.InnerSamples);
        Assert.InRange(result.ResumedInnerSamples, 30_000, innerSamples - 1);
    }

    private void Restore(string name)
    {
        Directory.CreateDirectory(Dir);
        foreach (var file in Directory.GetFiles(Path.Combine(Fixtures, name))) File.Copy(file, In(Path.GetFileName(file)));
    }
}
