using System.Globalization;
using Mlmc.Methods;
using Mlmc.Requests;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>A stage whose plan and grid are fixed, so that its shards are independent. Reading it needs no model.</summary>
/// <param name="Frozen">The plan and its chunks.</param>
/// <param name="Folder">The stage's files, stamped with the plan's checksum.</param>
/// <param name="Shards">How many shards the chunks are dealt into.</param>
internal sealed record PreparedPlan(FrozenPlan Frozen, Folder Folder, int Shards)
{
    public const string GridFile = "grid.bin";

    public Grid? Grid { get; private init; }

    /// <summary>How many shards have chunks. The others need no file.</summary>
    public int BusyShards => Frozen.Chunking.BusyShards(Shards);

    public TallyFile OpeningFile => new(Folder, "opening");

    /// <summary>The shards' files, which are stamped with the grid's checksum too.</summary>
    private Folder ShardFolder { get; init; } = Folder;

    /// <summary>
    /// Places a plan in a job. The plans' stored text stamps all the files that depend on them, and the file names of each stage
    /// after the first have a prefix.
    /// </summary>
    public static PreparedPlan Of(JobDirectory job, FrozenPlan plan, string text)
    {
        var prefix = plan.Number == 0 ? "" : string.Create(CultureInfo.InvariantCulture, $"stage-{plan.Number + 1}-");
        var folder = job.Folder with { Owner = job.Folder.Owner.With(text), Prefix = job.Folder.Prefix + prefix };
        return new(plan, folder, job.Manifest.Shards);
    }

    public PreparedPlan Telling(Action<string> tell) =>
        this with { Folder = Folder with { Tell = tell }, ShardFolder = ShardFolder with { Tell = tell } };

    public TallyFile ShardFile(int shard) => new(ShardFolder, string.Create(CultureInfo.InvariantCulture, $"shard-{shard}"));

    public PreparedPlan With(Grid grid) =>
        this with { Grid = grid, ShardFolder = Folder with { Owner = Folder.Owner.With(GridBytes(grid)) } };

    /// <summary>This stage with its saved grid, or null if the plan needs a grid and no good one is saved.</summary>
    public PreparedPlan? WithSavedGrid()
    {
        if (!Frozen.Chunking.NeedsGrid) return this;
        if (Folder.Read(GridFile).Content is not { } content) return null;
        var (edges, centre, probes) = (content.Numbers(), content.Number(), content.List(content.Whole));
        var grid = new Grid(edges, centre, content.HasMore ? [.. content.Numbers()] : []);
        return probes.SequenceEqual(Probes(grid))
            ? With(grid)
            : throw new InvalidInputException($"The job in '{Folder.Directory}' was made with another function in its targets.");
    }

    public void SaveGrid() => Folder.Write(GridFile, GridBytes(Grid!));

    /// <summary>
    /// Lists each shard that isn't finished, and why. A bad tally of the opening, the first sample that places the grid, counts
    /// against shard 0, which can draw it again.
    /// </summary>
    /// <param name="take">Receives each good tally, on any thread.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public ImmutableArray<(int Shard, FileState State)> Inspect(Action<Tally>? take, CancellationToken cancellation)
    {
        var states = new FileState[BusyShards];
        void ReadShard(Turn turn) => states[turn.Number] = ShardFile((int)turn.Number).ReadFinished(take);
        ParallelLoop.Run(states.Length, Math.Min(8, Environment.ProcessorCount), ReadShard, cancellation);
        if (Grid is not null && OpeningFile.ReadFinished(take) is not FileState.Good and var opening) states[0] = opening;
        return [.. states.Index().Where(one => one.Item != FileState.Good)];
    }

    private byte[] GridBytes(Grid grid) => Packer.Pack(to =>
    {
        to.Numbers(grid.Edges);
        to.Number(grid.Centre);
        to.List(Probes(grid), to.Whole);
        if (!grid.CentreOfOutputs.IsEmpty) to.Numbers(grid.CentreOfOutputs.AsSpan());
    });

    /// <summary>
    /// Hashes each target's function at the grid's edges. Those lie where the losses do, so they tell apart functions that the
    /// coarse probe in the job's settings can't.
    /// </summary>
    private long[] Probes(Grid grid) =>
        [.. Frozen.Chunking.Schema.FunctionTargets.Select(
            one => (long)Settings.Probe(one.Function!, grid.Edges.ToArray()).State)];
}
