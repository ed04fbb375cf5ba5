using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Rows of a round that the next order runs again, with as many paths and new seeds. Where an engine returns only means,
/// nothing else shows whether it heeds the seeds.
/// </summary>
internal sealed class RepeatedRows
{
    /// <summary>The share of sound batches whose repeated means are found to move together.</summary>
    private const double FalseAlarmRate = 1e-5;

    /// <summary>The fewest rows with which a sign test can show anything at that rate, as 2 / 2¹⁸ is just below it.</summary>
    private const int Fewest = 18;

    /// <summary>Of this many rows, three may move the other way, and the sign test still rejects.</summary>
    private const int Most = 32;

    private readonly TableRound earlier;
    private readonly HashSet<int> candidates;
    private readonly int[] rows;

    /// <summary>Draws up to half of the rows with noise and the most paths, which are likely to have noise again.</summary>
    public RepeatedRows(TableProblem problem, TableRound earlier)
    {
        // A repeated row leaves the next sample, which can't spare a heavy one.
        var noisy =
            Array.FindAll(earlier.Order.Rows, row => earlier.Of(row).Result.Variance > 0 && problem.Table.WeightOf(row) <= 1);
        var leastPaths = noisy.Select(row => earlier.Of(row).Paths).OrderDescending().Take(2 * Most).LastOrDefault();
        var numbers = problem.Numbers.For(int.MaxValue - earlier.Order.Rows.Length);
        this.earlier = earlier;
        candidates = [.. noisy.Where(row => earlier.Of(row).Paths >= leastPaths)];
        rows = [.. candidates.OrderBy(numbers.Uniform).Take(Math.Min(Most, candidates.Count / 2))];
        Cost = rows.Sum(row => earlier.Of(row).Paths + problem.Tau);
    }

    public double Cost { get; }

    /// <summary>The rows to repeat next: none once enough rows have had noise twice, or while too few have any.</summary>
    public static RepeatedRows? DueAfter(TableProblem problem, ImmutableArray<TableRound> rounds)
    {
        bool IsSettledBy(TableRound round, int at) => new RepeatedRows(problem, rounds[at])
            .Moves(round.Order, row => round.Of(row).Result).Count(move => move.HasNoise) >= Fewest;
        var due = new RepeatedRows(problem, rounds[^1]);
        return due.rows.Length < Fewest || rounds.Skip(1).Where(IsSettledBy).Any() ? null : due;
    }

    /// <summary>An order with these rows in it. They leave its samples, whose chances fall to match.</summary>
    public Order AddTo(Order order, int tableRows)
    {
        var (paths, kept) = (new long[tableRows], 1 - ((double)rows.Length / candidates.Count));
        foreach (var (at, row) in order.Rows.Index()) paths[row] = order.Paths[at];
        foreach (var row in rows) paths[row] = earlier.Of(row).Paths;
        return Order.Of(paths, [.. order.Samples.Select(sample => sample with
        {
            Chances = [.. sample.Chances.Select((chance, at) => candidates.Contains(sample.Rows[at]) ? chance * kept : chance)],
            Drawn = Array.FindAll(sample.Drawn, at => !rows.Contains(sample.Rows[at])),
        })]);
    }

    /// <summary>Whether these rows came back unchanged though they have noise, or moved the same way.</summary>
    /// <param name="order">The next round's order.</param>
    /// <param name="resultOf">A row's result in it, if that is back.</param>
    public bool ShowIgnoredSeeds(Order order, Func<int, RowResult?> resultOf)
    {
        // A row was picked for its noise, so its two results are exchangeable only if the second has noise too.
        var moves = Moves(order, resultOf);
        return (moves.Length >= Fewest && moves.All(move => move.IsUnchanged))
            || SharedNoise.Fairness(moves.Where(move => move.HasNoise).Select(move => move.Sign)) < FalseAlarmRate;
    }

    /// <summary>How each repeated row's mean has moved. There are no moves if the order doesn't repeat these rows.</summary>
    private (int Sign, bool HasNoise, bool IsUnchanged)[] Moves(Order order, Func<int, RowResult?> resultOf)
    {
        bool IsRepeated(int row) =>
            Array.BinarySearch(order.Rows, row) is >= 0 and var at && order.Paths[at] == earlier.Of(row).Paths;
        return !rows.All(IsRepeated) ? [] :
        [
            .. from row in rows
               let before = earlier.Of(row).Result
               where resultOf(row) is not null
               let after = resultOf(row)!.Value
               let sign = after.Mean.CompareTo(before.Mean)
               select (sign, after.Variance > 0, sign == 0 && after.Variance == before.Variance),
        ];
    }
}
