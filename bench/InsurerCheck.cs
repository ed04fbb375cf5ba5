using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Mlmc.Planning;
using Mlmc.Problem;
using Mlmc.Samples;
using Mlmc.Sampling;

namespace Mlmc.Bench;

/// <summary>The built-in insurer has no exact values, so its runs are held against brute force.</summary>
internal static class InsurerCheck
{
    private const double Level = 0.995;

    /// <summary>A screen of few paths picks the top 2% of the scenarios, and those get many more.</summary>
    private const int Scenarios = 8_000_000, Part = 50_000, ScreenPaths = 32, DeepPaths = 4096, Screened = Scenarios / 50;

    private static readonly NestedModel Model = BuiltInModel.Create("insurer").Model;
    private static readonly Target[] Targets = [Target.ValueAtRisk(Level), Target.ExpectedShortfall(Level)];

    public static void Print(int replications)
    {
        var exact = BruteForce();
        var runs = Replications.Of(replications, seed => Model.Estimate(Targets, seed: seed, options: new() { Threads = 1 })
            .Estimates.SelectMany(one => one.Contributions.Prepend(new("all", one.Value, one.Low, one.High))).ToArray());
        Console.WriteLine(
            "| Target | Line | Brute force | Its error | Mean of the runs | RMSE | Coverage |\n|---|---|---|---|---|---|---|");
        foreach (var (at, (value, error)) in exact.Index())
        {
            var all = Array.ConvertAll(runs, run => run[at]);
            Console.WriteLine(
                $"| {Targets[2 * at / exact.Length]} | {all[0].Name} | {value:0.0} | {error:0.0} " +
                $"| {all.Average(one => one.Value):0.0} | {Math.Sqrt(all.Average(one => Math.Pow(one.Value - value, 2))):0.0} " +
                $"| {all.Average(one => one.Low <= value && value <= one.High ? 1.0 : 0):0.0%} |");
        }
    }

    /// <summary>The time with the three outputs and all that explains them, over that with their sum alone.</summary>
    public static void PrintSpeed()
    {
        var tape = Model.Tape;
        Node[] sums =
            [new(Operation.Add, tape.Outputs[0], tape.Outputs[1]), new(Operation.Add, tape.Outputs[2], tape.Nodes.Length)];
        var summed = new NestedModel("sum", null, new(tape with
        {
            Nodes = tape.Nodes.AddRange(sums),
            Outputs = [tape.Nodes.Length + 1],
            Factors = [],
            Labels = ModelLabels.None,
        }));
        Figures.Table("insurer with its outputs, over their sum alone");
        foreach (var (method, budget) in new[] { (Method.Auto, 3e6), (Method.Auto, 5e7), (Method.Ml2r, 5e7) })
        {
            double Seconds(NestedModel model)
            {
                var start = Stopwatch.GetTimestamp();
                var result = model.Estimate(Targets, Goal.Budget(budget), 1, new() { Method = method, Threads = 1 });
                GC.KeepAlive(result.Estimates.Sum(one => one.Contributions.Length));
                return Stopwatch.GetElapsedTime(start).TotalSeconds;
            }

            var pairs = Enumerable.Range(0, 6).Select(_ => Seconds(Model) / Seconds(summed)).ToArray();
            Figures.AtMost($"{method}, {budget:0e0} paths", pairs.Skip(1).Median(), 1.2, "×");
        }
    }

    /// <summary>Each target's value and then its contributions, with errors from eight independent parts.</summary>
    private static (double Value, double Error)[] BruteForce()
    {
        const int Groups = 8;
        using var sampler = ModelSampler.Open(Model, new());
        BlockMeans Draw(SampleRequest request) => sampler.Draw(request, 0, Environment.ProcessorCount, default);
        double[] Group(int group)
        {
            const int Size = Scenarios / Groups;
            var screen = Enumerable.Range(0, Size / Part).SelectMany(part =>
                Draw(new(new Drawn(Part), ScreenPaths, 1) { Level = group, FirstScenario = part * Part }).Losses[0]);
            var top = screen.Index().OrderByDescending(one => one.Item).Take(Screened / Groups)
                .Select(one => new Scenario(new(0, group, one.Index), []));
            var deep = Draw(new(new Revisited([.. top]), DeepPaths, 1) { Stage = 1, Level = group, NetSize = DeepPaths });
            var (losses, tail) = (deep.Losses[0], (int)Math.Round(Size * (1 - Level)));
            int[] ranked = [.. Enumerable.Range(0, deep.Count).OrderByDescending(row => losses[row])];
            IEnumerable<double> Means(int[] rows) => deep.Outputs.Select(output => rows.Average(row => output[0][row]));
            var (near, beyond) = (ranked[(tail - (tail / 10))..(tail + (tail / 10))], ranked[..tail]);
            return [losses[ranked[tail]], .. Means(near), beyond.Average(row => losses[row]), .. Means(beyond)];
        }

        double[][] groups = [.. Enumerable.Range(0, Groups).Select(Group)];
        return [.. groups[0].Select((_, at) => groups.Select(one => one[at]).MeanStandardDeviation())
            .Select(one => (one.Mean, one.StandardDeviation / Math.Sqrt(Groups)))];
    }
}
