using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>
/// Detects a matrix with a scenario in each column. Scenarios differ in level and paths don't, so Friedman's rank test shows
/// which way round they are.
/// </summary>
internal static class Transposition
{
    /// <summary>The share of sound matrices whose columns seem to differ. Few of those also have rows that don't.</summary>
    private const double FalseAlarmRate = 5e-5;

    /// <summary>The p-value below which the rows are taken to differ, which clears the matrix.</summary>
    private const double RowsChance = 1e-3;

    private const int AmpleColumns = 64;

    public static void DemandNone(Frame frame, int[] paths)
    {
        var studied = paths[..Math.Min(paths.Length, AmpleColumns)];
        double[][] rows = [.. frame.Top.Select(row => Array.ConvertAll(studied, column => row[column].RoughNumber))
            .Where(row => row.All(double.IsFinite))];
        if (rows.Length < 2 || studied.Length < 2) return;
        double[][] columns = [.. studied.Select((_, at) => Array.ConvertAll(rows, row => row[at]))];

        // Antithetic pairs at worst double Friedman's statistic, and halve its degrees of freedom.
        var columnsDiffer = SpecialFunctions.GammaUpperRegularized(columns.Length / 4.0, Friedman(rows) / 4) < FalseAlarmRate;
        var rowsDiffer = SpecialFunctions.GammaUpperRegularized((rows.Length - 1) / 2.0, Friedman(columns) / 2) < RowsChance;
        if (columnsDiffer && !rowsDiffer) throw Refusal(frame.Header, "the columns differ in their level, and the rows don't");
    }

    public static UnreadableException Refusal(Header header, string evidence) => header.Problem(
        $"the matrix seems to be transposed, with a scenario or another quantity in each column: {evidence}. "
        + "Save it with one row a scenario. If its columns are paths after all, use --wide --path-column none.");

    /// <summary>
    /// How consistently the blocks rank their items. By chance alone it is χ², with items − 1 degrees of freedom.
    /// </summary>
    private static double Friedman(double[][] blocks)
    {
        var (items, middle) = (blocks[0].Length, (blocks[0].Length + 1) / 2.0);
        var ranks = Array.ConvertAll(blocks, block => Array.ConvertAll(block.Ranks(), rank => rank - middle));
        var between = Enumerable.Range(0, items).Sum(item => Math.Pow(ranks.Sum(block => block[item]), 2));
        return between == 0 ? 0 : (items - 1) * between / ranks.Sum(block => block.Sum(rank => rank * rank));
    }
}
