using Mlmc.Methods;
using Mlmc.Requests;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>The one sampler. It draws what the core asks for, in parallel, and decides nothing.</summary>
internal sealed class Sampler(ModelSampler engine, long seed, RunOptions options)
{
    /// <summary>A round of the pilot is cut into about this many parts.</summary>
    private const int RoundParts = 16;

    private readonly ProgressCounter pilotMeter = new(options.Progress, RunStage.Pilot);

    /// <summary>Stands between the pilot and the model, so that a job can keep each part of a round, and give it back.</summary>
    public Func<SampleRequest, Func<BlockMeans>, BlockMeans> Recall { get; init; } = (_, draw) => draw();

    /// <summary>What the pilot is told. τ must be settled by now.</summary>
    public EstimationProblem BriefFor(ImmutableArray<Target> targets, Goal? goal) =>
        new(targets, goal, options, options.Constants, engine.Traits.OuterDimension, !engine.Traits.IsExternal);

    /// <summary>Runs the pilot.</summary>
    public FrozenRun Freeze(ImmutableArray<Target> targets, Goal? goal) =>
        Freeze(targets, MethodSelector.Decide(BriefFor(targets, goal), DrawRound).OrThrow());

    public FrozenRun Freeze(ImmutableArray<Target> targets, PilotDecision decision)
    {
        options.Logger?.Information(
            "Planned {Plan} with seed {Seed}, after a pilot of {PilotSamples} paths. {Reason}",
            decision.Plan.ToString(), seed, decision.PilotSamples, decision.Reason);
        return new(engine.Source.Name, seed, targets, decision, engine.Traits);
    }

    /// <summary>Draws the whole plan, and reads it.</summary>
    public Result Finish(FrozenRun run)
    {
        var (chunking, sum) = (run.Chunking, new Tally.Builder());
        var meter = new ProgressCounter(options.Progress, RunStage.Sampling, run.Decision.Plan.InnerSamples);
        void Keep(long _, Tally tally)
        {
            sum.Add(tally);
            meter.Add(tally.InnerSamples);
        }

        DrawChunks(chunking, null, chunking.OpeningChunks, chunk => chunk, Keep);
        var grid = run.GridFrom(sum.ToTally());
        DrawChunks(chunking, grid, chunking.Count - chunking.OpeningChunks, at => chunking.OpeningChunks + at, Keep);
        return Logged(run.Read(grid, sum.ToTally()));
    }

    /// <summary>Draws some chunks in parallel.</summary>
    /// <param name="chunking">Those of the plan.</param>
    /// <param name="grid">The grid, for chunks after the opening.</param>
    /// <param name="count">How many to draw.</param>
    /// <param name="chunkAt">The number of the first, the second and so on.</param>
    /// <param name="keep">Takes each chunk's number and tally, in any order, but one at a time.</param>
    public void DrawChunks(Chunking chunking, Grid? grid, long count, Func<long, long> chunkAt, Action<long, Tally> keep)
    {
        var gate = new Lock();
        ParallelLoop.Run(count, options.Threads, (at, threads) =>
        {
            var chunk = chunkAt(at);
            var tally = chunking.TallyOf(chunk, engine.Draw(chunking[chunk], seed, threads, options.Cancellation), grid);
            lock (gate) keep(chunk, tally);
        }, options.Cancellation);
    }

    /// <summary>Draws one round of the pilot in parallel.</summary>
    public BlockMeans DrawRound(SampleRequest round)
    {
        options.Logger?.Debug(
            "Pilot round {Stage}: {Scenarios} scenarios of {Paths} paths", round.Stage, round.Scenarios, round.Paths);
        SampleRequest[] parts = [.. round.Split(engine.Traits.Rows(round.InnerSamples, RoundParts, round.Paths))];
        var answers = new BlockMeans[parts.Length];
        ParallelLoop.Run(parts.Length, options.Threads, (at, threads) =>
        {
            answers[at] = Recall(parts[at], () => engine.Draw(parts[at], seed, threads, options.Cancellation));
            pilotMeter.Add(parts[at].InnerSamples);
        }, options.Cancellation);
        return BlockMeans.Concat(answers);
    }

    public Result Logged(Result result)
    {
        options.Logger?.Information(
            "Estimated {Target} = {Value} from {InnerSamples} paths",
            result.Estimates[0].Target.ToString(), result.Value, result.InnerSamples);
        foreach (var warning in result.Warnings) options.Logger?.Warning("{Code}: {Message}", warning.Code, warning.Message);
        return result;
    }
}
