namespace Mlmc;

// The warnings about results files.
public sealed partial record Warning
{
    internal static Warning SharedNoise { get; } = new(
        "shared-noise",
        "The scenarios seem to share their inner random numbers, so more scenarios don't average that noise out. The interval " +
        "includes it, as the set error. To narrow the interval, run more paths, or give each scenario its own random numbers.");

    internal static Warning IgnoredSeeds { get; } = new(
        "shared-noise",
        "The engine seems to ignore the orders' seeds, so that rows share their inner random numbers, or get the same ones in " +
        "every round. The interval leaves out the error that this causes. Seed each row from the order's seed.");

    internal static Warning SharedScenarios(string file, string other) => new(
        "shared-scenarios",
        $"'{file}' and '{other}' seem to hold the same scenarios. The interval takes the levels to be independent, so it may " +
        "be too narrow. Draw new scenarios for each file.");

    internal static Warning UnevenWeights(string file) => new(
        "uneven-weights",
        $"A few scenarios of '{file}' carry much of its weight, and heavier ones may be missing. The interval was widened, and " +
        "may still be too narrow. Draw a share of the scenarios, such as a fifth, from the model's own law.");

    internal static Warning DependentPaths { get; } = new(
        "bias-unchecked",
        "The paths depend on each other, so the bias of nesting is neither corrected nor checked, " +
        "and the interval may miss it. It also leaves out the error of a set of paths that all scenarios share. " +
        "To correct it, give the means of two or more independent sets of such paths, with --paths-per-value.");
}
