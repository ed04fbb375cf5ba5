using Mlmc;

namespace Unit.Jobs;

public sealed class SameBitsTests : Scratch
{
    public static TheoryData<string, int> Runs => new()
    {
        { Kept, 1 },
        { Kept, 64 },
        { Binned, 3 },
        { Binned + " --method mlmc --differences standard", 64 },
        { "life --method tail --rmse 1 --seed 2 --set volatility=0.2", 3 },
        { "gaussian --method tail --inner random --exceed 2 --budget 1e6 --seed 3", 3 },
        { "gaussian --method ml2r --var 0.95 --es 0.95 --budget 3e5 --seed 4 --tau 2.5", 3 },
        { "gaussian --method mlmc --excess 1 --budget 2e5 --inner sobol --seed 5", 1 },
        { "gaussian --method nested --cdf 1 --budget 2e5 --seed -6", 3 },
    };

    [Theory]
    [MemberData(nameof(Runs))]
    public void Threads_jobs_and_shards_in_any_order_give_the_same_bits(string run, int shards)
    {
        var expected = Mlmc($"run {run} --json --threads 1").Bits;
        var kept = Mlmc($"run {run} --json --threads 5 --job", Path.Combine(Root, "whole"));
        Assert.Equal((expected, 0), (kept.Bits, kept.Resumed));

        Succeed($"prepare {run} --shards {shards} --job", Dir);
        var order = Enumerable.Range(0, shards).ToArray();
        new Random(shards).Shuffle(order);
        foreach (var shard in order.Append(order[0])) Succeed("shard", Dir, $"{shard}", "--threads", $"{1 + (shard % 3)}");
        Assert.Equal(expected, Mlmc("merge --json", Dir).Bits);
    }

    [Fact]
    public void The_two_plans_of_these_tests_are_kept_and_binned()
    {
        Succeed($"prepare {Kept} --shards 3 --job", Dir);
        Assert.Equal(["job.json", "plan.json"], Names());
        Directory.Delete(Dir, recursive: true);
        Succeed($"prepare {Binned} --shards 3 --job", Dir);
        Assert.Equal(["grid.bin", "job.json", "opening.tally", "plan.json"], Names());
    }

    [Fact]
    public void A_job_remembers_its_worker_and_merges_without_it()
    {
        const string Run = "--var 0.9 --budget 1e5 --seed 1 --threads 1 --worker-timeout 77 --json";
        var log = Path.Combine(Root, "it's 100% $HOME.log");
        string[] worker = ["--worker", FakeWorker.Command($"gaussian --max-paths 20000 --log \"{log}\"")];
        var expected = Mlmc($"run {Run}", worker).Bits;
        Succeed($"prepare {Run} --shards 2", [.. worker, "--job", Dir]);
        RunShards(Dir, 1, 0);
        var stored = Job.Open(Dir).Home.Manifest.Worker;
        Assert.Equal(
            (worker[1], 77, Environment.CurrentDirectory), (stored.Command, stored.Timeout.TotalSeconds, stored.Directory));

        File.Delete(log);
        Assert.Equal(expected, Mlmc("merge --json", Dir).Bits);
        Assert.False(File.Exists(log));
        Assert.Equal(expected, Mlmc($"run {Run}", [.. worker, "--job", Dir]).Bits);
        Assert.Equal(Directory.GetFiles(Dir, "answers-*").Length, File.ReadAllLines(log).Length);
    }

    [Fact]
    public void A_shard_may_run_twice_at_once()
    {
        Succeed($"prepare {Binned} --shards 2 --job", Dir);
        Parallel.For(0, 6, at => Succeed("shard --save-every 0", Dir, $"{at / 3}"));
        Assert.Equal(Mlmc($"run {Binned} --json").Bits, Mlmc("merge --json", Dir).Bits);
    }

    [Fact]
    public async Task Runs_that_start_one_job_at_once_agree_on_its_seed()
    {
        var runs = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Factory.StartNew(
            () => Mlmc("run gaussian --var 0.9 --budget 2e5 --json --save-every 0 --job", Dir),
            TaskCreationOptions.LongRunning)));
        Assert.Equal(Mlmc("merge --json", Dir).Bits, Assert.Single(runs.Select(run => run.Bits).Distinct()));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(40)]
    public void Run_finishes_a_prepared_job(int shards)
    {
        Succeed($"prepare {Binned} --shards {shards} --job", Dir);
        RunShards(Dir, 1);
        var finished = Mlmc($"run {Binned} --json --threads 2 --job", Dir);
        Assert.Equal(Mlmc($"run {Binned} --json").Bits, finished.Bits);
        Assert.InRange(finished.Resumed, 1, finished.InnerSamples - 1);
        Assert.Equal(finished.InnerSamples, Mlmc($"run {Binned} --json --job", Dir).Resumed);
    }

    [Fact]
    public void Merge_knows_the_exact_values_of_every_built_in_model() =>
        Assert.All(BuiltInModel.Names, name =>
        {
            Succeed($"prepare {name} --var 0.9 --budget 1e4 --seed 1 --shards 1 --job", In(name));
            RunShards(In(name), 0);
            var exact = Succeed("merge --json", In(name)).Json["estimates"][0]["exact"];
            Assert.Equal(BuiltInModel.Create(name).Exact(Target.ValueAtRisk(0.9)), (double?)exact);
        });

    [Fact]
    public void Merge_writes_a_report_and_leaves_the_result()
    {
        var prepared = Mlmc($"prepare {Kept.Replace(" --seed 1", "")} --json --shards 1 --job", Dir).Json;
        RunShards(Dir, 0);
        var merged = Mlmc("merge --json --save", Dir, "--out", Path.Combine(Root, "report"));
        Assert.Equal(prepared["plan"].ToJsonString(), merged.Json["plan"].ToJsonString());
        Assert.Equal(merged.Out.TrimEnd(), File.ReadAllText(In("result.json")).TrimEnd());
        var command = $"mlmc run {Kept.Replace(" --seed 1", "")} --json --seed {prepared["seed"]}";
        Assert.Contains(command, File.ReadAllText(Path.Combine(Root, "report", "report.html")));
    }
}
