using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;

namespace Mlmc.Bench;

/// <summary>The true error and the coverage of contributions, on two lines of which only the first is noisy.</summary>
internal static class ContributionAccuracy
{
    private const double Level = 0.995, A = 0.6, B = 0.8, Kink = 2.5;

    private static readonly double Z = Normal.InvCDF(0, 1, Level), Shortfall = Normal.PDF(0, 1, Z) / (1 - Level);
    private static readonly Target[] Targets = [Target.ValueAtRisk(Level), Target.ExpectedShortfall(Level)];
    private static readonly string[] Lines = ["noisy", "quiet"];

    private static IEnumerable<(string Label, Func<long, (Result Result, double[][] Exact)> Run)> Rows =>
    [
        .. from noise in new[] { 0.5, 2, 8 }
           from way in new (string Name, RunOptions Options, Goal? Goal)[]
           {
               ("default", new(), null), ("random paths", new() { Inner = InnerSampling.Random }, null),
               ("ML2R", new() { Method = Method.Ml2r }, Goal.Rmse(0.04)),
           }
           select Drawn($"Noise {noise}, {way.Name}", Gaussian(noise), way.Options, way.Goal, GaussianParts),
        Drawn("Noise 2, MLMC", Gaussian(2), new() { Method = Method.Mlmc }, Goal.Rmse(0.04), GaussianParts),
        Drawn("Noise 2, nested", Gaussian(2), new() { Method = Method.Nested }, Goal.Rmse(0.04), GaussianParts),
        Drawn("Noise 2, budget 1e5", Gaussian(2), new() { Inner = InnerSampling.Random }, Goal.Budget(1e5), GaussianParts),
        Drawn("Noise 2, rmse 0.002", Gaussian(2), new() { Inner = InnerSampling.Random }, Goal.Rmse(0.002), GaussianParts),
        Drawn("A line with a kink just below the VaR", Kinked, new() { Inner = InnerSampling.Random }, null, KinkedParts),
        Drawn("Each line has its own region", Either, new() { Inner = InnerSampling.Random }, null, EitherParts),
        .. from noise in new[] { 0.5, 2, 8 }
           select ($"Noise {noise}, a table of 20,000 rows", new Func<long, (Result, double[][])>(seed => OnTable(noise, seed))),
    ];

    private static double[][] GaussianParts =>
        [.. new[] { Z, Shortfall }.Select(total => new[] { A * A * total, B * B * total })];

    /// <summary>The noisy line is 2 (Y − kink)⁺, and the quiet one is Y.</summary>
    private static NestedModel Kinked =>
        NestedModel.CreateMany(draw => draw.Normal(), (y, draw) => [2 * (Real.Max(y - Kink, 0) + draw.Normal()), y], Lines);

    private static double[][] KinkedParts => [.. new[] { Z, Shortfall }.Select(y => new[] { 2 * (y - Kink), y })];

    /// <summary>The loss is |Y|, which falls to the noisy line when Y is above 0.</summary>
    private static NestedModel Either => NestedModel.CreateMany(
        draw => draw.Normal(), (y, draw) => [Real.Max(y, 0) + (2 * draw.Normal()), Real.Max(-y, 0)], Lines);

    private static double[][] EitherParts
    {
        get
        {
            var z = Normal.InvCDF(0, 1, (1 + Level) / 2);
            return [.. new[] { z, 2 * Normal.PDF(0, 1, z) / (1 - Level) }.Select(total => new[] { total / 2, total / 2 })];
        }
    }

    public static void Print(int replications, string filter)
    {
        Console.WriteLine(
            "| Case | Target | Cost | Bias, noisy line | RMSE | Half-width | Coverage, noisy | Coverage, quiet | Split |\n" +
            "|---|---|---|---|---|---|---|---|---|");
        foreach (var (label, run) in Rows.Where(row => Regex.IsMatch(row.Label, filter)))
        {
            var runs = Replications.Of(replications, seed =>
            {
                var (result, exact) = run(seed);
                return result.Estimates
                    .Zip(exact, (one, parts) => (result.Cost, Parts: one.Contributions, Exact: parts, one.Regions)).ToArray();
            });
            foreach (var (at, target) in Targets.Index())
            {
                var all = Array.ConvertAll(runs, one => one[at]);
                var misses = Array.ConvertAll(all, one => one.Parts[0].Value - one.Exact[0]);
                double Coverage(int line) => all.Average(one =>
                    one.Parts[line].Low <= one.Exact[line] && one.Exact[line] <= one.Parts[line].High ? 1.0 : 0);
                Console.WriteLine(
                    (at == 0 ? $"| {label} | {target} | {all.Average(one => one.Cost):0.0e0} " : $"| | {target} | ") +
                    $"| {misses.Average():+0.000;-0.000;0.000} | {Math.Sqrt(misses.Average(miss => miss * miss)):0.000} " +
                    $"| {all.Average(one => one.Parts[0].High - one.Parts[0].Low) / 2:0.000} " +
                    $"| {Coverage(0):0.0%} | {Coverage(1):0.0%} | {all.Average(one => one.Regions.IsEmpty ? 0 : 1.0):0%} |");
            }
        }
    }

    private static NestedModel Gaussian(double noise) => NestedModel.CreateMany(
        draw => (One: draw.Normal(), Two: draw.Normal()), (y, draw) => [(A * y.One) + (noise * draw.Normal()), B * y.Two], Lines);

    private static (string, Func<long, (Result, double[][])>) Drawn(
        string label, NestedModel model, RunOptions options, Goal? goal, double[][] exact) =>
        (label, seed => (model.Estimate(Targets, goal, seed, options with { Threads = 1 }), exact));

    /// <summary>An ES's contributions are those of the table's tail. A VaR's are the law's at the table's VaR.</summary>
    private static (Result, double[][]) OnTable(double noise, long seed)
    {
        const int Size = 20_000;
        var random = new Random((int)seed);
        double[][] rows =
            [.. Enumerable.Range(0, Size).Select(_ => new[] { Normal.Sample(random, 0, A), Normal.Sample(random, 0, B) })];
        var model = NestedModel.ManyOnTable(
            ScenarioTable.Create(Lines, rows), (row, draw) => [row[0] + (noise * draw.Normal()), row[1]], Lines);
        var tail = rows.OrderBy(row => row.Sum()).Skip((int)Math.Round(Level * Size) - 1).ToArray();
        var (atVar, beyond) = (tail[0].Sum(), tail[1..]);
        double[][] exact = [[A * A * atVar, B * B * atVar], [beyond.Average(row => row[0]), beyond.Average(row => row[1])]];
        return (model.Estimate(Targets, seed: seed, options: new() { Threads = 1 }), exact);
    }
}
