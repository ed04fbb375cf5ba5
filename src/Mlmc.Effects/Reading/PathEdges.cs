using MathNet.Numerics.Statistics;
using Mlmc.Estimation;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>
/// Checks the edges of a wide file, its first and last columns of paths, where no header says that they are paths.
/// </summary>
internal static class PathEdges
{
    /// <summary>Fewer rows may hold a count, a sum or a mean by accident, as in examples that are typed by hand.</summary>
    public const int FewestRows = 8;

    /// <summary>The share of files with independent paths in which one is found to differ from another.</summary>
    private const double FalseAlarmRate = 1e-6;

    /// <summary>Paths that all scenarios share differ in their spreads, but seldom by this factor.</summary>
    private const double SpreadRatio = 3;

    /// <summary>
    /// An edge is compared with at most this many paths. That is enough to tell, and a file may have a million.
    /// </summary>
    private const int MostCompared = 64;

    /// <summary>Leaves out an edge that counts the rows, or is the sum or the mean of the other columns.</summary>
    public static int[] Trimmed(Frame frame, int[] paths, bool mayBeTotals)
    {
        foreach (var edge in EdgesOf(paths))
        {
            var others = Array.FindAll(paths, column => column != edge);
            var isLikely = frame.Count >= FewestRows || Words.NamesStatistic(frame.Header.Name(edge));

            // Paths with no noise all equal their mean.
            var vary = frame.Top.Exists(row => !row[others[0]].Is(row[others[^1]]));
            if (!isLikely || !vary) continue;
            if (ColumnRoles.CountsRows(frame, edge) || (mayBeTotals && Parts.IsTotal(frame, edge, others))) paths = others;
        }

        return paths;
    }

    /// <summary>Paths are exchangeable, so a column that is unlike all those near it holds something else.</summary>
    public static void DemandAlike(Frame frame, int[] paths)
    {
        var (header, top) = (frame.Header, frame.Top);
        foreach (var edge in EdgesOf(paths))
        {
            var near = paths.Where(column => column != edge).OrderBy(column => Math.Abs(column - edge)).Take(MostCompared);
            if (!near.All(other => AreUnlike(top, edge, other))) continue;
            throw header.Problem(
                $"{header.Quote(edge)} is unlike the paths beside it. If it plays no part, use --ignore-columns "
                + $"{header.Arguments([edge])}. Name it with --scenario-column if it holds the scenarios' names, or with "
                + "--weight-column if it holds their probabilities. "
                + "If it is a path, as it may be where the scenarios share their paths, use --path-column none.");
        }
    }

    private static int[] EdgesOf(int[] paths) => paths is [var first, _, _, ..] ? [paths[^1], first] : [];

    /// <summary>Whether only the other column has fractions, or one of the two moves far more from row to row.</summary>
    /// <remarks>A shared path may pay nothing in most scenarios, so rows with a 0 or with no move don't count.</remarks>
    private static bool AreUnlike(List<Row> rows, int edge, int other)
    {
        static bool IsUneven(IEnumerable<int> signs) => SharedNoise.Fairness(signs) < FalseAlarmRate;
        var paying = rows.FindAll(row => row[edge].RoughNumber != 0);
        if (!rows.Exists(row => row.HoldsFraction(edge)) && IsUneven(paying.Select(row => row.HoldsFraction(other) ? 1 : 0)))
            return true;

        double Step(int at, int column) => Math.Abs(rows[at][column].RoughNumber - rows[at - 1][column].RoughNumber);
        var isConstant = paying.Count == rows.Count && rows.TrueForAll(row => row[edge].Is(rows[0][edge]));
        var steps = Enumerable.Range(0, rows.Count / 2)
            .Select(pair => (Edge: Step((2 * pair) + 1, edge), Other: Step((2 * pair) + 1, other)))
            .Where(step => step.Other > 0 && (step.Edge > 0 || isConstant)).ToList();
        return IsUneven(steps.Select(step => step.Edge.CompareTo(step.Other)))
            && steps.Select(step => step.Edge).Median() / steps.Select(step => step.Other).Median()
                is > SpreadRatio or < 1 / SpreadRatio;
    }
}
