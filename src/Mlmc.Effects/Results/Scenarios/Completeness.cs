using System.Runtime.CompilerServices;
using Mlmc.Results.Bytes;
using Mlmc.Results.Columns;
using static System.FormattableString;

namespace Mlmc.Results.Scenarios;

/// <summary>Checks that a file has all its scenarios, and each of them all its paths.</summary>
internal static class Completeness
{
    public const string EvenSteps =
        "Number each scenario's paths in equal steps, or rank them by position with --path-column none.";

    /// <summary>This many of a scenario's first path numbers show whether they include statistics.</summary>
    private const int StudiedPaths = 1000;

    public static long ValuesPerScenario(Body body, long? expectedScenarios)
    {
        var sums = body.Sums;
        var shapes = Shapes(sums);

        // Of two shapes as common, the fuller one is likelier to be whole.
        var (usual, (alike, example)) =
            shapes.MaxBy(shape => (shape.Value.Count, shape.Key.Values, -shape.Key.Extent, -shape.Key.Step));
        if (shapes.Count > 1 || usual.Extent > usual.Values)
        {
            var countsDiffer = shapes.Keys.Any(shape => shape.Values != usual.Values);
            throw StatisticRows.AreAmong(sums.PathsOf(example).Numbers().Take(StudiedPaths))
                ? new(StatisticRows.Problem("each scenario"), sums.LastRowOf(example), sums.Names[example])
                : FirstFlaw(body, example, countsDiffer, severalDiffer: sums.Count - alike > 1);
        }

        return expectedScenarios is { } expected && expected != sums.Count
            ? throw new UnreadableException($"it holds {sums.Count} scenarios, but --scenarios says {expected}.")
            : sums.ValuesOf(example);
    }

    private static Dictionary<(long Values, long Extent, long Step), (int Count, int Example)> Shapes(ScenarioSums sums)
    {
        Dictionary<(long Values, long Extent, long Step), (int Count, int Example)> shapes = [];
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        (long, long, long) Shape(int index) => sums.PathsOf(index) is { IsEmpty: false } paths
            ? (paths.Count, paths.Extent, paths.Step)
            : (sums.ValuesOf(index), 1, 0);

        // Nearly all are alike, so they are counted in runs.
        for (int start = 0, end = 1; start < sums.Count; start = end++)
        {
            var shape = Shape(start);
            while (end < sums.Count && Shape(end) == shape)
                end++;
            var (count, example) = shapes.GetValueOrDefault(shape, (0, start));
            shapes[shape] = (count + end - start, example);
        }

        return shapes;
    }

    /// <summary>Unequal counts come first, because ranking by position cures only the other flaws.</summary>
    private static UnreadableException FirstFlaw(Body body, int example, bool countsDiffer, bool severalDiffer)
    {
        var sums = body.Sums;
        var (all, usual, values) = (Enumerable.Range(0, sums.Count), sums.PathsOf(example), sums.ValuesOf(example));
        var index = all.First(at => countsDiffer
            ? sums.ValuesOf(at) != values
            : sums.PathsOf(at).Step != usual.Step || Gap(sums.PathsOf(at)) is not null);
        var (paths, count, other) = (sums.PathsOf(index), sums.ValuesOf(index), Excerpt.Quote(sums.Names[example]));
        UnreadableException Flaw(string problem) => new(problem, sums.LastRowOf(index), sums.Names[index]);
        if (!countsDiffer)
        {
            return Flaw(Gap(paths) is { } gap
                ? Invariant($"path {gap} is missing. If the gap is meant, rank by position with --path-column none.")
                : $"its paths go in steps of {paths.Step}, but those of {other} in steps of {usual.Step}. {EvenSteps}");
        }

        var counts = $"the scenario has {count} value{(count == 1 ? "" : "s")}, but scenario {other} has {values}.";
        var missing = count < values ? Lacking(paths, usual) ?? Gap(paths) : null;
        var isCut = count < values && sums.LastRowOf(index) == all.Max(sums.LastRowOf);
        return Flaw((missing is { } path ? Invariant($"path {path} is missing: {counts}") : counts)
            + (isCut ? " The file may be cut short." : " All need the same number.")
            + (body.Ignored.ExplainCounts() is [_, ..] labels ? labels
                : severalDiffer ? " If paths with no loss were left out, add them with the value 0." : ""));
    }

    private static long? Gap(PathSet paths) => !paths.IsEmpty && paths.Extent > paths.Count ? FirstAbsent(paths, paths) : null;

    /// <summary>The first of a whole scenario's paths that these lack, if they are numbered alike.</summary>
    private static long? Lacking(PathSet paths, PathSet usual) =>
        usual.Extent == usual.Count && usual.Contains(paths.First) && usual.Contains(paths.Last)
            ? FirstAbsent(paths, usual)
            : null;

    private static long FirstAbsent(PathSet paths, PathSet grid)
    {
        var path = grid.First;
        while (paths.Contains(path))
            path += grid.Step;
        return path;
    }
}
