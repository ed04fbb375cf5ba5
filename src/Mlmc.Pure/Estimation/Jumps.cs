using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>
/// Rare, large inner events in the scenarios near a threshold. A scenario that has one leaves the threshold's neighbourhood,
/// and the others lack its share of the mean, so the noise that is measured there misses both. They show in the halves: one
/// lies near the threshold, and the other far away.
/// </summary>
/// <param name="Shift">
/// How far the jumps would move the losses near the threshold, if every scenario had its share of them.
/// </param>
/// <param name="Scale">The scale of the tail without the jumps.</param>
internal readonly record struct Jumps(double Shift, double Scale)
{
    /// <summary>
    /// Where the bias follows its expansion, normal noise moves a mean this many scales once in 50,000 scenarios.
    /// </summary>
    public const double Scales = 3;

    /// <param name="rows">Scenarios with halves.</param>
    /// <param name="level">The level of the threshold in the law.</param>
    /// <param name="leastTail">A smaller tail holds too few scenarios to show its scale.</param>
    public static Jumps In(HalfMeans rows, double level, double leastTail)
    {
        if (rows.FirstShare == 1) return default;

        // The half that is further from the tail is free of any jump into it, and so gives the tail's own place and scale.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        double Calmer(int row) =>
            level < 0.5 ? Math.Max(rows.First[row], rows.Second[row]) : Math.Min(rows.First[row], rows.Second[row]);
        var seen = Distribution.Resolved(level, leastTail).Level;
        var (low, high, scale) = Around(rows, Calmer, seen);
        var near = Touching(rows, low, high);

        // Scenarios that are far lighter than the others count for nothing, however they jump.
        var usual = rows.Weights is null || near is [] ? 0 : near.Select(rows.Weight).Median();
        near.RemoveAll(row => 20 * rows.Weight(row) < usual);

        // If more scenarios jump than the tail holds, the means' tail lies far beyond. Normal noise moves it about a scale.
        var means = Around(rows, rows.Mean, seen);
        var gap = level < 0.5 ? low - means.Low : means.High - high;
        return new(Math.Max(ShiftAmong(near, rows, scale), scale > 0 && gap > Scales * scale ? gap : 0), scale);
    }

    /// <summary>
    /// <see cref="Distribution.Around(double)"/> for one loss a row. A large sample with no weights needs no sorting.
    /// </summary>
    private static (double Low, double High, double Scale) Around(HalfMeans rows, Func<int, double> loss, double level)
    {
        double[] losses = [.. Enumerable.Range(0, rows.Count).Select(loss)];
        double Quantile(double at) => ArrayStatistics.OrderStatisticInplace(losses, (int)Math.Ceiling((at * rows.Count) - 1e-6));
        return rows is { Weights: null, Count: > TallySchema.KeptScenarios }
            ? Distribution.Around(level, Quantile)
            : Distribution.Of(losses, [.. Enumerable.Range(0, rows.Count).Select(rows.Weight)]).Around(level);
    }

    /// <summary>The rows with a half or the mean between two losses.</summary>
    public static List<int> Touching(HalfMeans rows, double low, double high)
    {
        // & and | have no branches, which the processor would often guess wrong.
        bool IsBetween(double loss) => loss >= low & loss <= high;
        List<int> touching = [];
        for (var row = 0; row < rows.Count; row++)
        {
            if (IsBetween(rows.First[row]) | IsBetween(rows.Second[row]) | IsBetween(rows.Mean(row))) touching.Add(row);
        }

        return touching;
    }

    private static double ShiftAmong(List<int> near, HalfMeans rows, double scale)
    {
        double[] moves = [.. near.Select(row => Math.Sqrt(rows.NoiseSquare(row)))];
        Array.Sort(moves);

        // Noise that is large in every scenario is no jump: the median |Z| is 0.674, and 6 times that is 4 deviations.
        var jumps = moves.Where(move => move > Math.Max(Scales * scale, 6 * moves[moves.Length / 2]));
        return jumps.Sum() / Math.Max(1, moves.Length);
    }
}
