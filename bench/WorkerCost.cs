using System.Diagnostics;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>What it costs to put a model behind the worker protocol.</summary>
internal static class WorkerCost
{
    private const int Scenarios = 2_000_000;

    public static void Print()
    {
        var plan = Plan.ByHand(2, [Scenarios], new() { Method = Method.Nested }).ThrowIfFail();
        var (clock, before) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        Calls("gaussian", model => model.Sample(plan, [Target.ValueAtRisk(0.995)], 1, new() { Threads = 1 }));
        Table("A scenario of two paths, with one trivial worker");
        AtMost("Our own processor time", (Environment.CpuUsage.TotalTime - before).TotalMicroseconds / Scenarios, 5, " µs");
        Row("Time on the clock, with the worker's", clock.Elapsed.TotalMicroseconds / Scenarios, " µs");

        Table("Calls of the default method, pilot and check included");
        (string Model, double Level, double?[] Errors)[] cases =
            [("life", 0.995, [null, 2.5, 0.35, 0.1]), ("annuity", 0.95, [null, 0.025])];
        foreach (var (name, level, errors) in cases)
        {
            foreach (var error in errors)
            {
                var (target, goal) = (Target.ValueAtRisk(level), error is { } given ? Goal.Rmse(given) : null);
                var (calls, paths) = Calls(name, model => model.Estimate(target, goal, 1));
                var asked = error is null ? "default error" : $"error {error}";
                AtMost($"{name}, {target}, {asked}: {paths:N0} paths", calls, 100, "");
            }
        }
    }

    private static (long Calls, long Paths) Calls(string name, Func<Model, Result> run)
    {
        var folder = Directory.CreateTempSubdirectory("mlmc-bench-");
        try
        {
            var result = run(WorkerModel.Create($"dotnet \"{typeof(WorkerCost).Assembly.Location}\" worker {name} \"{folder}\""));
            return (folder.GetFiles().Sum(file => file.Length), result.InnerSamples);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
