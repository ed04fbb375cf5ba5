using System.Diagnostics;

namespace Unit.Jobs;

public sealed class SignalTests : Scratch
{
    [Theory]
    [InlineData("run life --method tail --rmse 0.2 --seed 1", null)]
    [InlineData("run life --method ml2r --budget 2e7 --seed 2", null)]
    [InlineData("study life --method nested,mlmc --budget 1e6 --replications 4 --seed 3", null)]
    [InlineData("run --var 0.9 --budget 5e5 --seed 4", "gaussian --max-paths 5000")]
    public void A_run_killed_at_random_moments_resumes_to_the_same_bits(string line, string? worker)
    {
        string[] rest = worker is null ? ["--json"] : ["--json", "--worker", FakeWorker.Command(worker)];
        var random = new Random(line.Length);
        for (var kills = 0; kills < 2; kills++)
        {
            // The moment is counted from a save, so that it falls in the work on a machine of any speed.
            var before = Names();
            using var process = Start([.. Launcher, .. line.Split(' '), .. rest, "--save-every", "0", "--job", Dir]);
            Until(() => process.HasExited || Names().Except(before).Any(name => Path.GetExtension(name) is ".log" or ".part"));
            Thread.Sleep(random.Next(150 * (kills + 1)));
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
        }

        var resumed = Mlmc(line, [.. rest, "--job", Dir]);
        Assert.Equal(Mlmc(line, rest).Bits, resumed.Bits);
        Assert.True(resumed.Resumed > 0);
    }

    [UnixFact]
    public void A_shard_saves_its_work_on_SIGTERM()
    {
        // It is far too long to finish, and its worker's log shows when the first chunks are in.
        var log = Path.Combine(Root, "requests");
        var worker = FakeWorker.Command($"gaussian --max-paths 100000 --log \"{log}\"");
        const string Run = "--cdf 2 --c1 1e5 --v1 1 --sigma2 1 --method nested --budget 1e10";
        Succeed($"prepare {Run} --shards 1 --job", Dir, "--worker", worker);
        File.Delete(log);
        var shard = Start([.. Launcher, "shard", Dir, "0", "--threads", "1", "--save-every", "86400"]);
        Until(() => shard.HasExited || (File.Exists(log) && new FileInfo(log).Length > 1000));
        Assert.Equal(["job.json", "plan.json"], Names());
        using (var kill = Process.Start("sh", ["-c", $"kill -TERM {shard.Id}"])) kill.WaitForExit();
        Assert.Equal(130, Await(shard).Code);
        Assert.Equal(["job.json", "plan.json", "shard-0.part"], Names());
    }
}
