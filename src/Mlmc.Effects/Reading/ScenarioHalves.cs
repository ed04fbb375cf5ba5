namespace Mlmc.Reading;

/// <summary>A results file, reduced to the mean loss of each half of each scenario's paths.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Rows">How many rows held results.</param>
/// <param name="FirstPaths">The paths in the first half: its values, times the paths a value.</param>
/// <param name="SecondPaths">The paths in the second half. It is 0 with one value a scenario, or with dependent paths.</param>
/// <param name="First">The first halves' mean losses, in the order of the scenarios' names.</param>
/// <param name="Second">The second halves' mean losses, or the first halves' again if the paths aren't split.</param>
/// <param name="Weights">The scenarios' probabilities, all above 0 and adding up to 1, or null if none were given.</param>
/// <param name="Keys">Hashes of the scenarios' names, in the same order. They are computed lazily.</param>
internal sealed record ScenarioHalves(
    string Name,
    long Rows,
    long FirstPaths,
    long SecondPaths,
    double[] First,
    double[] Second,
    double[]? Weights,
    IEnumerable<ulong> Keys)
{
    public long Paths => FirstPaths + SecondPaths;

    /// <summary>Every path's loss, scenario by scenario, if the scenarios seem to share their inner random numbers.</summary>
    public double[]? SharedPaths { get; init; }

    /// <summary>Each output as a loss of its own, under its column's name. A single base for all is left out of each.</summary>
    public ImmutableArray<ScenarioHalves> Outputs { get; init; } = [];

    /// <summary>How the file was understood.</summary>
    public string Description { get; init; } = "";

    public ImmutableArray<NamedRole> Columns { get; init; } = [];
}
