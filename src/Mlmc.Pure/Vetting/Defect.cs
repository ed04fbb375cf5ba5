namespace Mlmc;

/// <summary>Something that is wrong with a worker, or worth knowing about it, with the remedy.</summary>
/// <param name="Code">A short name for scripts to test, such as "shared-paths".</param>
/// <param name="Message">What was found and what to do about it, in whole sentences.</param>
public sealed record Defect(string Code, string Message)
{
    private const string Seeding =
        "Seed its generator at the start of each request, from the request's \"seed\", or from \"seed32\" if that is too large.";

    internal static Defect SharedPaths { get; } = new(
        "shared-paths",
        "The rows of a request share their inner paths, so their errors never average out. Seed once a request, not once a " +
        "row, and draw new numbers for every row: rows x blocks x paths of them.");

    internal static Defect CopiedBlocks { get; } = new(
        "copied-blocks",
        "A row's blocks are copies of one another, wholly or in part, which hides their noise and its bias. Seed once a " +
        "request, not once a block. Start every block from an empty total, with new paths of every risk.");

    internal static Defect IgnoredSeed { get; } = new(
        "ignored-seed", $"It ignores the seed: another seed gave the same means, from one fixed set of paths. {Seeding}");

    internal static Defect SeededAtStart { get; } = new(
        "ignored-seed", $"It ignores the seed: each of its processes starts on the same random numbers. {Seeding}");

    internal static Defect RepeatedGaps { get; } = new(
        "repeated-gaps",
        "A row's blocks differ from one another in the same way under any seed. Check whether its means land in the wrong " +
        "rows, as R and Fortran fill a matrix by columns. Seed every generator from the request, and start every block from " +
        "an empty total.");

    internal static Defect Sums { get; } = new(
        "sums", "It returns sums in place of means: its values grow with the paths. Divide each by the request's \"paths\".");

    internal static Defect DriftingMeans { get; } = new(
        "drifting-means",
        "Its means drift with the number of paths, so they are not plain means. Look for a sum that isn't divided by the " +
        "request's \"paths\", for a risk whose paths are fixed, and for moments that are matched within a block.");

    internal static Defect Unrepeatable { get; } = new(
        "unrepeatable", $"The same request gave other means. Results are valid, but no run can be repeated. {Seeding}");

    internal static Defect NoNoise { get; } = new(
        "no-noise",
        "A row's blocks were always equal. That is right only if its losses have no inner noise, or very rare noise. If they " +
        "should have more, check that it prints every digit and draws new paths for every block.");
}
