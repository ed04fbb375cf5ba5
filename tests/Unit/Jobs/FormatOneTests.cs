using MathNet.Numerics.Distributions;
using Mlmc;

namespace Unit.Jobs;

/// <summary>
/// Unfinished jobs of every kind, as the first release wrote them, and the values that it found on finishing them.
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
        var command = Job.Open(Dir).Home.Manifest.Command;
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
        var plan = Job.Open(Dir).Prepared.Run.Decision.Plan;
        AssertResumed(Gaussian.Sample(plan, [Var], null, new() { Job = Dir }), 2.317006202871412, 151_168);
    }

    [Fact]
    public void A_workers_job_resumes()
    {
        Restore("worker");
        var worker = WorkerModel.Create("dotnet FakeWorker.dll", directory: AppContext.BaseDirectory);
        AssertResumed(worker.Estimate(Var, Goal.Rmse(0.02), null, new() { Job = Dir }), 2.2843497112355333, 145_344);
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
