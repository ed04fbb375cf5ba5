using Mlmc.Methods;
using Mlmc.Samples;
using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>Keeps a run's work in a job's directory, and finds it there again.</summary>
/// <param name="job">The directory.</param>
/// <param name="seed">The run's seed, which in a study is the replication's own.</param>
/// <param name="saver">Writes beside the work.</param>
internal sealed class JobStore(JobDirectory job, long seed, Saver saver) : IRunStore
{
    private const string PilotName = "pilot";

    private Lazy<Journal>? pilotParts = new(() => new(job.Folder, PilotName, saver.Tell));

    /// <summary>The run and its files, once it is frozen.</summary>
    public PreparedRun? Prepared { get; set; }

    public int Shards => job.Manifest.Shards;

    public bool HasFirstTableRule => job.Manifest.TableRule == Manifest.FirstTableRule;

    public static string[] PilotFiles(Folder folder) => folder.Names($"{PilotName}-*.log");

    /// <summary>A study's replications draw side by side, and a comparison needs the model to itself.</summary>
    public bool LacksAnswer(string stage) => !job.IsStudy && !job.Answers.Has(stage);

    public Exception ChangedModel() => job.ChangedModel();

    public KeptChunk[] FindKeptChunks()
    {
        var run = Prepared!;
        var files = run.Run.Chunking.NeedsGrid ? [run.OpeningFile] : Enumerable.Range(0, run.BusyShards).Select(run.ShardFile);
        return [.. files.SelectMany(file => file.ReadKept(saver.Tell))];
    }

    public void KeepAnswer(string stage, Func<KnownAnswer> ask) => job.Answers.Keep(stage, ask);

    public BlockMeans? FindPilotPart(SampleRequest part) => pilotParts!.Value.Find(KeyOf(part))?.ReadBlockMeans(part);

    public void KeepPilotPart(SampleRequest part, BlockMeans means)
    {
        var journal = pilotParts!.Value;
        journal.Add(KeyOf(part), to => to.Write(means));
        saver.SoonIfFree(JobDirectory.PlanFile, journal.Path, journal.Save);
    }

    public FrozenRun? FindRun(ImmutableArray<Target> targets) => (Prepared = PreparedRun.Load(job, seed, targets))?.Run;

    /// <summary>This replaces the pilot's pending save, so the parts of a fast pilot are never written.</summary>
    public void KeepRun(FrozenRun run)
    {
        var text = Folder.Text(PlanJson.Of(run));
        (Prepared, pilotParts) = (PreparedRun.Of(job, run, text), null);
        saver.Soon(JobDirectory.PlanFile, () =>
        {
            job.Folder.WriteJson(JobDirectory.PlanFile, text);
            Array.ForEach(PilotFiles(job.Folder), job.Folder.Discard);
        });
    }

    public Grid? FindGrid() => (Prepared = Prepared!.WithSavedGrid() ?? Prepared).Grid;

    public void KeepGrid(Grid grid)
    {
        Prepared = Prepared!.With(grid);
        saver.Soon(PreparedRun.GridFile, Prepared.SaveGrid);
    }

    public RunningTally Opening(ChunkProgress whole) => Prepared!.OpeningFile.Resume(whole, saver);

    public RunningTally Shard(int shard, ChunkProgress whole) => Prepared!.ShardFile(shard).Resume(whole, saver);

    /// <summary>All that fixes a request's answer, given the job. A saved part whose key has changed is drawn again.</summary>
    private static long KeyOf(SampleRequest part) => (long)Checksum.Of(Packer.Pack(to =>
    {
        to.List([part.Stage, part.Level, part.FirstScenario, part.Count, part.Paths, part.Blocks, part.NetSize], to.Whole);
        to.List((part.Scenarios as Revisited)?.Scenarios ?? [], scenario =>
        {
            to.List([scenario.Id.Stage, scenario.Id.Level, scenario.Id.Number], to.Whole);
            to.Numbers(scenario.Normals);
        });
        if (part.Scenarios is TableRows table) to.List(table.Rows, row => to.Whole(row));
    })).With(part.Proposal is null ? "" : PlanJson.Of(part.Proposal).ToJsonString()).State;
}
