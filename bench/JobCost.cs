using System.Diagnostics;

namespace Mlmc.Bench;

/// <summary>What a job costs: saving beside a run, and merging many shards.</summary>
internal static class JobCost
{
    private const int Shards = 1000, Pairs = 3;

    private static readonly Target[] Targets = [Target.ValueAtRisk(0.995), Target.ExpectedShortfall(0.995)];
    private static readonly Model Life = BuiltInModel.Create("life").Model;

    /// <param name="budget">The inner paths of a timed run.</param>
    public static void Print(double budget)
    {
        var root = Directory.CreateTempSubdirectory("mlmc-bench-");
        try
        {
            Figures.Table("Jobs");
            foreach (var method in new[] { Method.Ml2r, Method.Tail }) Saving(root.FullName, method, budget);
            Merging(Path.Combine(root.FullName, "shards"));
        }
        finally
        {
            root.Delete(recursive: true);
        }
    }

    /// <summary>Runs with and without a job take turns, and the fastest of each counts.</summary>
    private static void Saving(string root, Method method, double budget)
    {
        Timing Run(string? job) =>
            Time(() => Life.Estimate(Targets, Goal.Budget(budget), 1, new() { Method = method, Job = job }));
        (Timing Plain, Timing Saved)[] pairs =
            [.. Enumerable.Range(0, Pairs).Select(pair => (Run(null), Run(Path.Combine(root, $"{method}-{pair}"))))];
        void Row(string by, Func<Timing, double> seconds)
        {
            var plain = pairs.Min(pair => seconds(pair.Plain));
            var share = 100 * ((pairs.Min(pair => seconds(pair.Saved)) / plain) - 1);
            Figures.AtMost($"Saving's share of a run by {method.Word()}, of {plain:F1} s {by}", share, 3, "%");
        }

        Row("on the clock", timing => timing.Clock);
        Row("of processor time", timing => timing.Processor);
    }

    /// <summary>The constants give few paths a scenario, so that each shard fills thousands of bins in little time.</summary>
    private static void Merging(string directory)
    {
        var options = new RunOptions { Constants = new(0.002, 0.01, 0.005) };
        var job = Job.Prepare(directory, Shards, Life, Targets, Goal.Budget(1e9), 1, options);
        for (var shard = 0; shard < Shards; shard++) job.RunShard(shard, Life);
        var megabytes = new DirectoryInfo(directory).EnumerateFiles().Sum(file => file.Length) / 1e6;
        var merge = Child.Run(["dotnet", Path.Combine(AppContext.BaseDirectory, "mlmc.dll"), "merge", directory]);
        Figures.AtMost($"mlmc merge of {job.BusyShards} shards, {megabytes:F0} MB", merge.Seconds, 5, " s");
    }

    private static Timing Time(Action work)
    {
        var (clock, used) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        work();
        return new(clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - used).TotalSeconds);
    }

    private readonly record struct Timing(double Clock, double Processor);
}
