using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Unit.Results;

/// <summary>Another program's results, where a loss is standard normal and a path adds a second one.</summary>
internal static class Simulated
{
    public const double Var90 = 1.2815515655;

    public static double[] Normals(int count, Random random) =>
        [.. Enumerable.Range(0, count).Select(_ => Normal.Sample(random, 0, 1))];

    public static double[][] Paths(int scenarios, int paths, int seed, double noise = 1)
    {
        var random = new Random(seed);
        return Around(Normals(scenarios, random), paths, random, noise);
    }

    public static double[][] Around(IEnumerable<double> losses, int paths, Random random, double noise = 1) =>
        [.. losses.Select(loss => Array.ConvertAll(Normals(paths, random), normal => loss + (noise * normal)))];

    public static IEnumerable<string> Rows(double[][] scenarios, int firstPath = 1) => scenarios.SelectMany((paths, j) =>
        paths.Select((value, k) => Invariant($"{j + 1},{k + firstPath},{value}")));

    public static string Long(IEnumerable<string> rows) => $"scenario,path,value\n{string.Join('\n', rows)}\n";

    public static string Long(double[][] scenarios) => Long(Rows(scenarios));

    public static string Wide(double[][] scenarios) =>
        string.Concat(scenarios.Select((paths, j) => $"s{j + 1},{string.Join(',', paths.Select(one => Invariant($"{one}")))}\n"));

    /// <summary>Each scenario's mean and its halves' means, with their weights in the mean less its halves.</summary>
    public static IEnumerable<(double Loss, double Weight)> Difference(double[][] scenarios, double weight) =>
        from paths in scenarios
        from half in paths.Index().GroupBy(path => paths.Length == 2 ? path.Index : path.Index / 2 % 2, path => path.Item)
        from term in new[] { (paths.Average(), weight), (half.Average(), -weight) }
        select (term.Item1, term.Item2 * half.Count() / paths.Length / scenarios.Length);

    public static IEnumerable<(double Loss, double Weight)> Plain(double[][] scenarios) =>
        scenarios.Select(paths => (paths.Average(), 1.0 / scenarios.Length));

    /// <summary>By brute force: the midpoint of the first and last crossing of the level, and the mean beyond it.</summary>
    public static (double Var, double Es) Measures(IEnumerable<(double Loss, double Weight)> terms, double level)
    {
        var steps = terms.GroupBy(term => term.Loss, (loss, tied) => (Loss: loss, Weight: tied.Sum(term => term.Weight)))
            .OrderBy(step => step.Loss).ToList();
        var sum = 0.0;
        var reached = steps.ConvertAll(step => (sum += step.Weight) >= level - 1e-10);
        var quantile = (steps[reached.IndexOf(true)].Loss + steps[reached.LastIndexOf(false) + 1].Loss) / 2;
        return (quantile, quantile + (steps.Sum(step => step.Weight * Math.Max(0, step.Loss - quantile)) / (1 - level)));
    }
}
