using System.Diagnostics;
using Mlmc.Reports;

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
    public void A_shard_saves_its_work_on_SIGTERM() => AssertSaves(shard => shard, process => Signal("TERM", process));

    /// <summary>Tests that run under nohup would pass on an ignored SIGHUP.</summary>
    [LinuxFact]
    public void A_shard_saves_its_work_on_SIGHUP() =>
        AssertSaves(shard => ["env", "--default-signal=HUP", .. shard], process => Signal("HUP", process));

    /// <summary>Killing script closes the terminal that it made, so the bar can no longer be drawn.</summary>
    [LinuxFact]
    public void A_shard_saves_its_work_when_its_terminal_closes()
    {
        var (shard, ended) = (EndlessShard(), Path.Combine(Root, "code"));
        var line = $"trap 'kill -HUP $!' HUP; {Quoted.ForShell(shard)} </dev/tty & wait; wait $!; " +
            $"echo $? >{Quoted.ForShell(ended)}";
        using var terminal = Start(
            ["env", "--default-signal=HUP", "script", "-qc", $"stty cols 80 rows 24; {line}", "/dev/null"],
            ("TERM", "xterm"), ("SHELL", "/bin/sh"));
        _ = terminal.StandardOutput.ReadToEndAsync();
        Until(() => terminal.HasExited || HasChunks());
        terminal.Kill();
        Until(() => File.Exists(ended) && File.ReadAllText(ended).EndsWith('\n'));
        Assert.Equal("130\n", File.ReadAllText(ended));
        Assert.Equal(["answers-plan.bin", "job.json", "plan.json", "shard-0.part"], Names());
    }

    private static void Signal(string name, Process process) =>
        Assert.Equal(0, Await(Start(["sh", "-c", $"kill -{name} {process.Id}"])).Code);

    private void AssertSaves(Func<string[], string[]> launch, Action<Process> stop)
    {
        var shard = Start(launch(EndlessShard()));
        Until(() => shard.HasExited || HasChunks());
        Assert.Equal(["answers-plan.bin", "job.json", "plan.json"], Names());
        stop(shard);
        Assert.Equal(130, Await(shard).Code);
        Assert.Equal(["answers-plan.bin", "job.json", "plan.json", "shard-0.part"], Names());
    }

    private string[] EndlessShard()
    {
        PrepareEndless(shards: 1);
        return [.. Launcher, "shard", Dir, "0", "--threads", "1", "--save-every", "86400"];
    }
}
