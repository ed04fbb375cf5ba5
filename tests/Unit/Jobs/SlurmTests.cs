using System.Text.RegularExpressions;
using Mlmc.Commands;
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

    [UnixFact]
    public void The_scripts_keep_awkward_paths_as_text_under_either_launcher()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Awkward);
        RunShards(Awkward, 0);
        var apphost = SubmitCommand.LauncherOf(Path.Combine(AppContext.BaseDirectory, "mlmc"), "/unused");
        var dotnetRoot = Path.GetFullPath(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location), "../../.."));
        var shards = new Scripts(Awkward, apphost, dotnetRoot).Shards(offset: 1);
        var merge = new Scripts(Awkward, SubmitCommand.LauncherOf("dotnet", AppContext.BaseDirectory), null).Merge();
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
        var ids = Ids(first);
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
        var (held, merge) = (Ids(second)[0], Ids(second)[1]);
        Assert.StartsWith(
            $"Shards 5 are in the queue already.\nThe earlier merge, Slurm job {merge}, is cancelled.\nShards 2 are", third);
        Slurm("scontrol", "release", held);
        Drain();
        Assert.Equal(Mlmc($"run {Run}", worker).Bits, ResultIn(Awkward));
        Assert.StartsWith("The job is finished.", Slurm([.. Launcher, "submit", Awkward]));
    }

    [SlurmFact]
    public void A_second_submit_adds_nothing_whatever_the_path_the_flags_and_the_environment()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        var link = Directory.CreateSymbolicLink(Path.Combine(Root, "link"), Root).FullName;
        string[] defaults = ["env", "SQUEUE_NAMES=other", "SQUEUE_PARTITION=other", "SBATCH_ARRAY_INX=0-2"];
        var ids = Ids(Slurm([.. defaults, .. Launcher, "submit", Dir, "--", "--hold", "--quiet"]));
        var second = Slurm([.. defaults, .. Launcher, "submit", Path.Combine(link, "job"), "--", "-HQ"]);
        var queued = Queue("%i");
        Slurm("scancel", "--partition=main");
        Assert.StartsWith("Shards 0-1 are in the queue already.\nThey keep the flags", second);
        Assert.Contains($"'scancel {ids[0]}', and submit again.\nThe merge is Slurm job {ids[1]}.", second);
        Assert.Equal([$"{ids[0]}_0", $"{ids[0]}_1", ids[1]], queued.ToHashSet());
    }

    [SlurmFact]
    public void A_job_fits_the_queue_beside_other_jobs_and_is_throttled_across_its_arrays()
    {
        Succeed($"prepare {Kept} --shards 9 --job", Awkward);
        Drain();
        var other = Slurm("sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap=true").Trim();
        string[] Submit(int most) =>
            [.. Launcher, "submit", Awkward, "--max-jobs", $"{most}", "--max-running", "1", "--", "-d", $"afterany:{other}"];
        var refused = Await(Start(Submit(2), ("SLURM_CONF", SlurmFactAttribute.Conf)));
        var (ids, second) = (Ids(Slurm(Submit(7))), Slurm(Submit(7)));
        var (queued, arrays) = (Queue("%F %E"), Slurm("squeue", "--noheader", "--format=%i"));
        Slurm("scancel", other);
        Drain();

        refused.AssertFails(1, "leaves no room");
        Assert.StartsWith("Shards 0-8 are in the queue already.", second);
        Assert.Equal(7, queued.Length);
        Assert.Contains($"{ids[0]}_[0-3%1]", arrays);
        Assert.Contains(queued, line => Regex.IsMatch(line, $"^{ids[1]} afterany:{ids[0]}_.*afterany:{other}"));
        Assert.Equal(Mlmc($"run {Kept} --json").Bits, ResultIn(Awkward));
    }

    [SlurmFact]
    public void A_requeued_task_saves_its_shard_starts_no_other_and_keeps_its_log()
    {
        PrepareEndless(shards: 2);
        Drain();
        var ids = Ids(Slurm([.. Launcher, "submit", Dir, "--max-jobs", "2", "--", "--requeue", "--cpus-per-task=1"]));
        var (task, log) = ($"{ids[0]}_0", In($"slurm/shard-{ids[0]}_0.log"));
        try
        {
            Until(HasChunks);
            Slurm("scontrol", "requeue", task);
            Until(() => Queue("%i %t").Contains($"{task} PD"), pauseMilliseconds: 300);
            Assert.Contains("mlmc: interrupted.", File.ReadAllText(log));
            Assert.Equal(["answers-plan.bin", "job.json", "plan.json", "shard-0.part"], Names());

            // Slurm would wait two minutes before it starts the task again, and refuses it within the second that it ended.
            Thread.Sleep(TimeSpan.FromSeconds(2));
            File.Delete(RequestLog);
            Slurm("scontrol", "update", $"JobId={task}", "StartTime=now");
            Until(HasChunks);
            Assert.Contains("mlmc: interrupted.", File.ReadAllText(log));
        }
        finally
        {
            Slurm(["scancel", .. ids.Reverse()]);
            Drain();
        }
    }

    [SlurmFact]
    public void Only_the_merge_is_waited_for_and_a_flag_without_its_value_swallows_nothing()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        var blocked = Directory.CreateDirectory(In("shard-1.tally"));
        var failed = Await(Start([.. Launcher, "submit", Dir, "--", "-W", "--comment"], ("SLURM_CONF", SlurmFactAttribute.Conf)));
        Assert.Equal(1, failed.Code);
        Assert.Contains("shard 1 is missing", File.ReadAllText(In($"slurm/merge-{Ids(failed.Error)[0]}.log")));

        blocked.Delete();
        Slurm(["env", "SBATCH_WAIT=1", .. Launcher, "submit", Dir]);
        Assert.Equal(Mlmc($"run {Kept} --json").Bits, ResultIn(Dir));
    }

    [SlurmFact]
    public void Shards_that_wait_for_a_failed_job_are_reported()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        var other = Slurm("sbatch", "--parsable", "--output=/dev/null", "--wrap=false").Trim();
        var ids = Ids(Slurm([.. Launcher, "submit", Dir, "--", "-d", $"afterok:{other}"]));
        Until(() => Queue("%r").Contains("DependencyNeverSatisfied"), pauseMilliseconds: 300);
        var second = Await(Start([.. Launcher, "submit", Dir], ("SLURM_CONF", SlurmFactAttribute.Conf)));
        Slurm(["scancel", .. ids.Reverse()]);
        Drain();
        second.AssertFails(1, "can never start", $"'scancel {ids[0]}'");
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

    private static string[] Ids(string printed) => [.. JobIds().Matches(printed).Select(match => match.Groups[1].Value)];

    private static string[] Queue(string format) =>
        Slurm("squeue", "--noheader", "--array", $"--format={format}").Split('\n', StringSplitOptions.RemoveEmptyEntries);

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
