using Mlmc;
using Mlmc.Reports;
using Mlmc.Storage;

namespace Unit.Jobs;

/// <summary>A file is replaced or deleted only if its hash shows that it is as we wrote it.</summary>
public sealed class OwnFileTests : Scratch
{
    private const string Report = "run gaussian --cdf 1 --rmse 0.05 --seed 1 --out";

    public OwnFileTests() => Directory.CreateDirectory(Dir);

    [Fact]
    public void Other_content_is_moved_aside_to_a_free_name_and_the_same_content_is_left()
    {
        var told = new List<string>();
        void Write() => OwnFile.Write(In("order.csv"), file => file.Write("ours"u8), told.Add);
        Write();
        Write();
        Assert.Empty(told);
        foreach (var edit in new[] { "mine", "our" })
        {
            File.WriteAllText(In("order.csv"), edit);
            Write();
        }

        Assert.Equal(["ours", "mine", "our"], new[] { "order.csv", "order.kept.csv", "order.kept-2.csv" }.Select(Read));
        Assert.Contains("kept as 'order.kept-2.csv'", told[1]);
    }

    [Fact]
    public void Renames_that_fail_halfway_are_taken_back()
    {
        Save(In("old"), "old");
        Assert.Throws<RunFailedException>(() => AtomicFile.RenameAll([(In("old"), In("gone")), (In("missing"), In("old"))]));
        Assert.Equal(["old"], Names());
    }

    [Theory]
    [InlineData("report.html")]
    [InlineData("result.json")]
    public void A_folder_with_the_users_own_report_is_refused_before_the_run(string name)
    {
        Save(In(name), "mine");
        Mlmc("run life --budget 1e14 --out", Dir).AssertFails(2, "--out", name);
        Assert.Equal((name, "mine"), (Assert.Single(Names()), Read(name)));
    }

    [Theory]
    [InlineData("run insurer --rmse 10")]
    [InlineData("study gaussian --budget 1e3,1e4 --replications 3")]
    public void A_report_replaces_the_earlier_one_and_leaves_the_users_files(string earlier)
    {
        string[] own = ["estimates.csv", "notes.svg", "plan.csv"];
        foreach (var name in own) Save(In(name), "mine");
        Succeed($"{earlier} --seed 1 --out", Dir);
        Assert.Contains("estimates.2.csv", Succeed(Report, Dir).Error);
        var fresh = Path.Combine(Root, "fresh");
        Succeed(Report, fresh);
        Assert.Equal(Directory.GetFiles(fresh).Select(Path.GetFileName).Union([.. own, "estimates.2.csv"]).Order(), Names());
        Assert.All(own, name => Assert.Equal("mine", Read(name)));
    }

    [Fact]
    public void A_reports_edited_files_are_moved_aside_whether_or_not_the_next_has_them()
    {
        Succeed("run insurer --rmse 10 --seed 1 --out", Dir);
        string[] edited = ["report.html", "contributions.csv"];
        foreach (var name in edited) Save(In(name), "mine");
        var told = Succeed(Report, Dir).Error;
        string[] kept = ["contributions.kept.csv", "report.kept.html"];
        Assert.Equal(kept, Names().Where(name => name.Contains(".kept.")));
        Assert.All(kept, name => Assert.True(Read(name) == "mine" && told.Contains(name)));
        Assert.DoesNotContain("contributions.csv", Names());
    }

    [Fact]
    public void A_report_whose_list_has_no_hashes_is_kept_beside_the_new_one()
    {
        Save(In(".mlmc-report"), "result.json\nreport.html\n../outside\n");
        foreach (var name in new[] { "result.json", "report.html", "../outside" }) Save(In(name), "old");
        Succeed(Report, Dir);
        Assert.All(["result.kept.json", "report.kept.html", "../outside"], name => Assert.Equal("old", Read(name)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_reports_own_file_stays_once_it_is_the_commands_input(bool isPiped)
    {
        Succeed(Report, Dir);
        var text = "scenario,value\n" + string.Concat(Enumerable.Range(0, 400).Select(at => $"{at / 2},{at * 37 % 101}\n"));
        ReportFolder.ListIn(Dir).Write("estimates.csv", text, Assert.Fail);
        var estimate = Outcome.Of("estimate --values losses --out", [Dir, isPiped ? "-" : In("estimates.csv")], text);
        Assert.Contains("estimates.2.csv", estimate.Error);
        Succeed(Report, Dir);
        Assert.Equal(text, Read("estimates.csv"));
    }

    [Fact]
    public void A_saved_result_replaces_ours_and_keeps_an_edited_one()
    {
        Succeed($"run {Kept} --job", Dir, "--out", Dir);
        Assert.Equal("", Succeed("merge --save --var 0.9", Dir).Error);
        Assert.Equal("", Succeed("merge --save", Dir).Error);
        Save(In("result.json"), "mine");
        Assert.Contains("result.kept.json", Succeed("merge --save", Dir).Error);
        Assert.Equal("mine", Read("result.kept.json"));
    }

    [Fact]
    public void A_job_keeps_files_that_only_have_the_names_of_its_own()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        foreach (var name in new[] { "shard-0.tally", "shard-1.spare.part", "pilot-notes.log" }) Save(In(name), "mine");
        Assert.Contains("shard-0.kept.tally", Succeed("shard", Dir, "0").Error);
        Save(In("plan.json"), "mine");
        Assert.Contains("plan.kept.json", Succeed($"run {Kept} --job", Dir).Error);
        Assert.All(
            ["shard-0.kept.tally", "shard-1.spare.part", "pilot-notes.log", "plan.kept.json"],
            name => Assert.Equal("mine", Read(name)));
    }

    private string Read(string name) => File.ReadAllText(In(name));
}
