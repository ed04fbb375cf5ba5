using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Requests;
using Mlmc.Samples;
using Mlmc.Steps;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>
/// The one driver. It takes a run through its phases: the pilot, the opening, the grid and the shards. At each it takes
/// what the store has, draws the rest in parallel, and gives that to the store. It decides nothing.
/// </summary>
/// <param name="model">What to draw from.</param>
/// <param name="seed">The seed of all the streams.</param>
/// <param name="options">τ must be settled by now.</param>
/// <param name="store">Memory, or a job's directory.</param>
internal sealed class Driver(ModelSampler model, long seed, RunOptions options, IRunStore store)
{
    /// <summary>A round of the pilot is cut into about this many parts.</summary>
    private const int RoundParts = 16;

    /// <summary>A shard with fewer chunks than this for each thread would leave threads idle.</summary>
    private const int ChunksPerThread = 4;

    private readonly AnswerKeeper knownAnswers = new(model, seed, options, store);
    private readonly ProgressCounter pilotProgress = new(options.Progress, RunStage.Pilot);
    private long resumedInnerSamples;

    /// <summary>What a method is told about the run.</summary>
    public EstimationProblem ProblemFor(ImmutableArray<Target> targets, Goal? goal) =>
        new(targets, goal, options, options.Constants, model.Traits.OuterDimension, !model.Traits.IsExternal)
        {
            ModelIdentity = model.Source.Fingerprint,
            Outputs = model.Source.Labels.OutputCount,
        };

    /// <summary>Answers a procedure's requests until it is done.</summary>
    /// <exception cref="InvalidInputException">It declined.</exception>
    public T Run<T>(Procedure<T> procedure)
    {
        var step = procedure.Start(new(options.Tau));
        while (step is Step<T>.Need need)
        {
            if (need.Requests is [{ Scenarios: TableRows }, ..]) Announce(need.Requests);
            knownAnswers.Resume(need.Requests, need.Requests.SelectMany(PartsOf));
            step = need.Resume([.. need.Requests.Select(one => DrawRound(one, () => knownAnswers.Before(need.Requests)))]);
        }

        return step is Step<T>.Declined declined
            ? throw new InvalidInputException(declined.Reason.Faults)
            : ((Step<T>.Done)step).Value;
    }

    /// <summary>Does all the rounds on the model's table. They are kept as a pilot's are.</summary>
    public Result FinishOnTable(ImmutableArray<Target> targets, Goal? goal)
    {
        TableProblem problem = new(model.Table!, targets, goal, options.Rounds ?? TableProblem.UsualRounds, options.Tau, seed)
        {
            HasFirstRule = store.HasFirstTableRule,
        };
        Checks.Demand([.. problem.Faults()]);
        model.Check?.DemandFit(targets[0], goal);
        var result = Run(ProxyMethod.Run(problem, model.Source.Labels.Outputs));
        knownAnswers.AfterStoredRounds();
        model.Check?.DemandFit(targets[0], result.Goal);
        return Logged(result with { Model = model.Source.Name, ResumedInnerSamples = resumedInnerSamples });
    }

    /// <summary>Does all that must be done before the shards can start.</summary>
    public void Prepare(ImmutableArray<Target> targets, Goal? goal, Pilot pilot) => PlaceGrid(Freeze(targets, goal, pilot), null);

    /// <summary>Does all that is left of a run, and reads it.</summary>
    public Result Finish(ImmutableArray<Target> targets, Goal? goal, Pilot pilot)
    {
        var run = Freeze(targets, goal, pilot);
        options.Planned?.Invoke(run.Decision.Plan);
        var progress = new ProgressCounter(options.Progress, RunStage.Sampling, run.Decision.Plan.InnerSamples);
        var (grid, opening) = PlaceGrid(run, progress);
        var (sum, gate) = (new Tally.Builder(), new Lock());
        sum.Add(opening);

        // Small shards run side by side. Large ones run in turn, each on all the threads.
        var sideBySide = ChunkProgress.OfShard(run.Chunking, 0, store.Shards).Count < ChunksPerThread * options.Threads;
        ParallelLoop.Run(run.Chunking.BusyShards(store.Shards), sideBySide ? options.Threads : 1, turn =>
        {
            var tally = DrawShard(run, grid, (int)turn.Number, sideBySide ? turn.Threads : options.Threads, progress);
            lock (gate) sum.Add(tally);
        }, options.Cancellation);

        return Logged(run.Read(grid, sum.ToTally(), DrawnNormals.Of(run)) with { ResumedInnerSamples = resumedInnerSamples });
    }

    /// <summary>
    /// Does all that is left of one shard of a prepared run. Shard 0 also draws the opening again if that was lost.
    /// </summary>
    public Tally FinishShard(FrozenRun run, Grid? grid, int shard)
    {
        knownAnswers.Resume(run);
        if (shard == 0) DrawOpening(run, null);
        var (chunks, paths) = (ChunkProgress.OfShard(run.Chunking, shard, store.Shards), 0L);
        for (var at = 0L; at < chunks.Count; at++) paths += run.Chunking[chunks.ChunkLeft(at)].InnerSamples;
        return DrawShard(run, grid, shard, options.Threads, new(options.Progress, RunStage.Sampling, paths));
    }

    private Result Logged(Result result)
    {
        options.Logger?.Information(
            "Estimated {Target} = {Value} from {InnerSamples} paths",
            result.Estimates[0].Target.ToString(), result.Value, result.InnerSamples);
        foreach (var warning in result.Warnings) options.Logger?.Warning("{Code}: {Message}", warning.Code, warning.Message);
        return result;
    }

    private void Announce(ImmutableArray<SampleRequest> round)
    {
        var (rows, paths) = (round.Sum(one => one.Count), round.Sum(one => one.InnerSamples));
        options.Logger?.Information("Round {Round} will run {Paths} paths on {Rows} rows", round[0].Stage, paths, rows);
        options.Notice?.Invoke(
            FormattableString.Invariant($"Round {round[0].Stage}: {paths:N0} inner paths, on {rows:N0} rows"));
    }

    private FrozenRun Freeze(ImmutableArray<Target> targets, Goal? goal, Pilot pilot)
    {
        if (store.FindRun(targets) is { } stored)
        {
            knownAnswers.Resume(stored);
            resumedInnerSamples = stored.Decision.PilotSamples;
            return stored;
        }

        // A worker's rounding is judged again once the pilot has settled the goal.
        model.Check?.DemandFit(targets[0], goal);
        var decision = Run(pilot(ProblemFor(targets, goal)));
        model.Check?.DemandFit(targets[0], decision.Goal ?? Goal.Budget(decision.Plan.ExactCost));
        options.Logger?.Information(
            "Planned {Plan} with seed {Seed}, after a pilot of {PilotSamples} paths. {Reason}",
            decision.Plan.ToString(), seed, decision.PilotSamples, decision.Reason);
        var run = new FrozenRun(model.Source.Name, seed, targets, decision, model.Traits) { Labels = model.Source.Labels };
        knownAnswers.Before(decision.Plan);
        store.KeepRun(run);
        return run;
    }

    private IEnumerable<SampleRequest> PartsOf(SampleRequest round) =>
        round.Split(model.Traits.ScenariosPerPiece(round.InnerSamples, RoundParts, round.Paths));

    private BlockMeans DrawRound(SampleRequest round, Action beforeDrawing)
    {
        options.Logger?.Debug(
            "Pilot round {Stage}: {Scenarios} scenarios of {Paths} paths", round.Stage, round.Count, round.Paths);
        SampleRequest[] parts = [.. PartsOf(round)];
        var answers = new BlockMeans[parts.Length];
        ParallelLoop.Run(parts.Length, options.Threads, turn =>
        {
            var part = parts[turn.Number];
            if (store.FindPilotPart(part) is { } stored)
            {
                answers[turn.Number] = stored;
                Interlocked.Add(ref resumedInnerSamples, part.InnerSamples);
            }
            else
            {
                beforeDrawing();
                answers[turn.Number] = model.Draw(part, seed, turn.Threads, options.Cancellation);
                store.KeepPilotPart(part, answers[turn.Number]);
            }

            pilotProgress.Add(part.InnerSamples);
        }, options.Cancellation);
        return BlockMeans.Concat(answers);
    }

    private (Grid? Grid, Tally Opening) PlaceGrid(FrozenRun run, ProgressCounter? progress)
    {
        if (!run.Chunking.NeedsGrid) return (null, Tally.Empty);
        var (stored, opening) = (store.FindGrid(), DrawOpening(run, progress));
        var grid = stored ?? run.GridFrom(opening)!;
        if (stored is null) store.KeepGrid(grid);
        return (grid, opening);
    }

    private Tally DrawOpening(FrozenRun run, ProgressCounter? progress) =>
        DrawChunks(run, null, store.Opening(ChunkProgress.Opening(run.Chunking)), options.Threads, progress);

    private Tally DrawShard(FrozenRun run, Grid? grid, int shard, int threads, ProgressCounter progress) =>
        DrawChunks(run, grid, store.Shard(shard, ChunkProgress.OfShard(run.Chunking, shard, store.Shards)), threads, progress);

    private Tally DrawChunks(FrozenRun run, Grid? grid, RunningTally sum, int threads, ProgressCounter? progress)
    {
        var chunks = sum.AtStart;
        if (sum.ResumedInnerSamples > 0)
        {
            options.Logger?.Information("Resumed {Name} with {Left} of {Count} chunks left", sum.Name, chunks.Left, chunks.Count);
            Interlocked.Add(ref resumedInnerSamples, sum.ResumedInnerSamples);
            progress?.Add(sum.ResumedInnerSamples);
        }

        if (chunks.Left > 0) knownAnswers.Before(run.Decision.Plan);
        ParallelLoop.Run(chunks.Left, threads, turn =>
        {
            var chunk = chunks.ChunkLeft(turn.Number);
            var means = model.Draw(run.Chunking[chunk], seed, turn.Threads, options.Cancellation);
            var tally = run.Chunking.TallyOf(chunk, means, grid);
            sum.Add(chunk, tally);
            progress?.Add(tally.InnerSamples);
        }, options.Cancellation);
        return sum.Snapshot().Tally;
    }
}
