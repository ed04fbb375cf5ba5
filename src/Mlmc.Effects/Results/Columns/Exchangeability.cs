using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using Mlmc.Estimation;

namespace Mlmc.Results.Columns;

/// <summary>Tests whether a matrix's columns could swap places, as paths of one law can. None assumes a distribution.</summary>
/// <remarks>
/// If two columns can swap within each row, the sign of their gap is a fair coin. So is the sign of the gap between their jumps
/// from one row to the next, which compares their spreads. Both hold for antithetic pairs too.
/// </remarks>
internal static class Exchangeability
{
    /// <summary>The most that each verdict is reached on a sound file. A file meets at most three.</summary>
    private const double FalseAlarmRate = 5e-5;

    /// <summary>A difference that is this unlikely by chance keeps a group of columns from counting as alike.</summary>
    private const double Suspicion = 1e-3;

    public static bool IsLopsided(IEnumerable<int> signs) => SharedNoise.Fairness(signs) < FalseAlarmRate;

    /// <summary>The first column whose law is evidently not that of the one before it.</summary>
    public static int? FirstToDiffer(double[][] columns) => Enumerable.Range(1, columns.Length - 1).Cast<int?>()
        .FirstOrDefault(at => Chance(columns[at!.Value - 1], columns[at.Value]) * (columns.Length - 1) < FalseAlarmRate);

    /// <summary>
    /// A column that differs from all the others, while they are alike. Shared inner numbers set all columns apart, and are left
    /// to their own warning. Added to a scenario's loss they change no spread, so two columns are compared by that alone.
    /// </summary>
    public static int? Outsider(double[][] columns)
    {
        if (columns is [var first, var second])
            return Spread(first, second) < FalseAlarmRate ? 1 : null;

        for (var at = 0; at < columns.Length; at++)
        {
            var others = columns.Where((_, other) => other != at).ToList();
            var pairs = others.Zip(others.Skip(1), (one, next) => (First: one, Second: next)).ToList();
            if (others.TrueForAll(other => Chance(columns[at], other) * columns.Length < FalseAlarmRate)
                && pairs.TrueForAll(pair => Chance(pair.First, pair.Second) * pairs.Count > Suspicion && MostlyDiffer(pair)))
            {
                return at;
            }
        }

        return null;
    }

    /// <summary>Whether the columns differ in level, as scenarios do, and as paths do only if scenarios share them.</summary>
    public static bool ColumnsDiffer(double[][] columns)
    {
        double[][] rows = [.. Enumerable.Range(0, columns[0].Length).Select(row => Array.ConvertAll(columns, all => all[row]))];

        // Antithetic pairs at worst double Friedman's statistic, and halve its degrees of freedom.
        return rows.Length > 1
            && SpecialFunctions.GammaUpperRegularized(columns.Length / 4.0, Friedman(rows) / 4) < FalseAlarmRate;
    }

    public static bool RowsDiffer(double[][] columns) => columns[0].Length > 1
        && SpecialFunctions.GammaUpperRegularized((columns[0].Length - 1) / 2.0, Friedman(columns) / 2) < Suspicion;

    /// <summary>How consistently the blocks rank their items. By chance alone it is χ², with items − 1 degrees.</summary>
    private static double Friedman(double[][] blocks)
    {
        var (items, middle) = (blocks[0].Length, (blocks[0].Length + 1) / 2.0);
        var ranks = Array.ConvertAll(blocks, block => Array.ConvertAll(block.Ranks(), rank => rank - middle));
        var between = Enumerable.Range(0, items).Sum(item => Math.Pow(ranks.Sum(block => block[item]), 2));
        return between == 0 ? 0 : (items - 1) * between / ranks.Sum(block => block.Sum(rank => rank * rank));
    }

    private static bool MostlyDiffer((double[] First, double[] Second) pair) =>
        2 * pair.First.Where((value, row) => value != pair.Second[row]).Count() > pair.First.Length;

    /// <summary>The lesser chance of the two tests, doubled for there being two.</summary>
    private static double Chance(double[] one, double[] other) =>
        2 * Math.Min(SharedNoise.Fairness(one.Zip(other, (a, b) => a.CompareTo(b))), Spread(one, other));

    private static double Spread(double[] one, double[] other) => SharedNoise.Fairness(
        Enumerable.Range(0, one.Length / 2).Select(pair => Jump(one, pair).CompareTo(Jump(other, pair))));

    /// <summary>In single precision, so that jumps which differ only by rounding tie.</summary>
    private static float Jump(double[] column, int pair) => (float)Math.Abs(column[2 * pair] - column[(2 * pair) + 1]);
}
