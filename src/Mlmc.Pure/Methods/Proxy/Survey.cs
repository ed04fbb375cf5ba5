using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>The first round: a few paths for every row, or for a sample of them where all would cost too much.</summary>
internal static class Survey
{
    /// <summary>The largest share of a budget that the survey takes.</summary>
    private const double Share = 1.0 / 3;

    /// <summary>The fewest rows from which a regression can find its terms, and the rows from which it finds them well.</summary>
    private const int LeastRows = 1000, AmpleRows = 4096;

    /// <summary>The least budget. With less, the last round can't give 48 rows enough paths to tell them apart.</summary>
    public const double LeastPaths = 1e4;

    public static double LeastBudget(TableProblem problem) =>
        Math.Max(LeastPaths, Math.Min(LeastRows, problem.Table.Rows) * (problem.Tau + PathsFor(problem.Tau)) / Share);

    /// <param name="problem">What the user asked for.</param>
    /// <param name="wantedPaths">A row gets so many, as far as the budget then still pays for enough rows.</param>
    public static Order Plan(TableProblem problem, long wantedPaths = 0)
    {
        var (size, paths) = (problem.Table.Rows, PathsFor(problem.Tau));
        while (paths < wantedPaths
            && Math.Min(AmpleRows, size) * (problem.Tau + (2 * paths)) <= Share * problem.Budget) paths *= 2;
        var tail = problem.Targets.Min(target => target.IsAtLevel ? Distribution.Tail(target.At) : 0.005);

        // Where loading is dear, the survey spends as if it cost two paths, but still sees the tail.
        var worthwhile =
            Math.Max(4.0 * size / (problem.Tau + PathsFor(problem.Tau)), Math.Max(AmpleRows, TargetEstimator.LeastInTail / tail));
        var count = (int)Math.Min(Math.Min(size, worthwhile), Share * problem.Budget / (problem.Tau + paths));

        // Priority sampling gives a heavy row a larger chance. One that would be drawn many times over gets more paths, which
        // add at most a quarter to the cost.
        var (numbers, table, rows) = (problem.Numbers.For(0), problem.Table, Enumerable.Range(0, size));
        int[] chosen =
            count == size ? [.. rows] : [.. rows.OrderBy(row => numbers.Uniform(row) / SizeOf(table, row)).Take(count).Order()];
        long PathsOf(int row) =>
            Math.Min(problem.MostPaths, paths << BitOperations.Log2((ulong)(table.WeightOf(row) * count / size / 4)));
        return new(chosen, Array.ConvertAll(chosen, PathsOf), []);
    }

    /// <summary>The table's mean loss. No result has steered the survey's choice of rows.</summary>
    public static SampleMean MeanLoss(TableRound survey, ScenarioTable table)
    {
        var least = LeastChance(survey.Order, table);
        var rows = (from row in survey.Order.Rows
                    let chance = Math.Min(1, least * SizeOf(table, row))
                    let seen = survey.Of(row)
                    select (Chance: chance, Weight: table.WeightOf(row) / chance, seen.Result.Mean,
                        Noise: seen.Result.Variance / seen.Paths)).ToArray();
        var total = rows.Sum(one => one.Weight);
        var mean = rows.Sum(one => one.Weight * one.Mean) / total;
        var variance =
            rows.Sum(one => Math.Pow(one.Weight / total, 2) * Portable.Lerp(Math.Pow(one.Mean - mean, 2), one.Noise, one.Chance));
        return new(mean, variance);
    }

    /// <summary>
    /// The probability of a region that a sampled survey could have missed. By the rule of three, one whose rows' chances add up
    /// to 3 is missed once in twenty times.
    /// </summary>
    public static double? HiddenProbability(Order survey, ScenarioTable table) => survey.Rows.Length == table.Rows
        ? null
        : Math.Min(3 / LeastChance(survey, table) / table.Rows, Math.Max(0, 1 - (survey.Rows.Sum(table.WeightOf) / table.Rows)));

    /// <summary>
    /// A row's size in priority sampling. A light row counts as an average one,
    /// since a table has more of those where its losses matter.
    /// </summary>
    private static double SizeOf(ScenarioTable table, int row) => Math.Max(1, table.WeightOf(row));

    /// <summary>The chance of a light row. The others' are in proportion to their sizes, up to 1.</summary>
    private static double LeastChance(Order survey, ScenarioTable table)
    {
        if (survey.Rows.Length == table.Rows) return 1;
        double[] sizes = [.. Enumerable.Range(0, table.Rows).Select(row => SizeOf(table, row)).OrderDescending()];
        var (certain, rest) = (0, sizes.Sum());
        while (sizes[certain] * (survey.Rows.Length - certain) > rest) rest -= sizes[certain++];
        return (survey.Rows.Length - certain) / rest;
    }

    /// <summary>
    /// A row's paths. Two are the fewest that give a variance.
    /// A row that is dear to load gets paths for up to half as much again.
    /// </summary>
    private static long PathsFor(double tau) => 1L << BitOperations.Log2((ulong)Math.Clamp(tau / 2, 2, 1 << 20));
}
