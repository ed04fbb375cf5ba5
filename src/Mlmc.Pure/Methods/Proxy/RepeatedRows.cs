using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Rows of the survey that the second order runs again, with as many paths and new seeds. Where an engine returns only means,
/// nothing else shows whether it heeds the seeds.
/// </summary>
internal static class RepeatedRows
{
    /// <summary>This many means all move the same way by chance once in eight million batches.</summary>
    private const int Count = 24;

    /// <summary>The share of sound batches whose repeated means are found to move together.</summary>
    private const double FalseAlarmRate = 1e-5;

    /// <summary>
    /// Where so few rows of a survey have noise, it comes from rare payoffs, which don't all come again by chance.
    /// </summary>
    private const int FewestUnchanged = 4;

    /// <summary>The second order with those rows in it. They leave its samples, whose chances fall to match.</summary>
    public static Order AddTo(Order order, TableProblem problem, TableRound survey)
    {
        var (repeated, paths) = (Of(problem, survey).ToHashSet(), new long[problem.Table.Rows]);
        var share = (double)repeated.Count / Math.Max(1, survey.Results.Count(result => result.Variance > 0));
        bool HasNoise(int row) => survey.Has(row) && survey.Of(row).Result.Variance > 0;
        foreach (var (at, row) in order.Rows.Index()) paths[row] = order.Paths[at];
        foreach (var row in repeated) paths[row] = survey.Of(row).Paths;
        return Order.Of(paths, [.. order.Samples.Select(sample => sample with
        {
            Chances = [.. sample.Chances.Select((chance, at) => HasNoise(sample.Rows[at]) ? chance * (1 - share) : chance)],
            Drawn = Array.FindAll(sample.Drawn, at => !repeated.Contains(sample.Rows[at])),
        })]);
    }

    /// <summary>Whether those rows' means came back unchanged though they have noise, or all moved the same way.</summary>
    /// <param name="problem">The batch's.</param>
    /// <param name="survey">The first round.</param>
    /// <param name="fresh">The rows of the second that are back.</param>
    public static bool ShowIgnoredSeeds(TableProblem problem, TableRound survey, (int Row, long Paths, RowResult Result)[] fresh)
    {
        var repeated = Of(problem, survey).ToHashSet();
        int[] moves =
        [
            .. fresh.Where(one => repeated.Contains(one.Row) && one.Paths == survey.Of(one.Row).Paths)
                .Select(one => one.Result.Mean.CompareTo(survey.Of(one.Row).Result.Mean)),
        ];

        // Rows that were picked for having shown noise tend to fall back, so the sign test needs all rows to have shown it.
        return (moves.Length >= FewestUnchanged && moves.All(move => move == 0))
            || (survey.Results.All(result => result.Variance > 0) && SharedNoise.Fairness(moves) < FalseAlarmRate);
    }

    /// <summary>They are drawn at random from the rows that showed noise, and are at most half of those.</summary>
    private static IEnumerable<int> Of(TableProblem problem, TableRound survey)
    {
        var noisy = Array.FindAll(survey.Order.Rows, row => survey.Of(row).Result.Variance > 0);
        var numbers = problem.Numbers.For(int.MaxValue);
        return noisy.OrderBy(row => numbers.Uniform(row)).Take(Math.Min(Count, noisy.Length / 2));
    }
}
