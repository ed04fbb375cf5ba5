using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;
using Mlmc.Methods.Files;
using Mlmc.Reading;
using Mlmc.Results;
using static System.Math;

namespace Mlmc.Bench;

/// <summary>
/// How often the intervals hold the truth where all scenarios share one set of inner paths. Every set has new scenarios, and
/// counts whether or not the sharing is detected.
/// </summary>
internal static class SharedPathCoverage
{
    private const int Scenarios = 4000;
    private const double Level = 0.99;

    /// <summary>A put on a fund, whose payoff is often 0.</summary>
    private static readonly Model Guarantee =
        new("guarantee", (x, z, _) => Max(110 - (100 * Exp((-0.2 * x[0]) + (0.6 * z[0]) - 0.18)), 0))
        {
            Loss = x => TableModels.Put(100 * Exp(-0.2 * x), 110, 0.6),
        };

    private static readonly Model[] Models =
    [
        new("additive", (x, z, _) => x[0] + z[0]),
        Guarantee,
        Guarantee with { Name = "guarantee, antithetic", IsAntithetic = true },
        Guarantee with { Name = "guarantee, weighted", Shift = 2 },
        Guarantee with { Name = "guarantee, two files", Files = 2 },

        // The noise is exponential, and grows with the loss.
        new("skewed", (x, z, _) => x[0] + (Exp(0.2 * x[0]) * (-Log(Normal.CDF(0, 1, z[0])) - 1))),

        // Each path defaults or not, so the means lie on a lattice.
        new("defaults", (x, z, _) => z[0] < (0.3 * x[0]) - 1 ? 1 : 0) { Loss = x => Normal.CDF(0, 1, (0.3 * x) - 1) },

        // The noise has either sign at every loss, so the set's error has no first order.
        new("either sign", (x, z, _) => x[0] + (x[1] * z[0])) { Drivers = 2 },

        // Scenarios load on different inner numbers, so much of the noise acts as if it were their own.
        new("ten drivers", (x, z, _) => x[0] + (Enumerable.Range(1, 9).Sum(at => x[at] * z[at]) / 3) + (0.3 * z[0]))
        {
            Drivers = 10,
        },
        new("a twentieth shared", (x, z, random) => x[0] + (0.05 * z[0]) + Normal.Sample(random, 0, 1)),
    ];

    public static void Print(int sets, string filter)
    {
        Console.WriteLine(
            "| Model | Paths | Detected | VaR 99% | ES 99% | Probability | Excess | Mean | VaR, taken as unshared " +
            "| VaR's half-width / RMSE |\n|---|---|---|---|---|---|---|---|---|---|");
        var cases = from model in Models from paths in (int[])[4, 16, 128] select (model, paths);
        foreach (var (number, (model, paths)) in cases.Index())
        {
            if (!Regex.IsMatch($"{model.Name} {paths}", filter)) continue;
            var exact = model.Exact();
            var runs = Replications.Of(sets, seed =>
            {
                var random = new Random((number * sets) + (int)seed);
                var files = Enumerable.Range(0, model.Files).Select(level => model.Simulate(level, paths, random)).ToArray();
                var result = Estimate(files, [.. exact.Select(one => one.Target)], isTested: true);
                return (result.Estimates, Unshared: Estimate(files, [exact[0].Target], isTested: false).Estimates[0]);
            });
            var coverages = exact.Select((one, at) => Replications.Coverage(runs.Select(run => run.Estimates[at]), one.Value));
            var quantiles = Array.ConvertAll(runs, run => run.Estimates[0]);
            var reach = quantiles.Select(one => (one.High - one.Low) / 2).Order().ElementAt(sets / 2);
            Console.WriteLine(
                $"| {model.Name} | {paths} | {quantiles.Average(one => one.SetError is null ? 0.0 : 1):0%} " +
                string.Concat(coverages.Select(share => $"| {share:0.#%}{(share < 0.92 ? ", MISSED" : "")} ")) +
                $"| {Replications.Coverage(runs.Select(run => run.Unshared), exact[0].Value):0%} " +
                $"| {reach / Replications.Rmse(quantiles, exact[0].Value):0.0} |");
        }
    }

    /// <summary>Reads files as the command does, or without the test for shared paths.</summary>
    private static Result Estimate(SimulatedFile[] files, ImmutableArray<Target> targets, bool isTested)
    {
        ExternalSample SampleOf(SimulatedFile file)
        {
            long[] keys = [.. file.Losses.Select((_, row) => (long)row)];
            var read = new PathSample([.. file.Losses.SelectMany(row => row)], keys, null, new() { Values = ResultValues.Losses })
                .Halves("set", keys.Length, []);
            return new($"{read.Paths} paths", read.Paths, new(read.First, read.Second, 0.5), [.. keys.Select(key => (ulong)key)])
            {
                Weights = file.Weights,
                SharedPaths = isTested ? read.SharedPaths : null,
            };
        }

        return Estimator.Read(files.Select(SampleOf), targets, null, 0).OrThrow();
    }

    /// <param name="Losses">For each scenario, the loss of each path.</param>
    /// <param name="Weights">They add up to 1, or are null.</param>
    private sealed record SimulatedFile(double[][] Losses, double[]? Weights);

    /// <param name="Name">For the table.</param>
    /// <param name="Path">A path's loss, from the scenario's normals, the path's shared normals, and numbers of its own.</param>
    private sealed record Model(string Name, Func<double[], double[], Random, double> Path)
    {
        /// <summary>The true loss, which rises with the scenario's first normal.</summary>
        public Func<double, double> Loss { get; init; } = x => x;

        public int Drivers { get; init; } = 1;

        public bool IsAntithetic { get; init; }

        /// <summary>Importance sampling moves the first normal of half of the scenarios by this much.</summary>
        public double Shift { get; init; }

        /// <summary>Each further one has twice the paths, half the scenarios, and a set of its own.</summary>
        public int Files { get; init; } = 1;

        /// <summary>The probability and the excess have the true VaR as their threshold.</summary>
        public (Target Target, double Value)[] Exact()
        {
            var edge = Normal.InvCDF(0, 1, Level);
            double Beyond(double start, double less) => MathNet.Numerics.Integrate.GaussLegendre(
                x => (Loss(x) - less) * Normal.PDF(0, 1, x), start, 9, order: 128);
            var (quantile, excess) = (Loss(edge), Beyond(edge, Loss(edge)));
            return
            [
                (Target.ValueAtRisk(Level), quantile), (Target.ExpectedShortfall(Level), quantile + (excess / (1 - Level))),
                (Target.Exceedance(quantile), 1 - Level), (Target.Excess(quantile), excess), (Target.Mean, Beyond(-9, 0)),
            ];
        }

        public SimulatedFile Simulate(int level, int firstPaths, Random random)
        {
            double[] Normals() => [.. Normal.Samples(random, 0, 1).Take(Drivers)];
            var set = new double[firstPaths << level][];
            for (var rank = 0; rank < set.Length; rank++)
                set[rank] = IsAntithetic && rank % 2 == 1 ? Array.ConvertAll(set[rank - 1], z => -z) : Normals();
            double[][] scenarios = [.. Enumerable.Range(0, Scenarios >> level).Select(_ => Normals())];
            foreach (var x in scenarios) x[0] += Shift * random.Next(2);
            var weights = Array.ConvertAll(scenarios, x => 1 / (1 + Exp(Shift * (x[0] - (Shift / 2)))));
            var total = weights.Sum();
            return new(
                Array.ConvertAll(scenarios, x => Array.ConvertAll(set, z => Path(x, z, random))),
                Shift == 0 ? null : Array.ConvertAll(weights, weight => weight / total));
        }
    }
}
