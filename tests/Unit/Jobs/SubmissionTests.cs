using Mlmc.Slurm;

namespace Unit.Jobs;

/// <summary>What 'submit' decides, with no Slurm.</summary>
public sealed class SubmissionTests : Scratch
{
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
        Submission.Arrays([34, 0, 1, 2, 9, 10, 31, 33], 10).Select(array => (array.Offset.Value, array.Indices)));

    [Theory]
    [InlineData("12\n", "12")]
    [InlineData("Charged to risk\n12;north\n", "12")]
    [InlineData("", null)]
    public void A_jobs_id_is_read(string printed, string? id) => Assert.Equal(id, Submission.JobId(printed));

    [Theory]
    [InlineData(7, "0|1|2|3 4|5|6")]
    [InlineData(6, "0,1|2,3|4,5|6")]
    [InlineData(2, "0,1,2,3|4,5,6")]
    [InlineData(1, "0,1,2,3,4,5,6")]
    public void Shards_are_packed_into_the_room_that_there_is(int room, string expected) => Assert.Equal(
        expected,
        string.Join(' ', Submission.Arrays([.. Enumerable.Range(0, 7)], limit: 4, room)
            .Select(array => string.Join('|', array.Tasks.Select(task => string.Join(',', task))))));

    [UnixFact]
    public void Only_this_jobs_live_tasks_count_as_queued_by_whatever_path()
    {
        var folder = Path.GetDirectoryName(Save("a b/merge.sh", ""));
        var link = Directory.CreateSymbolicLink(Path.Combine(Root, "link"), folder).FullName;
        var packed = new Scripts(Dir, ["mlmc"], null).For(new(null, [[20, 21], [25, 28]]), []);
        Save($"a b/{packed.Name}", packed.Text);
        var queue = QueueState.Read(
            $"CLUSTER: north\n7 2 PD {folder}/shards-10.sh\n7 3 CA {folder}/shards-10.sh\n7 4 RH {link}/shards-10.sh\n" +
            $"8 N/A PD {link}/merge.sh\n9 1 R /other/shards-0.sh\n10 N/A R (null)\n11 1 R {folder}/{packed.Name}\n",
            folder);
        Assert.Equal([("7", 12), ("7", 14), ("11", 25), ("11", 28)], queue.Shards.ToArray());
        Assert.Equal((6, ("8", true)), (queue.Jobs, Assert.Single(queue.Merges)));
    }

    [UnixFact]
    public void A_task_of_several_shards_goes_on_after_a_failure_and_waits_for_its_shard_after_SIGTERM()
    {
        var launcher = SaveScript("mlmc", "echo $3; case $3 in 0) exit 1 ;; 6) kill -TERM $PPID ;; esac");
        var script = new Scripts(Dir, [launcher], null).For(new(null, [[0, 1], [5, 6, 7]]), []).Text;
        Outcome Task(string index) => Await(Start(["sh", "-c", script], ("SLURM_ARRAY_TASK_ID", index)));
        Assert.Equal(new(1, "0\n1\n", ""), Task("0"));
        Assert.Equal(new(130, "5\n6\n", ""), Task("1"));
    }

    [Theory]
    [InlineData("--quiet --time=5 -Q --qu -HQ -QJQ --qos=Q", "--time=5 -H -JQ --qos=Q", null)]
    [InlineData("--wait -HW --wait-all-nodes 1 -J name -k", "-H --wait-all-nodes 1 -J name -k", null)]
    [InlineData("--comment -Weekly -J -Q3 --stepmgr -Q", "--comment -Weekly -J -Q3 --stepmgr", null)]
    [InlineData("-M north", "-M north", "north")]
    [InlineData("-QMnorth", "-Mnorth", "north")]
    [InlineData("--clusters=a,b --cluster north", "--clusters=a,b --cluster north", "north")]
    [InlineData("--cluster-constraint=x -JM", "--cluster-constraint=x -JM", null)]
    public void Flags_are_read_as_sbatch_reads_them(string given, string passed, string? cluster)
    {
        var flags = SbatchFlags.Read(given.Split(' '), _ => null);
        Assert.Equal((passed, cluster), (string.Join(' ', flags.Words), flags.Cluster));
        Assert.Equal(given.Contains("--wait "), flags.Waits);
        var withDefault = SbatchFlags.Read(given.Split(' '), name => name == "SBATCH_CLUSTERS" ? "east" : null);
        Assert.Equal(cluster ?? "east", withDefault.Cluster);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("YES", true)]
    [InlineData("2", true)]
    [InlineData("0", false)]
    [InlineData("no", false)]
    public void The_environment_asks_to_wait_by_sbatchs_rule(string value, bool waits) =>
        Assert.Equal(waits, SbatchFlags.Read([], name => name == "SBATCH_WAIT" ? value : null).Waits);

    [Theory]
    [InlineData("-- --array=0-9%2", "--max-running")]
    [InlineData("-- -Ha1", "sets the array")]
    [InlineData("-- --wr=x", "sets the array")]
    [InlineData("-- --test-only", "send nothing")]
    [InlineData("-- -M a,b", "several clusters")]
    [InlineData("-- --clusters=all", "several clusters")]
    [InlineData("-- hold", "not a flag of sbatch")]
    [InlineData("-- --hold my.sh", "'my.sh' is not a flag")]
    [InlineData("-- --time 5 my.sh", "'my.sh' is not a flag")]
    [InlineData("-- -t5 my.sh", "'my.sh' is not a flag")]
    [InlineData("--max-running 1 -- -d afterany:1?afterany:2", "one with '?'")]
    [InlineData("--max-jobs 1", "--max-jobs '1'")]
    [InlineData("--max-running 0", "--max-running '0'")]
    public void Bad_flags_are_refused_before_anything_is_sent(string flags, string complaint)
    {
        Succeed($"prepare {Kept} --shards 1 --job", Dir);
        Mlmc("submit", [Dir, .. flags.Split(' ')]).AssertFails(2, complaint);
        Assert.False(Directory.Exists(In("slurm")));
    }

    /// <summary>Other clusters and MaxSubmitJobs need Slurm's database, so scripts stand in for its commands.</summary>
    [UnixFact]
    public void Every_command_goes_to_the_named_cluster_and_a_sites_limit_gets_advice()
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        var log = Path.Combine(Root, "calls");
        void Mock(string name, string answer) => SaveScript($"bin/{name}", $"echo {name} \"$1\" >>'{log}'; {answer}");
        Outcome Submit() => Await(Start(
            [.. Launcher, "submit", Dir, "--", "-M", "north"],
            ("PATH", $"{Root}/bin:{Environment.GetEnvironmentVariable("PATH")}")));
        Mock("scontrol", "echo MaxArraySize = 9");
        Mock("squeue", $"echo 5 N/A PD '{Dir}/slurm/merge.sh'");
        Mock("scancel", "");
        Mock("sbatch", "echo '6;north'");
        Assert.Contains("Shards 0-1 are Slurm job 6 on north.", Submit().Out);
        Assert.Equal(
            "scontrol squeue scancel sbatch sbatch".Split(' ').Select(name => $"{name} --clusters=north"), File.ReadLines(log));

        File.AppendAllText(In("slurm/merge.sh"), "module load mine\n");
        Assert.Contains("kept as 'merge.kept.sh'", Submit().Out);
        Assert.EndsWith("module load mine\n", File.ReadAllText(In("slurm/merge.kept.sh")));
        Assert.DoesNotContain("kept as", Submit().Out);

        Mock("sbatch", "echo sbatch: error: AssocMaxSubmitJobLimit >&2; exit 1");
        Assert.Contains("--max-jobs N", Submit().Error);
    }
}
