using static System.FormattableString;

namespace Mlmc;

// The warnings about results files.
public sealed partial record Warning
{
    internal static Warning SharedNoise { get; } = new(
        "shared-noise",
        "The scenarios seem to share their inner random numbers, so more scenarios don't average that noise out. The interval " +
        "includes it, as the set error. To narrow the interval, run more paths, or give each scenario its own random numbers.");

    internal static Warning ReusedNoise { get; } = new(
        "shared-noise",
        "The scenarios seem to get the same inner random numbers in every round. The paths that chose a row then also measure " +
        "it, which biases the result. Seed each row from the order's seed.");

    internal static Warning SharedScenarios(string file, string other) => new(
        "shared-scenarios",
        $"'{file}' and '{other}' seem to hold the same scenarios. The interval takes the levels to be independent, so it may " +
        "be too narrow. Draw new scenarios for each file.");

    internal static Warning IgnoredWeights(string file, string column, string argument) => new(
        "ignored-weights",
        $"'{file}' has a column '{column}' that looks like weights, but every scenario counts equally. If it holds their " +
        $"probabilities, the result is wrong: use --weight-column {argument}.");

    internal static Warning IgnoredLogWeights(string file, string column) => new(
        "ignored-weights",
        $"'{file}' has a column '{column}' that looks like the logarithms of weights, but every scenario counts equally. If it " +
        "is, the result is wrong: write the weights themselves, and name their column with --weight-column.");

    internal static Warning IgnoredPathWeights(string file, string column) => new(
        "ignored-weights",
        $"'{file}' has a column '{column}' that differs from path to path, but every path counts equally. If it holds their " +
        "weights, the result is wrong: multiply each value by its weight, scaled to a mean of 1.");

    internal static Warning UnevenWeights(string file) => new(
        "uneven-weights",
        $"A few scenarios of '{file}' carry much of its weight, and heavier ones may be missing. The interval was widened, and " +
        "may still be too narrow. Draw a share of the scenarios, such as a fifth, from the model's own law.");

    internal static Warning HiddenRows(string file, long rows) => new(
        "hidden-rows",
        Invariant($"'{file}' has results in hidden or filtered rows, {rows} in all, and they count like the others. ") +
        "If they shouldn't, delete them.");

    internal static Warning WordedPaths(string file, string columns) => new(
        "doubtful-paths",
        $"The columns {columns} of '{file}' were averaged as paths. If they are different quantities, the result is wrong. " +
        "If they are paths, head them path_1, path_2 and so on.");

    internal static Warning DoubtfulScenarios(string file, string advice) => new(
        "doubtful-paths", $"Every row of '{file}' was taken as a scenario of its own, which some may not be. {advice}");

    internal static Warning DoubtfulPaths(string file, string advice) => new(
        "doubtful-paths", $"Every row of '{file}' was taken as a path, which some may not be. {advice}");
}
