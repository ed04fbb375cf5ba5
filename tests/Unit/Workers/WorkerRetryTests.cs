using Mlmc;
using Mlmc.Slurm;

namespace Unit.Workers;

/// <summary>Workers that die or stall, and the flags that their errors advise.</summary>
public sealed class WorkerRetryTests : Jobs.Scratch
{
    private const string Settings = "--var 0.9 --budget 5e4 --seed 1";

    private static readonly string Frail = FakeWorker.Command("gaussian --lifetime 20 --max-paths 4000");

    /// <summary>Constants spare it a pilot, so it outlives the check and dies in a shard.</summary>
    private static readonly string[] Prepare =
        [.. "--cdf 1 --c1 0.5 --v1 0.05 --sigma2 0.1 --budget 2e5 --seed 1 --shards 1".Split(' '), "--worker", Frail, "--job"];

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_run_with_crashes_has_the_bits_of_one_without(int threads)
    {
        var line = $"run {Settings} --threads {threads} --json --worker";
        var frail = FakeWorker.Command("gaussian --lifetime 6");
        var failed = Mlmc(line, frail);
        failed.AssertFails(1, "code 9", "--worker-retries");
        Assert.DoesNotContain("seed32", failed.Error);
        Assert.Equal(Mlmc(line, FakeWorker.Command()).Bits, Mlmc(line, frail, "--worker-retries", "1").Bits);
    }

    [Theory]
    [InlineData("dies", 3)]
    [InlineData("stillborn", 3)]
    [InlineData("error", 1)]
    public void Only_a_death_is_retried_and_only_so_often(string mode, int starts)
    {
        var model = WorkerModel.Create(FakeWorker.Command($"{mode} --pids \"{Root}\"")).WithRetries(2);
        Assert.Throws<RunFailedException>(() => model.Estimate(Target.Cdf(0)));
        Assert.Equal(starts, Directory.GetFiles(Root).Length);
    }

    [Fact]
    public void A_new_process_is_not_told_of_seed32_once_another_has_replied()
    {
        var worker = FakeWorker.Command($"answers-once --log \"{Path.Combine(Root, "requests")}\"");
        var failed = Mlmc("check --worker-retries 1 --worker", worker);
        failed.AssertFails(1, "2 times in a row");
        Assert.DoesNotContain("seed32", failed.Error);
    }

    [Fact]
    public void A_shard_takes_the_advice_to_retry()
    {
        Succeed("prepare", [.. Prepare, Dir]);
        Mlmc("shard --threads 1", Dir, "0").AssertFails(1, "--worker-retries");
        Succeed("shard --threads 1 --worker-retries 1", Dir, "0");
        Assert.Empty(Job.Open(Dir).UnfinishedShards());
    }

    [Fact]
    public void A_job_keeps_its_retries_for_its_shards()
    {
        Succeed("prepare --worker-retries 1", [.. Prepare, Dir]);
        Succeed("shard --threads 1", Dir, "0");
        Assert.Equal(1, Job.Open(Dir).Home.Manifest.Worker.Retries);
    }

    [Fact]
    public void A_submitted_shard_gets_the_flags() => Assert.Contains(
        " --worker-retries 2 --threads", new Scripts("/job", ["mlmc"], null).Shards(0, "--worker-retries", "2").Text);

    [Fact]
    public void The_advice_to_raise_the_timeout_works_in_a_run_and_in_a_shard()
    {
        string[] slow = ["--worker", FakeWorker.Command("slow-start"), "--job", Dir];
        Mlmc($"prepare {Settings} --shards 1 --worker-timeout 0.05", slow).AssertFails(1, "--worker-timeout");
        Succeed($"prepare {Settings} --shards 1 --worker-timeout 600", slow);
        Mlmc("shard --worker-timeout 0.05", Dir, "0").AssertFails(1, "--worker-timeout");
        Succeed("shard --worker-timeout 600", Dir, "0");
    }

    [Theory]
    [InlineData("run --worker engine --worker-retries -1", "from 0 to 1000")]
    [InlineData("run life --worker-retries 1", "only with --worker")]
    [InlineData("check", "needs --worker")]
    public void Bad_flags_are_named(string line, string complaint) => Mlmc(line).AssertFails(2, complaint);
}
