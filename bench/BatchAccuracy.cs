using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Mlmc.Bench;

/// <summary>
/// Variants, stand-alone figures and shared paths, in whole batches with their files, on a new table each time.
/// </summary>
internal static class BatchAccuracy
{
    private const int Rows = 5000, Factors = 5, Draws = 4;

    private static readonly Target[] Risk = [Target.ValueAtRisk(0.99), Target.ExpectedShortfall(0.99)];

    private static IEnumerable<Engine> Engines =>
    [
        Variants("Gaussian", [Linear(1, 1, 1, 1), Linear(1.0025, 1, 1, 1), Linear(1.05, 1, 1, 1), Linear(1.45, 1, 1, 1)]),
        Variants("GMMB", [Guarantee(0.2), Guarantee(0.199), Guarantee(0.18), Guarantee(0.03)]),
        Variants("Jump", [Jump(1.5), Jump(1.4985), Jump(1.47), Jump(1.2)]),
        Variants("GMMB, 1000 shared paths", [Guarantee(0.2), Guarantee(0.18)]) with { SharedPaths = 1000 },
        new("Gaussian lines", [Linear(1, 0, 0, 0), Linear(0, 1, 0, 0), Linear(0, 0, 1, 0), Linear(0, 0, 0, 1)])
        {
            IsStandalone = true,
        },
        .. from size in (int[])[100, 1000, 20_000]
           from one in ((string, Column)[])
               [("Gaussian", Linear(1, 1, 1, 1)), ("GMMB", Guarantee(0.2)), ("Jump", Jump(1.5)), ("Straddle", Straddle)]
           select new Engine($"{one.Item1}, {size} shared paths", [one.Item2]) { SharedPaths = size },
    ];

    /// <summary>Its two regions have opposite noises, so a shared set's errors cancel.</summary>
    private static Column Straddle => new(x => 5 * Math.Abs(x[0]), (x, z) => (5 * Math.Abs(x[0])) + (3 * x[0] * z[0]));

    public static void Print(int replications, string filter)
    {
        Console.WriteLine($"| Engine | Figure | Cost | {Scores.Header} | The ES's coverage | Set error | Warned |");
        Console.WriteLine($"|---|---|---|{Scores.Rule}|---|---|---|");
        foreach (var engine in Engines.Where(one => Regex.IsMatch(one.Name, filter)))
        {
            var runs = Replications.Of(replications, seed => Run(engine, (int)seed));
            foreach (var (at, (name, _, _)) in runs[0].Figures.Index())
            {
                var setError = runs.Average(run => run.Figures[at].SetError);
                Scores Of(int target) => Scores.Of(runs, run => run.Figures[at].ByTarget[target]);
                Console.WriteLine(
                    $"| {engine.Name} | {name} | {runs.Average(run => run.Cost):0.0e0} | {Of(0)} | {Of(1).Coverage:0%} " +
                    $"| {setError:G2} | {Scores.Warned(runs.Select(run => run.Warnings))} |");
            }
        }
    }

    private static Engine Variants(string name, Column[] versions) => new(name, versions) { HasVariants = true };

    private static Column Linear(params double[] weights)
    {
        double Mean(double[] x) =>
            ChangeModels.Lines.Select((line, at) => weights[at] * x.Select((one, factor) => one * line[factor]).Sum()).Sum();
        double[] loads = [.. Enumerable.Range(0, Factors)
            .Select(factor => Mean([.. Enumerable.Range(0, Factors).Select(at => at == factor ? 1.0 : 0)]))];
        double[] noises = [.. ChangeModels.Lines.Zip(weights, (line, weight) => weight * line[^1])];
        return new(Mean, (x, z) => Numerics.Vectors.Dot(x, loads) + Numerics.Vectors.Dot(z, noises));
    }

    private static Column Guarantee(double hedge) => new(
        x => ChangeModels.GuaranteeAt(x[0], ChangeModels.Guarantee.Base.SetItem("hedge", hedge)) + (2 * x[1]),
        (x, z) => 100 * Math.Exp((0.2 * x[0]) + (0.3 * z[0]) - 0.045) is var fund
            ? Math.Max(100 - fund, 0) + (hedge * (fund - 100)) + (2 * x[1])
            : 0);

    private static Column Jump(double barrier) => new(
        x => (40 * Normal.CDF(0, 1, (0.6 * x[0]) - barrier)) + (x[1] > 2 ? 10 : 0) + (4 * x[2]),
        (x, z) => (z[0] < (0.6 * x[0]) - barrier ? 40 : 0) + (x[1] > 2 ? 10 : 0) + (4 * x[2]));

    private static Outcome Run(Engine engine, int seed)
    {
        Random random = new(seed);
        double[][] Normals(int count, int each) =>
            [.. Enumerable.Range(0, count).Select(_ => Normal.Samples(random, 0, 1).Take(each).ToArray())];
        var (rows, set) = (Normals(Rows, Factors), Normals(engine.SharedPaths ?? 0, Draws));
        var result = Finished(engine, rows, path => engine.SharedPaths is null ? Normals(1, Draws)[0] : set[path - 1], seed);

        double[] Exact(Func<double[], double> mean) =>
            rows.Select(mean).OrderDescending().Take((Rows / 100) + 1).ToArray() is var top
            ? [top[^1], top[..^1].Mean()]
            : [];
        var exact = Array.ConvertAll(engine.Columns, column => Exact(column.Mean));
        var total = engine.HasVariants ? exact[0] : Exact(x => engine.Columns.Sum(column => column.Mean(x)));
        (string, Scored[], double?) Figure(string name, Func<int, Figure> of, Func<int, double> truth) =>
            (name, [.. Risk.Select((_, at) => Scored.Of(of(at), truth(at)))], of(0).Interval.SetError);
        (string, Scored[], double?)[] figures =
            engine.HasVariants ? [.. exact.Skip(1).Select((its, variant) =>
                Figure($"Change {variant + 1}", at => result.Changes[(2 * variant) + at], at => its[at] - total[at]))]
            : engine.IsStandalone ?
            [
                .. exact.Select(
                    (its, line) => Figure($"Line {line + 1}", at => result.Estimates[at].Standalone[line], at => its[at])),
                Figure("Benefit", at => result.Estimates[at].Diversification!, at => exact.Sum(its => its[at]) - total[at]),
            ]
            : [Figure("VaR", at => new(result.Estimates[at].Interval), at => total[at])];
        return new(figures, result.Cost, result.Warnings);
    }

    private static Result Finished(Engine engine, double[][] rows, Func<int, double[]> drawsOf, int seed)
    {
        var folder = Directory.CreateTempSubdirectory("mlmc-bench-");
        string[] names = [.. engine.Columns.Select((_, at) => $"v{at}")];
        var batch = Batch.Start(
            Path.Combine(folder.FullName, "batch"),
            ScenarioTable.Create(Enumerable.Range(0, Factors).Select(at => $"x{at}"), rows),
            Risk.Select(one => engine.IsStandalone ? one.WithStandalone() : one),
            seed: seed,
            variants: engine.HasVariants ? names : null,
            sharedPaths: engine.SharedPaths);
        while (batch.Order is not null)
        {
            var file = Path.Combine(folder.FullName, "results.csv");
            var lines = from due in batch.History.Due
                        from path in Enumerable.Range(engine.SharedPaths is null ? 1 : due.Seed, (int)due.Paths)
                        let draws = drawsOf(path)
                        let values = engine.Columns.Select(one => Invariant($"{one.Path(rows[due.Row], draws):F6}"))
                        select $"{due.Row + 1},{path},{string.Join(',', values)}";
            File.WriteAllLines(file, lines.Prepend($"scenario,path,{string.Join(',', names)}"));

            // One round in some thousands is taken for one with shared noise by chance, and then counts as warned.
            var outputs = engine.HasVariants ? null : names;
            batch = batch.Next([file], new() { Values = ResultValues.Losses }, outputs, acceptChange: true);
        }

        var result = batch.Result!;
        folder.Delete(recursive: true);
        return result;
    }

    /// <summary>A scenario's true loss, and a path's from its draws.</summary>
    private sealed record Column(Func<double[], double> Mean, Func<double[], double[], double> Path);

    private sealed record Outcome(
        (string Name, Scored[] ByTarget, double? SetError)[] Figures, double Cost, ImmutableArray<Warning> Warnings);

    private sealed record Engine(string Name, Column[] Columns)
    {
        public bool HasVariants { get; init; }

        public bool IsStandalone { get; init; }

        public int? SharedPaths { get; init; }
    }
}
