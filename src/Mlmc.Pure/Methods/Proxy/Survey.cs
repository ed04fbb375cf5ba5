using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>The first round: a few paths for every row, or for an even sample of them where all would cost too much.</summary>
internal static class Survey
{
    /// <summary>The most of a budget that it takes.</summary>
    private const double Share = 1.0 / 3;

    /// <summary>The fewest rows from which a regression can find its terms, and those that it can find them well from.</summary>
    private const int LeastRows = 1000, AmpleRows = 4096;

    /// <summary>With less, the last round can't give 48 rows enough paths to tell them apart.</summary>
    private const double LeastPaths = 1e4;

    public static double LeastBudget(TableProblem problem) =>
        Math.Max(LeastPaths, Math.Min(LeastRows, problem.Table.Rows) * (problem.Tau + PathsFor(problem.Tau)) / Share);

    public static Order Plan(TableProblem problem)
    {
        var (size, paths) = (problem.Table.Rows, PathsFor(problem.Tau));
        var tail = problem.Targets.Min(target => target.IsAtLevel ? Distribution.Tail(target.At) : 0.005);

        // Where loading is dear, the survey spends as if it cost two paths, but still sees the tail.
        var worthwhile = Math.Max(4.0 * size / (problem.Tau + paths), Math.Max(AmpleRows, TargetEstimator.LeastInTail / tail));
        var count = (int)Math.Min(Math.Min(size, worthwhile), Share * problem.Budget / (problem.Tau + paths));
        var numbers = problem.Numbers.For(0);
        var rows = Enumerable.Range(0, size);
        int[] chosen = count == size ? [.. rows] : [.. rows.OrderBy(numbers.Uniform).Take(count).Order()];
        return new(chosen, [.. Enumerable.Repeat(paths, count)], []);
    }

    /// <summary>The table's mean loss. The survey's rows are an even sample, which no result has steered.</summary>
    public static SampleMean MeanLoss(Order survey, RowResult[] results, ScenarioTable table)
    {
        var weights = Array.ConvertAll(survey.Rows, table.WeightOf);
        var total = weights.Sum();
        var mean = results.Select((one, at) => weights[at] * one.Mean).Sum() / total;
        double Variance(Func<RowResult, double> of) =>
            results.Select((one, at) => Math.Pow(weights[at] / total, 2) * of(one)).Sum();
        var (spread, noise) = (Variance(one => Math.Pow(one.Mean - mean, 2)), Variance(one => one.Variance / survey.Paths[0]));
        return new(mean, double.Lerp(spread, noise, (double)results.Length / table.Rows));
    }

    /// <summary>
    /// Two are the fewest that give a variance. A row that is dear to load gets paths for up to half as much again.
    /// </summary>
    private static long PathsFor(double tau) => 1L << BitOperations.Log2((ulong)Math.Clamp(tau / 2, 2, 1 << 20));
}
