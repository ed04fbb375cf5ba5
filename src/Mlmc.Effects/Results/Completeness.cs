using static System.FormattableString;

namespace Mlmc.Results;

/// <summary>Checks that a file has all its scenarios, and each of them all its paths.</summary>
internal static class Completeness
{
    public const string EvenSteps =
        "Number each scenario's paths in equal steps, or rank them by position with --path-column none.";

    public static long ValuesPerScenario(ScenarioSums ledger, long? expectedScenarios)
    {
        var (scenarios, example) = (ledger.Scenarios, Usual(ledger.Scenarios));
        var (usual, usualName) = (scenarios[example], Label.Quote(ledger.NameOf(example)));
        var lastRow = scenarios.Max(scenario => scenario.LastRow);
        foreach (var (index, scenario) in scenarios.Index())
        {
            if (Flaw(scenario, usual, usualName, endsFile: scenario.LastRow == lastRow) is { } flaw)
                throw new UnreadableException(flaw, scenario.LastRow, ledger.NameOf(index));
        }

        return expectedScenarios is { } expected && expected != scenarios.Count
            ? throw new UnreadableException($"it holds {scenarios.Count} scenarios, but --scenarios says {expected}.")
            : usual.Values;
    }

    /// <summary>A scenario of the commonest shape. Of two shapes as common, the fuller one is likelier to be whole.</summary>
    private static int Usual(Pages<FileScenario> scenarios)
    {
        Dictionary<(long Values, long Extent, long Step), (int Count, int Example)> shapes = [];
        foreach (var (index, scenario) in scenarios.Index())
        {
            var shape = (scenario.Values, scenario.Paths.Extent, scenario.Paths.Step);
            shapes[shape] = shapes.TryGetValue(shape, out var seen) ? (seen.Count + 1, seen.Example) : (1, index);
        }

        return shapes.MaxBy(shape => (shape.Value.Count, shape.Key.Values, -shape.Key.Extent, -shape.Key.Step)).Value.Example;
    }

    private static string? Flaw(FileScenario scenario, FileScenario usual, string other, bool endsFile)
    {
        var paths = scenario.Paths;
        if (scenario.Values == usual.Values && paths.Step == usual.Paths.Step && Gap(scenario) is null)
            return null;

        if (scenario.Values == usual.Values)
        {
            return Gap(scenario) is { } gap
                ? Invariant($"path {gap} is missing. If the gap is meant, rank by position with --path-column none.")
                : $"its paths go in steps of {paths.Step}, but those of {other} in steps of {usual.Paths.Step}. {EvenSteps}";
        }

        var counts = $"has {scenario.Values} value{(scenario.Values == 1 ? "" : "s")}, but scenario {other} has {usual.Values}.";
        var isShort = scenario.Values < usual.Values;
        var missing = isShort ? Lacking(paths, usual) ?? Gap(scenario) : null;
        return (missing is { } path ? Invariant($"path {path} is missing: the scenario {counts}") : $"the scenario {counts}")
            + (isShort && endsFile ? " The file may be cut short." : " All need the same number.");
    }

    private static long? Gap(FileScenario scenario) =>
        scenario.Paths.Extent > scenario.Values ? FirstAbsent(scenario.Paths, scenario.Paths) : null;

    /// <summary>The first of a whole scenario's paths that these lack, if they are numbered alike.</summary>
    private static long? Lacking(PathSet paths, FileScenario usual) =>
        usual.Paths.Extent == usual.Values && usual.Paths.Contains(paths.First) && usual.Paths.Contains(paths.Last)
            ? FirstAbsent(paths, usual.Paths)
            : null;

    private static long FirstAbsent(PathSet paths, PathSet grid)
    {
        var path = grid.First;
        while (paths.Contains(path))
            path += grid.Step;
        return path;
    }
}
