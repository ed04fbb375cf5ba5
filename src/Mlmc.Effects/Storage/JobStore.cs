using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>Keeps a run's work in a job's directory, and finds it there again.</summary>
/// <param name="job">The directory.</param>
/// <param name="seed">The run's seed, which in a study is the replication's own.</param>
/// <param name="saver">Writes the files in the background.</param>
internal sealed class JobStore(JobDirectory job, long seed, Saver saver) : IRunStore
{
    private const string PilotName = "pilot";

    private readonly List<StoredStep> steps = [.. job.Steps()];
    private Lazy<Journal> parts = new(() => new(job.Folder, PilotName, saver.Tell));

    /// <summary>Each stage's plan and files, as far as they are frozen.</summary>
    public List<PreparedPlan> Prepared { get; init; } = [];

    /// <summary>The command that is running, which is stored with a refinement.</summary>
    public ImmutableArray<string> Command { get; init; } = [];

    public int Shards => job.Manifest.Shards;

    public bool HasFirstTableRule => job.Manifest.IsEarlier;

    private ImmutableList<StoredStep> InForce => JobDirectory.InForce(steps);

    public static string[] PilotFiles(Folder folder) => folder.Names($"{PilotName}-*.log");

    /// <summary>
    /// Whether a stage has no stored answer of its model. It is false in a study, whose replications draw at the same time, as
    /// comparing answers needs the model to itself.
    /// </summary>
    public bool LacksAnswer(string name) => !job.IsStudy && !job.Answers.Has(name);

    public Exception ChangedModel() => job.ChangedModel();

    public KeptChunk[] FindKeptChunks(FrozenPlan plan)
    {
        var own = Prepared[plan.Number];
        var files = plan.Chunking.NeedsGrid ? [own.OpeningFile] : Enumerable.Range(0, own.BusyShards).Select(own.ShardFile);
        return [.. files.SelectMany(file => file.ReadKept(saver.Tell))];
    }

    public void KeepAnswer(string name, Func<KnownAnswer> ask) => job.Answers.Keep(name, ask);

    public int? FindRounds(int objective) => RefinementOf(objective)?.Rounds;

    public StageDesign? FindDesign(RunState state)
    {
        if (state.OnTable is { } table) return InForce.Find(step => step.Round == table.Rounds.Length + 1)?.Issued!.Order;
        var text = state.Objectives.Count == 1 ? job.FirstPlans() : RefinementOf(state.Objectives.Count - 1)?.Plans;
        return text is null ? null : Prepare(StoredStage.Read(text, state.Objective, seed, state.Stages.Count), text);
    }

    public void KeepDesign(RunState state, StageDesign design)
    {
        if (design is Order order) Keep(state, order);
        else Keep(state, ((PlanSet)design).Plans);
    }

    public BlockMeans? FindPart(SampleRequest part, int stage) => parts.Value.Find(KeyOf(part, stage))?.ReadBlockMeans(part);

    public void KeepPart(SampleRequest part, int stage, BlockMeans means)
    {
        var journal = parts.Value;
        journal.Add(KeyOf(part, stage), to => to.Write(means));
        saver.SoonIfFree(SaveKeyOf(stage), journal.Path, journal.Save);
    }

    public Grid? FindGrid(FrozenPlan plan) =>
        (Prepared[plan.Number] = Prepared[plan.Number].WithSavedGrid() ?? Prepared[plan.Number]).Grid;

    public void KeepGrid(FrozenPlan plan, Grid grid)
    {
        var prepared = Prepared[plan.Number] = Prepared[plan.Number].With(grid);
        saver.Soon(prepared.Folder.PathOf(PreparedPlan.GridFile), prepared.SaveGrid);
    }

    public RunningTally Opening(FrozenPlan plan) =>
        Prepared[plan.Number].OpeningFile.Resume(ChunkProgress.Opening(plan.Chunking), saver);

    public RunningTally Shard(FrozenPlan plan, int shard) =>
        Prepared[plan.Number].ShardFile(shard).Resume(ChunkProgress.OfShard(plan.Chunking, shard, Shards), saver);

    /// <summary>
    /// The saver's key for both a stage's pilot draws and its plans. The plans then replace the pending save of the draws, so a
    /// fast pilot's draws are never written.
    /// </summary>
    private static string SaveKeyOf(int stage) => $"{PilotName} {stage}";

    /// <summary>
    /// A hash of all that fixes a request's answer within a job. A saved part whose key has changed is drawn again.
    /// </summary>
    private static long KeyOf(SampleRequest part, int stage) => (long)Checksum.Of(Packer.Pack(to =>
    {
        to.List([part.Stage, part.Level, part.FirstScenario, part.Count, part.Paths, part.Blocks, part.NetSize], to.Whole);
        to.List((part.Scenarios as Revisited)?.Scenarios ?? [], scenario =>
        {
            to.List([scenario.Id.Stage, scenario.Id.Level, scenario.Id.Number], to.Whole);
            to.Numbers(scenario.Normals);
        });
        if (part.Scenarios is TableRows table) to.Integers(table.Rows);
        if (stage > 0) to.Whole(stage);
        if (part.Mixture is { } mixture) to.Text(StoredMixture.TextOf(mixture));
        for (var draw = 0; draw < part.GivenNormals?.Dimension; draw++)
            to.Numbers(part.GivenNormals[draw].Slice((int)(part.FirstScenario * part.Paths), (int)part.InnerSamples));
    })).With(StoredProposal.TextOf(part.Proposal)).State;

    private StoredRefinement? RefinementOf(int objective) =>
        InForce.Select(step => step.Refined).OfType<StoredRefinement>().ElementAtOrDefault(objective - 1);

    private PlanSet Prepare(ImmutableArray<FrozenPlan> plans, string text)
    {
        Prepared.AddRange(plans.Select(plan => PreparedPlan.Of(job, plan, text)));
        return new(plans);
    }

    /// <summary>
    /// Stores an order as a step. One of the <see cref="EarlierJobs"/> plans its first objective's rounds again instead, so that
    /// it can be read without writing to it.
    /// </summary>
    private void Keep(RunState state, Order order)
    {
        var (table, objective) = (state.OnTable!, state.Objectives.Count - 1);
        if (objective == 0 && job.Manifest.IsEarlier) return;
        var refined = objective == 0 || InForce.Any(step => step.Round > table.RoundsBefore) ? null : new StoredRefinement(
            StoredObjective.Of(state.Objective), table.Problem.Rounds - table.RoundsBefore, "", [.. Command]);
        var append = Appending(new(null, new(order, [], [])) { Round = table.Rounds.Length + 1, Refined = refined });
        saver.Soon($"step {steps.Count}", append);
    }

    private void Keep(RunState state, ImmutableArray<FrozenPlan> plans)
    {
        var text = StoredStage.TextOf(plans, state.Objective);
        Prepare(plans, text);
        var write = state.Objectives.Count == 1
            ? () => job.Folder.WriteJson(JobDirectory.PlanFile, text)
            : Appending(new(null, null) { Refined = new(StoredObjective.Of(state.Objective), null, text, [.. Command]) });
        parts = new(() => new(job.Folder, PilotName, saver.Tell));
        saver.Soon(plans.IsEmpty ? $"step {steps.Count}" : SaveKeyOf(state.Stages.Count), () =>
        {
            write();
            Array.ForEach(PilotFiles(job.Folder), job.Folder.Discard);
        });
    }

    private Action Appending(StoredStep step)
    {
        steps.Add(step);
        var number = steps.Count;
        return () => job.Append(step, number);
    }
}
