using Mlmc.Methods;
using Mlmc.Requests;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>
/// Draws the chunks of frozen plans that the store lacks: the opening, which places the grid, and then the shards.
/// </summary>
internal sealed class PlanSampler(ModelSampler model, RunOptions options, IRunStore store, AnswerKeeper knownAnswers)
{
    /// <summary>A shard with fewer chunks than this for each thread would leave threads idle.</summary>
    private const int ChunksPerThread = 4;

    private long resumed;

    /// <summary>How many inner paths came from the store, and were not drawn again.</summary>
    public long ResumedInnerSamples => resumed;

    /// <summary>Does all that is left of a plan.</summary>
    public PlanSample Sample(FrozenPlan plan)
    {
        options.Planned?.Invoke(plan.Plan);
        var progress = new ProgressCounter(options.Progress, RunStage.Sampling, plan.Plan.InnerSamples);
        var (grid, opening) = PlaceGrid(plan, progress);
        var (sum, gate) = (new Tally.Builder(), new Lock());
        sum.Add(opening);

        // Small shards run side by side. Large ones run in turn, each on all the threads.
        var sideBySide = ChunkProgress.OfShard(plan.Chunking, 0, store.Shards).Count < ChunksPerThread * options.Threads;
        ParallelLoop.Run(plan.Chunking.BusyShards(store.Shards), sideBySide ? options.Threads : 1, turn =>
        {
            var tally = DrawShard(plan, grid, (int)turn.Number, sideBySide ? turn.Threads : options.Threads, progress);
            lock (gate) sum.Add(tally);
        }, options.Cancellation);
        return new(plan, grid, sum.ToTally(), DrawnNormals.Of(plan));
    }

    /// <summary>Does all that is left of one shard. Shard 0 also draws the opening again if that was lost.</summary>
    public void FinishShard(FrozenPlan plan, Grid? grid, int shard)
    {
        knownAnswers.Resume(plan);
        if (shard == 0) DrawOpening(plan, null);
        var (chunks, paths) = (ChunkProgress.OfShard(plan.Chunking, shard, store.Shards), 0L);
        for (var at = 0L; at < chunks.Count; at++) paths += plan.Chunking[chunks.ChunkLeft(at)].InnerSamples;
        DrawShard(plan, grid, shard, options.Threads, new(options.Progress, RunStage.Sampling, paths));
    }

    public (Grid? Grid, Tally Opening) PlaceGrid(FrozenPlan plan, ProgressCounter? progress)
    {
        if (!plan.Chunking.NeedsGrid) return (null, Tally.Empty);
        var (stored, opening) = (store.FindGrid(plan), DrawOpening(plan, progress));
        var grid = stored ?? plan.GridFrom(opening)!;
        if (stored is null) store.KeepGrid(plan, grid);
        return (grid, opening);
    }

    private Tally DrawOpening(FrozenPlan plan, ProgressCounter? progress) =>
        DrawChunks(plan, null, store.Opening(plan), options.Threads, progress);

    private Tally DrawShard(FrozenPlan plan, Grid? grid, int shard, int threads, ProgressCounter progress) =>
        DrawChunks(plan, grid, store.Shard(plan, shard), threads, progress);

    private Tally DrawChunks(FrozenPlan plan, Grid? grid, RunningTally sum, int threads, ProgressCounter? progress)
    {
        var chunks = sum.AtStart;
        if (sum.ResumedInnerSamples > 0)
        {
            options.Logger?.Information("Resumed {Name} with {Left} of {Count} chunks left", sum.Name, chunks.Left, chunks.Count);
            Interlocked.Add(ref resumed, sum.ResumedInnerSamples);
            progress?.Add(sum.ResumedInnerSamples);
        }

        if (chunks.Left > 0) knownAnswers.Before(plan);
        ParallelLoop.Run(chunks.Left, threads, turn =>
        {
            var chunk = chunks.ChunkLeft(turn.Number);
            var means = model.Draw(plan.Chunking[chunk], plan.Seed, turn.Threads, options.Cancellation);
            var tally = plan.Chunking.TallyOf(chunk, means, grid);
            sum.Add(chunk, tally);
            progress?.Add(tally.InnerSamples);
        }, options.Cancellation);
        return sum.Snapshot().Tally;
    }
}
