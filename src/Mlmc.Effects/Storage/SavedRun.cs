using Mlmc.Methods;
using Mlmc.Requests;
using Mlmc.Samples;
using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>Takes a run through its steps, reading back whatever is saved, and saving whatever it draws.</summary>
internal sealed class SavedRun(JobDirectory job, ModelSampler engine, long seed, RunOptions options, Saver saver)
{
    public const string PlanFile = "plan.json";

    private const string PilotName = "pilot";

    /// <summary>A shard with fewer chunks than this for each thread would leave threads idle.</summary>
    private const int ChunksPerThread = 4;

    private long resumed;

    /// <summary>The saved plan, without its grid. Null if there is no good one.</summary>
    public static PreparedRun? Load(JobDirectory job, long seed, ImmutableArray<Target> targets) =>
        job.Folder.ReadJson(PlanFile) is (FileState.Good, var json)
            ? Frozen(job, PlanJson.ReadRun(json, job.Manifest.Model, seed, targets), json.GetRawText())
            : null;

    public static void DiscardPilot(Folder folder) => Array.ForEach(folder.Names($"{PilotName}-*.log"), folder.Discard);

    /// <summary>All that must be done before the shards can start.</summary>
    public PreparedRun Prepare(ImmutableArray<Target> targets, Func<Sampler, FrozenRun> freeze) =>
        Prepare(targets, freeze, _ => null).Run;

    /// <summary>Does all that is left of the run, and reads it.</summary>
    public Result Finish(ImmutableArray<Target> targets, Func<Sampler, FrozenRun> freeze)
    {
        ProgressCounter? meter = null;
        var (run, opening) = Prepare(
            targets, freeze, plan => meter = new(options.Progress, RunStage.Sampling, plan.InnerSamples));
        var (sum, gate) = (new Tally.Builder(), new Lock());
        sum.Add(opening);
        var together = ChunkProgress.OfShard(run.Run.Chunking, 0, run.Shards).Count < ChunksPerThread * options.Threads;
        ParallelLoop.Run(run.BusyShards, together ? options.Threads : 1, (shard, threads) =>
        {
            var tally = DrawShard(run, (int)shard, together ? threads : options.Threads, meter);
            lock (gate) sum.Add(tally);
        }, options.Cancellation);
        var result = run.Run.Read(run.Grid, sum.ToTally()) with { ResumedInnerSamples = resumed };
        return new Sampler(engine, seed, options).Logged(result);
    }

    /// <summary>Does all that is left of one shard.</summary>
    public Tally Finish(PreparedRun run, int shard)
    {
        if (shard == 0) DrawOpening(run, null);
        var (chunking, share) = (run.Run.Chunking, ChunkProgress.OfShard(run.Run.Chunking, shard, run.Shards));
        var paths = 0L;
        for (var at = 0L; at < share.Count; at++) paths += chunking[share.ChunkLeft(at)].InnerSamples;
        return DrawShard(run, shard, options.Threads, new(options.Progress, RunStage.Sampling, paths));
    }

    private static PreparedRun Frozen(JobDirectory job, FrozenRun run, string text) =>
        new(run, job.Folder with { Owner = job.Folder.Owner.With(text) }, job.Manifest.Shards);

    /// <summary>All that fixes a batch's draws, given the job.</summary>
    private static long KeyOf(SampleRequest batch) => (long)Checksum.Of(Packer.Pack(to =>
    {
        to.List([batch.Stage, batch.Level, batch.First, batch.Scenarios, batch.Paths, batch.Blocks, batch.NetSize], to.Whole);
        to.List(batch.Points ?? [], point => to.Numbers(point));
    })).With(batch.Proposal is null ? "" : PlanJson.Of(batch.Proposal).ToJsonString()).State;

    private (PreparedRun Run, Tally Opening) Prepare(
        ImmutableArray<Target> targets, Func<Sampler, FrozenRun> freeze, Func<Plan, ProgressCounter?> meterFor)
    {
        var run = Load(job, seed, targets);
        resumed = run?.Run.Decision.PilotSamples ?? 0;
        run ??= RunPilot(freeze);
        var placed = run.WithSavedGrid();
        var opening = DrawOpening(run, meterFor(run.Run.Decision.Plan));
        if (placed is not null) return (placed, opening);
        placed = run.With(run.Run.GridFrom(opening)!);
        saver.Soon(PreparedRun.GridFile, placed.SaveGrid);
        return (placed, opening);
    }

    private PreparedRun RunPilot(Func<Sampler, FrozenRun> freeze)
    {
        var journal = new Journal(job.Folder, PilotName);
        BlockMeans Recall(SampleRequest batch, Func<BlockMeans> draw)
        {
            var key = KeyOf(batch);
            if (journal.Find(key) is { } saved)
            {
                Interlocked.Add(ref resumed, batch.InnerSamples);
                return saved.ReadDraws();
            }

            var draws = draw();
            journal.Add(key, to => to.Write(draws));
            saver.Soon(PlanFile, journal.Save);
            return draws;
        }

        // The plan takes the place of the pilot's draws, so those of a fast pilot are never written.
        var run = freeze(new(engine, seed, options) { Recall = Recall });
        var text = Folder.Text(PlanJson.Of(run));
        saver.Soon(PlanFile, () =>
        {
            job.Folder.WriteJson(PlanFile, text);
            DiscardPilot(job.Folder);
        });
        return Frozen(job, run, text);
    }

    private Tally DrawOpening(PreparedRun run, ProgressCounter? meter) =>
        Draw(run, run.Folder, PreparedRun.OpeningName, ChunkProgress.Opening(run.Run.Chunking), options.Threads, meter);

    private Tally DrawShard(PreparedRun run, int shard, int threads, ProgressCounter? meter) =>
        Draw(run, run.ShardFolder, PreparedRun.NameOf(
            shard), ChunkProgress.OfShard(run.Run.Chunking, shard, run.Shards), threads, meter);

    private Tally Draw(PreparedRun run, Folder folder, string name, ChunkProgress whole, int threads, ProgressCounter? meter)
    {
        if (whole.Count == 0) return Tally.Empty;
        var saved = new SavedShare(folder, name, whole);
        var share = saved.Share;
        if (saved.ResumedInnerSamples > 0)
        {
            options.Logger?.Information("Resumed {Name} with {Left} of {Count} chunks left", name, share.Left, share.Count);
            Interlocked.Add(ref resumed, saved.ResumedInnerSamples);
            meter?.Add(saved.ResumedInnerSamples);
        }

        var sampler = new Sampler(engine, seed, options with { Threads = threads });
        sampler.DrawChunks(run.Run.Chunking, run.Grid, share.Left, share.ChunkLeft, (chunk, tally) =>
        {
            saved.Add(chunk, tally);
            saver.Soon(name, saved.Save);
            meter?.Add(tally.InnerSamples);
        });
        return saved.Snapshot().Tally;
    }
}
