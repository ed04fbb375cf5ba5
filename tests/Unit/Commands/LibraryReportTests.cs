using System.Text.Json.Nodes;
using Mlmc;
using Unit.Jobs;

namespace Unit.Commands;

/// <summary>A program with only <c>using Mlmc;</c> gets what the command gives.</summary>
public sealed class LibraryReportTests : Scratch
{
    private const string Run = "gaussian --var 0.9 --budget 1e5 --seed 1";

    private static readonly BuiltInModel Gaussian = BuiltInModel.Create("gaussian");
    private static readonly Target Quantile = Target.ValueAtRisk(0.9);
    private static readonly Goal Small = Goal.Budget(1e5);

    [Fact]
    public void A_result_needs_no_options()
    {
        var result = Gaussian.Model.Estimate(Quantile, Small, seed: 1);
        var report = Report.Of(result);
        var json = JsonNode.Parse(report.ToJson());
        Assert.Equal((result.Value, "1", null), ((double)json["estimates"][0]["value"], (string)json["seed"], json["seconds"]));
        Assert.StartsWith("Risk measures of gaussian, with seed 1", report.ToString());
        Assert.DoesNotContain(" s.", report.ToString());

        Assert.Contains("The value at risk at 90%", File.ReadAllText(report.WriteTo(Dir)));
        Assert.Null(json["distribution"]);
        Assert.NotNull(JsonNode.Parse(File.ReadAllText(In("result.json")))["distribution"]);
    }

    [Fact]
    public void The_text_opens_with_the_answer_and_keeps_the_default_methods_plan_for_those_who_ask()
    {
        const string Plan = "Plan and levels";
        var plain = Succeed($"run {Run} --out", Dir).Out;
        Assert.Matches(@"^Risk measures.*\s+The value at risk at 90% is 1\.2\d+, with a 95% interval from", plain);
        Assert.DoesNotContain(Plan, plain);
        Assert.Contains(Plan, File.ReadAllText(In("report.html")));
        Assert.Contains(Plan, Succeed($"run {Run} --verbose").Out);
        Assert.Contains(Plan, Succeed($"run {Run} --method ml2r").Out);
    }

    [Fact]
    public void A_budget_far_too_small_gives_an_open_interval_and_a_warning()
    {
        var printed = Succeed("run gaussian --set inner-sd=1.6 --inner random --budget 1e4 --seed 1").Out;
        Assert.Contains("has no upper end", printed);
        Assert.Contains("Warning (tail-unresolved): VaR 99.5%: the sample is too small", printed);
        Assert.Contains("An ES equals its VaR here", printed);
    }

    [Fact]
    public void Options_give_the_commands_json()
    {
        var result = Gaussian.Model.Estimate([Quantile, .. Report.DistributionTargets], Small, seed: 1);
        var options = new ReportOptions { Unit = "EUR", Distribution = true, Model = Gaussian.Model, Exact = Gaussian.Exact };
        Assert.Equal(Succeed($"run {Run} --unit EUR --distribution --json").Bits, Bits(Report.Of(result, options)));
    }

    [Fact]
    public void A_page_of_the_users_own_is_kept()
    {
        var own = Save("job/report.html", "mine");
        Assert.Equal("out", Assert.Throws<InvalidInputException>(() => Report.PrepareDirectory(Dir)).Faults.Single().Setting);
        var notices = new List<string>();
        var page = Report.Of(Gaussian.Model.Estimate(Quantile, Small, seed: 1)).WriteTo(Dir, notices.Add);
        Assert.Equal((In("report.2.html"), "mine", 1), (page, File.ReadAllText(own), notices.Count));
    }

    [Fact]
    public void Results_files_are_reported_with_or_without_their_details()
    {
        var rows = Enumerable.Range(0, 4000).Select(at => $"{at / 8},{(at / 8) + (at * 7919 % 101)}\n");
        var path = Save("results.csv", $"scenario,value\n{string.Concat(rows)}");
        var file = ResultsFile.ReadWithChecksum(path, new() { Values = ResultValues.Losses });
        var result = ResultsFile.EstimateWithGoal([file], [Quantile], Goal.RelativeRmse(0.01));
        var printed = Succeed("estimate --values losses --var 0.9 --rmse 1% --json --out", Dir, path);
        Assert.Equal(printed.Bits, Bits(Report.Of(result, new() { Files = [file], FullJson = true })));
        Assert.DoesNotContain("in the pilot", Report.Of(result).ToString());
    }

    [Fact]
    public void A_job_of_the_commands_is_finished_and_saved()
    {
        Succeed($"prepare {Run} --shards 2 --job", Dir);
        var job = Job.Open(Dir);
        foreach (var shard in job.UnfinishedShards()) job.RunShard(shard, job.LoadModel());
        var report = Report.Of(job, job.Merge(), new() { FurtherTargets = [Target.Cdf(1)] });
        report.WriteJsonTo(job.Directory);
        Assert.Equal(Succeed("merge --cdf 1 --json", Dir).Bits, Bits(report));
        Assert.Equal(report.ToJson() + "\n", File.ReadAllText(In("result.json")));
    }

    [Fact]
    public void A_submission_is_checked_before_Slurm_is_called()
    {
        var own = NestedModel.Create(outer: draw => draw.Normal(), inner: (factor, draw) => factor + draw.Normal());
        var job = Job.Prepare(Dir, shards: 2, own, [Quantile], Small, seed: 1);
        var fault = Assert.Throws<InvalidInputException>(() => job.Submit(new() { MaxJobs = 1 })).Faults.Single();
        Assert.Equal(("max-jobs", "1"), (fault.Setting, fault.Value));
        Assert.Contains("belongs to the C# program", Assert.Throws<InvalidInputException>(() => job.Submit()).Message);
    }

    [Fact]
    public void A_worker_is_checked_alone()
    {
        var sound = WorkerVerdict.Check(WorkerModel.Create(FakeWorker.Command()), Quantile);
        sound.ThrowIfUnsound();
        Assert.NotNull(sound.Tau);

        var summing = WorkerVerdict.Check(WorkerModel.Create(FakeWorker.Command("sums")), Quantile);
        Assert.Contains(summing.Defects, defect => defect.Code == "sums");
        Assert.Contains("is not sound", Report.Of(summing).ToString());
        Assert.Throws<RunFailedException>(summing.ThrowIfUnsound);
    }

    [Fact]
    public void A_negative_save_interval_is_a_fault() => Assert.Equal(
        "save-every", new RunOptions { SaveInterval = TimeSpan.FromSeconds(-1) }.Faults(null, null).Single().Setting);

    private static string Bits(Report report) => new Outcome(0, report.ToJson(), "").Bits;
}
