using Mlmc.Methods;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>
/// Where a <see cref="Driver"/> keeps its work, and finds what an earlier process kept. Finds return null for nothing.
/// </summary>
internal interface IRunStore
{
    /// <summary>How many shares the chunks after the opening are dealt into.</summary>
    int Shards { get; }

    /// <summary>Whether a table's rounds must be planned as the first release with tables did, to find its work again.</summary>
    bool HasFirstTableRule { get; }

    /// <summary>Whether a stage has no answer, so that only its stored work can show a change in the model.</summary>
    bool LacksAnswer(string stage);

    /// <summary>What to throw when the model no longer returns the stored work.</summary>
    Exception ChangedModel();

    /// <summary>The finished chunks of the frozen run that have kept their means.</summary>
    KeptChunk[] FindKeptChunks();

    /// <summary>Called before a stage's work is drawn, from several threads. A store that outlives the run asks once.</summary>
    void KeepAnswer(string stage, Func<KnownAnswer> ask);

    /// <summary>One part of a pilot's round. This and <see cref="KeepPilotPart"/> are called from several threads.</summary>
    BlockMeans? FindPilotPart(SampleRequest part);

    void KeepPilotPart(SampleRequest part, BlockMeans means);

    FrozenRun? FindRun(ImmutableArray<Target> targets);

    /// <summary>The frozen run takes the place of the pilot's parts.</summary>
    void KeepRun(FrozenRun run);

    Grid? FindGrid();

    void KeepGrid(Grid grid);

    /// <summary>The opening's tally so far. What is added to it is kept.</summary>
    RunningTally Opening(ChunkProgress whole);

    /// <summary>One shard's tally so far. What is added to it is kept.</summary>
    RunningTally Shard(int shard, ChunkProgress whole);
}

/// <summary>The store of a run with no job. It finds nothing, and holds only the running tallies.</summary>
internal sealed class MemoryStore : IRunStore
{
    public int Shards => 1;

    public bool HasFirstTableRule => false;

    public bool LacksAnswer(string stage) => false;

    public Exception ChangedModel() => new InvalidOperationException("No work is stored.");

    public KeptChunk[] FindKeptChunks() => [];

    public void KeepAnswer(string stage, Func<KnownAnswer> ask)
    {
    }

    public BlockMeans? FindPilotPart(SampleRequest part) => null;

    public void KeepPilotPart(SampleRequest part, BlockMeans means)
    {
    }

    public FrozenRun? FindRun(ImmutableArray<Target> targets) => null;

    public void KeepRun(FrozenRun run)
    {
    }

    public Grid? FindGrid() => null;

    public void KeepGrid(Grid grid)
    {
    }

    public RunningTally Opening(ChunkProgress whole) => new("opening", whole, Tally.Empty);

    public RunningTally Shard(int shard, ChunkProgress whole) => new("sample", whole, Tally.Empty);
}
