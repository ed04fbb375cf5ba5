namespace Mlmc.Results;

/// <summary>A results file, reduced to the mean loss of each half of each scenario's paths.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Rows">How many rows held results.</param>
/// <param name="Paths">The paths of one scenario: its values, times the paths a value.</param>
/// <param name="FirstPaths">The paths in the first half.</param>
/// <param name="SecondPaths">The paths in the second half: 0 with one value a scenario.</param>
/// <param name="First">The first halves' mean losses, in the order of the scenarios' names.</param>
/// <param name="Second">The second halves' mean losses, or the first's with one value a scenario.</param>
/// <param name="Keys">Hashes of the scenarios' names, in the same order.</param>
/// <param name="SharesInnerNumbers">Whether the scenarios seem to share their inner random numbers.</param>
/// <param name="Description">How the file was understood.</param>
internal sealed record ScenarioHalves(
    string Name,
    long Rows,
    long Paths,
    long FirstPaths,
    long SecondPaths,
    double[] First,
    double[] Second,
    ulong[] Keys,
    bool SharesInnerNumbers,
    string Description)
{
    /// <summary>The header of a column of weights, which the estimator doesn't use.</summary>
    public string? IgnoredWeights { get; init; }
}
