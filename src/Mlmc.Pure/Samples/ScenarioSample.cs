using Mlmc.Planning;

namespace Mlmc;

/// <summary>One scenario, with the mean losses of some independent blocks of its paths.</summary>
public sealed record ScenarioSample
{
    internal ScenarioSample(Scenario scenario, double weight, ImmutableArray<double> blockMeans, ImmutableArray<long> blockPaths)
    {
        (Scenario, Weight, BlockMeans, BlockPaths) = (scenario, weight, blockMeans, blockPaths);
        var offset = 0.0;
        for (var block = 0; block < blockMeans.Length; block++)
        {
            // Differences from the first block keep a constant exact.
            Paths += blockPaths[block];
            offset += blockPaths[block] * (blockMeans[block] - blockMeans[0]);
        }

        Mean = blockMeans[0] + (offset / Paths);
    }

    /// <summary>
    /// The standard normals that make the scenario. A uniform draw is listed as the normal whose distribution function gives it.
    /// A table's row has its factors here, and a scenario of a results file has nothing.
    /// </summary>
    public IReadOnlyList<double> Draws => Scenario.Normals.AsReadOnly();

    /// <summary>The scenario's importance weight, which is 1 on average, and 1 for a scenario from the model's own law.</summary>
    public double Weight { get; }

    /// <summary>The mean loss of each block.</summary>
    public ImmutableArray<double> BlockMeans { get; }

    /// <summary>The number of paths in each block.</summary>
    public ImmutableArray<long> BlockPaths { get; }

    /// <summary>The number of paths in all the blocks together.</summary>
    public long Paths { get; }

    /// <summary>The mean loss over all the scenario's paths.</summary>
    public double Mean { get; }

    /// <summary>The scenario's level in a multilevel plan, counted from 0.</summary>
    public int Level => Scenario.Id.Level;

    internal Scenario Scenario { get; }

    /// <summary>The seed that the scenario was drawn with. A method's own requests share one, and leave it out.</summary>
    internal long? Seed { get; init; }

    /// <summary>Whether the scenario comes from a table or a results file, and not from a model's draws.</summary>
    internal bool IsGiven { get; init; }

    /// <summary>Whether two samples have the same draws, weight and blocks.</summary>
    public bool Equals(ScenarioSample? other) => other is not null && (Weight, Level) == (other.Weight, other.Level)
        && Draws.SequenceEqual(other.Draws) && BlockMeans.SequenceEqual(other.BlockMeans)
        && BlockPaths.SequenceEqual(other.BlockPaths);

    /// <inheritdoc/>
    public override int GetHashCode() => Mean.GetHashCode();

    /// <summary>A line for people: the scenario's mean loss, its paths and its weight.</summary>
    public override string ToString() => FormattableString.Invariant($"{Mean:G7} from {Paths} paths, with weight {Weight:G4}");

    /// <summary>One row of some scenarios that all have the same paths, in one block or in two halves.</summary>
    internal static ScenarioSample Of(Scenario scenario, Samples.HalfMeans rows, int row, long paths, double weight) =>
        rows.FirstShare < 1 && (long)Math.Round(rows.FirstShare * paths) is var first
            ? new(scenario, weight, [rows.First[row], rows.Second[row]], [first, paths - first])
            : new(scenario, weight, [rows.First[row]], [paths]);
}
