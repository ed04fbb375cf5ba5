using System.Text.RegularExpressions;
using Mlmc.Slurm;

namespace Unit.Jobs;

/// <summary>A test that sends jobs to the Slurm that .ci/with-slurm started.</summary>
public sealed class SlurmFactAttribute : FactAttribute
{
    public SlurmFactAttribute() => Skip = Conf is null ? "It needs a Slurm of its own: run .ci/with-slurm dotnet test." : null;

    public static string Conf => Environment.GetEnvironmentVariable("MLMC_TEST_SLURM_CONF") is [_, ..] path ? path : null;
}

public sealed partial class SlurmTests : Scratch
{
    private string Awkward => Path.Combine(Root, "it's \"100%j\" $HOME `x`; é");

    [Theory]
    [InlineData("MaxArraySize            = 1001\nMaxJobCount = 9", 1001)]
    [InlineData("MaxArraySize = 100001\nSchedulerParameters = defer,max_array_tasks=50", 50)]
    [InlineData("MaxArraySize = 4000001", 10_000)]
    [InlineData("MaxArraySize = 0", 0)]
    public void The_limit_on_arrays_is_the_clusters(string config, int limit) =>
        Assert.Equal(limit, Submission.ArrayLimit(config));

    [Fact]
    public void No_index_reaches_the_limit() => Assert.Equal(
        [(0, "0-2,9"), (10, "0"), (30, "1,3-4")],
        Submission.Arrays([34, 0, 1, 2, 9, 10, 31, 33], 10).Select(array => (array.Offset, array.Indices)));

    [UnixFact]
    public void Only_this_jobs_tasks_count_as_queued() => Assert.Equal(
        [("7", 12)],
        Submission.Queued("7 2 /a b/shards-10.sh\n8 N/A /a b/merge.sh\n9 1 /other/shards-0.sh\n10 N/A (null)\n", "/a b"));

    [Theory]
    [InlineData("12\n", "12")]
    [InlineData("Charged to risk\n12;north\n", "12")]
    [InlineData("", null)]
    public void A_jobs_id_is_read(string printed, string? id) => Assert.Equal(id, Submission.JobId(printed));

    [UnixFact]
    public void The_scripts_keep_awkward_paths_as_text_under_either_launcher()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Awkward);
        RunShards(Awkward, 0);
        var apphost = Scripts.LauncherOf(Path.Combine(AppContext.BaseDirectory, "mlmc"), "/unused");
        var dotnetRoot = Path.GetFullPath(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), "../../.."));
        var shards = new Scripts(Awkward, apphost, dotnetRoot).Shards(offset: 1);
        var merge = new Scripts(Awkward, Scripts.LauncherOf("dotnet", AppContext.BaseDirectory), null).Merge();
        Assert.All([shards, merge], script =>
            Assert.Equal(0, Await(Start(["sh", "-c", script.Text], ("SLURM_ARRAY_TASK_ID", "0"))).Code));
        Assert.Equal(Mlmc($"run {Kept} --json").Bits, ResultIn(Awkward));
    }

    [SlurmFact]
    public void A_cancelled_task_is_sent_again_and_the_merge_never_hangs()
    {
        const string Run = "--var 0.9 --budget 4e5 --seed 1 --json";
        string[] worker = ["--worker", FakeWorker.Command($"gaussian --note '100% \"$HOME\"'")];
        Succeed($"prepare {Run} --shards 6", [.. worker, "--job", Awkward]);

        // The cluster's MaxArraySize is 4. Held tasks can't finish before one is cancelled.
        var first = Slurm([.. Launcher, "submit", Awkward, "--", "--hold", "--time=5"]);
        var ids = JobIds().Matches(first).Select(match => match.Groups[1].Value).ToArray();
        Assert.Contains($"Shards 0-3 are Slurm job {ids[0]}.\nShards 4-5 are Slurm job {ids[1]}.", first);
        Slurm("scancel", $"{ids[1]}_1");
        Slurm("scontrol", "release", $"{ids[0]},{ids[1]}_0,{ids[2]}");
        Drain();
        Assert.Contains("shard 5 is missing", File.ReadAllText(Path.Combine(Awkward, "slurm", $"merge-{ids[2]}.log")));
        Assert.False(File.Exists(Path.Combine(Awkward, "result.json")));

        var second = Slurm([.. Launcher, "submit", Awkward, "--", "--hold"]);
        Assert.StartsWith("Shards 5 are Slurm job", second);

        // A damaged shard is sent too, but not one that is in the queue.
        File.WriteAllText(Path.Combine(Awkward, "shard-2.tally"), "");
        var third = Slurm([.. Launcher, "submit", Awkward]);
        Assert.StartsWith("Shards 5 are in the queue already.\nShards 2 are Slurm job", third);
        Slurm("scontrol", "release", string.Join(',', JobIds().Matches(second).Select(match => match.Groups[1].Value)));
        Drain();
        Assert.Equal(Mlmc($"run {Run}", worker).Bits, ResultIn(Awkward));
    }

    [SlurmFact]
    public void A_path_may_hold_a_backslash()
    {
        var job = Awkward + @"\n";
        Succeed($"prepare {Kept} --shards 1 --job", job);
        Slurm([.. Launcher, "submit", job]);
        Drain();
        Assert.Equal(Mlmc($"run {Kept} --json").Bits, ResultIn(job));
        Assert.Equal(2, Directory.GetFiles(Path.Combine(job, "slurm"), "*.log").Length);
    }

    private static string ResultIn(string job) => new Outcome(0, File.ReadAllText(Path.Combine(job, "result.json")), "").Bits;

    private static void Drain() => Until(() => Slurm("squeue", "--noheader") == "", pauseMilliseconds: 300);

    private static string Slurm(params string[] command)
    {
        var printed = Await(Start(command, ("SLURM_CONF", SlurmFactAttribute.Conf)));
        Assert.True(printed.Code == 0, printed.Error);
        return printed.Out;
    }

    [GeneratedRegex(@"Slurm job (\d+)")]
    private static partial Regex JobIds();
}
