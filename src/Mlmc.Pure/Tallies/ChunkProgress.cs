namespace Mlmc.Tallies;

/// <summary>Some of a plan's chunks, at even steps, and which of them are done.</summary>
/// <param name="First">The number of the first chunk.</param>
/// <param name="Step">The difference between the numbers of successive chunks.</param>
/// <param name="Count">How many chunks there are.</param>
internal sealed record ChunkProgress(long First, long Step, long Count)
{
    /// <summary>How many of the first chunks are done, with no gap.</summary>
    public long Leading { get; init; }

    /// <summary>The places of the chunks that are done beyond a gap, since threads finish out of order.</summary>
    public ImmutableSortedSet<long> Ahead { get; init; } = [];

    public long Left => Count - Leading - Ahead.Count;

    /// <summary>
    /// The opening: the chunks that must be drawn before the grid can be placed. A plan with no grid has nothing here.
    /// </summary>
    public static ChunkProgress Opening(Chunking chunking) => new(0, 1, chunking.NeedsGrid ? chunking.OpeningChunks : 0);

    /// <summary>The chunks after the opening are dealt in turn, so that each shard gets its part of every level.</summary>
    public static ChunkProgress OfShard(Chunking chunking, int shard, int shards)
    {
        var first = Opening(chunking).Count + shard;
        return new(first, shards, Math.Max(0, chunking.Count - first + shards - 1) / shards);
    }

    public ChunkProgress With(long chunk)
    {
        var (leading, ahead) = (Leading, Ahead.Add((chunk - First) / Step));
        while (ahead.Contains(leading)) ahead = ahead.Remove(leading++);
        return this with { Leading = leading, Ahead = ahead };
    }

    /// <summary>The number of a chunk that is left: the first for 0, and so on.</summary>
    public long ChunkLeft(long at) =>
        First + (Step * Ahead.Aggregate(Leading + at, (place, done) => done <= place ? place + 1 : place));
}
