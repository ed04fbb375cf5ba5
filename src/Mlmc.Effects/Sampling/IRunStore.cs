using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>
/// Where a <see cref="Driver"/> keeps its work, and finds what an earlier process kept. A search that finds nothing
/// returns null. The defaults are those of a run with no job, which finds nothing and keeps nothing.
/// </summary>
internal interface IRunStore
{
    /// <summary>How many shards share a plan's chunks, after the opening chunks that place its grid.</summary>
    int Shards => 1;

    /// <summary>Whether a table's rounds must be planned as the first release with tables did, to find its work again.</summary>
    bool HasFirstTableRule => false;

    /// <summary>
    /// Whether a part of the run has no <see cref="KnownAnswer"/>, so that only its stored work can show a change in the model.
    /// </summary>
    bool LacksAnswer(string name) => false;

    /// <summary>What to throw when the model no longer returns the stored work.</summary>
    Exception ChangedModel() => new InvalidOperationException("No work is stored.");

    /// <summary>A plan's finished chunks that have kept their means.</summary>
    KeptChunk[] FindKeptChunks(FrozenPlan plan) => [];

    /// <summary>
    /// Keeps a part's known answer before its work is drawn. Several threads call it, and a store that outlives the run asks the
    /// model only once.
    /// </summary>
    void KeepAnswer(string name, Func<KnownAnswer> ask) { }

    /// <summary>The rounds that a table was given for an objective, by its number from 0.</summary>
    int? FindRounds(int objective) => null;

    /// <summary>The design that the method gave earlier for this state.</summary>
    StageDesign? FindDesign(RunState state) => null;

    /// <summary>Keeps a design. Once plans are kept, their pilots' parts are no longer needed.</summary>
    void KeepDesign(RunState state, StageDesign design) { }

    /// <summary>One part of a round of requests. This and <see cref="KeepPart"/> are called from several threads.</summary>
    BlockMeans? FindPart(SampleRequest part, int stage) => null;

    void KeepPart(SampleRequest part, int stage, BlockMeans means) { }

    Grid? FindGrid(FrozenPlan plan) => null;

    void KeepGrid(FrozenPlan plan, Grid grid) { }

    /// <summary>The opening's tally so far. What is added to it is kept.</summary>
    RunningTally Opening(FrozenPlan plan) => new("opening", ChunkProgress.Opening(plan.Chunking), Tally.Empty);

    /// <summary>One shard's tally so far. What is added to it is kept.</summary>
    RunningTally Shard(FrozenPlan plan, int shard) => new("sample", ChunkProgress.OfShard(plan.Chunking, shard, 1), Tally.Empty);
}

/// <summary>The store of a run with no job.</summary>
internal sealed class MemoryStore : IRunStore;
