using Mlmc.Methods;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>
/// Gives a store a <see cref="KnownAnswer"/> for each part of a run, before that part is drawn. An older job has work and no
/// answers, so a piece of that work is drawn again first.
/// </summary>
internal sealed class AnswerKeeper(ModelSampler model, long seed, RunOptions options, IRunStore store)
{
    /// <summary>An answer has no more paths than a worker's chunk, nor than an eighth of each shard that asks for it.</summary>
    private const int AnswersPerStage = 48, AnswersPerShard = 8;

    /// <summary>A sign test needs 47 changed means, so this many scenarios show a change in half of them.</summary>
    private const int LeastCompared = 94;

    /// <summary>
    /// The stored rounds that the model has repeated. Their answers are kept only once all stored rounds have passed, so that
    /// none comes from a changed model.
    /// </summary>
    private readonly List<ImmutableArray<SampleRequest>> passedRounds = [];

    /// <summary>
    /// A pilot's rounds share one answer. On a table the rounds are the sample, so each has its own. The search for payoffs
    /// before them, which has a later stage's streams, counts toward no result and needs none.
    /// </summary>
    public void Before(ImmutableArray<SampleRequest> round, int stage)
    {
        if (model.Table is not null && stage > 0) return;
        AfterStoredRounds();
        Keep(round);
    }

    public void Before(FrozenPlan plan)
    {
        AfterStoredRounds();
        Keep(NameOf(plan), SpareOf(plan.Plan.InnerSamples), () => TellingScenarios.OfPlan(model, plan.Plan, seed, options));
    }

    /// <summary>Throws if the round has stored parts and no answer, and the model no longer returns the largest.</summary>
    public void Resume(ImmutableArray<SampleRequest> round, IEnumerable<SampleRequest> parts)
    {
        if (model.IsTraced || !store.LacksAnswer(NameOf(round))) return;
        foreach (var part in parts.OrderByDescending(part => part.InnerSamples))
        {
            if (store.FindPart(part, stage: 0) is not { } stored) continue;
            Demand(KnownAnswer.NumbersIn(stored), () => KnownAnswer.NumbersIn(Draw(part, seed)));
            passedRounds.Add(round);
            return;
        }
    }

    /// <summary>Throws if the plan has stored chunks and no answer, and the model no longer returns them.</summary>
    public void Resume(FrozenPlan plan)
    {
        if (model.IsTraced || !store.LacksAnswer(NameOf(plan))) return;

        // A chunk may hold only some strata, so those with the extreme losses are drawn.
        var chunks = store.FindKeptChunks(plan);
        foreach (var sign in ((int[])[1, -1]).Take(chunks.Length))
        {
            var ranked = chunks.OrderByDescending(one => one.Halves.Means().Max(loss => sign * loss)).ToArray();
            var extreme = ranked.TakeWhile((_, at) => ranked[..at].Sum(one => one.Halves.Count) < LeastCompared).ToArray();

            // A scenario with one block has it as both halves, so they can't count as two.
            static double[][][] Numbers(IEnumerable<KeptChunk> some) =>
                [[.. some.SelectMany(one => one.Halves.Means()).Chunk(1)]];
            KeptChunk Drawn(KeptChunk kept) =>
                plan.Chunking.TallyOf(kept.Chunk, Draw(plan.Chunking[kept.Chunk], plan.Seed), null).Kept[0];
            Demand(Numbers(extreme), () => Numbers(extreme.Select(Drawn)));
        }

        Before(plan);
    }

    public void AfterStoredRounds()
    {
        lock (passedRounds)
        {
            passedRounds.ForEach(Keep);
            passedRounds.Clear();
        }
    }

    private static string NameOf(FrozenPlan plan) => plan.Number == 0 ? "plan" : $"plan-{plan.Number + 1}";

    private string NameOf(ImmutableArray<SampleRequest> round) => model.Table is null ? "pilot" : $"round-{round[0].Stage}";

    private long SpareOf(long paths) =>
        Math.Clamp(paths / Math.Max(AnswersPerStage, AnswersPerShard * store.Shards), 1, ModelSampler.WorkerPaths);

    private BlockMeans Draw(SampleRequest request, long itsSeed) =>
        model.DrawUnchecked(request, itsSeed, options.Threads, options.Cancellation);

    private void Demand(double[][][] stored, Func<double[][][]> draw)
    {
        if (!KnownAnswer.Holds(stored, mayRepeat: true, model, draw)) throw store.ChangedModel();
    }

    private void Keep(ImmutableArray<SampleRequest> round)
    {
        if (model.Table is not { } table) Keep(NameOf(round), 0, () => TellingScenarios.OfPilot(model));
        else Keep(NameOf(round), SpareOf(round.Sum(one => one.InnerSamples)), () => TellingScenarios.OfRound(table, round));
    }

    private void Keep(string name, long sparePaths, Func<ScenarioSet> scenarios)
    {
        if (model.IsTraced) return;
        store.KeepAnswer(name, () =>
        {
            model.Check?.DemandSound();
            return KnownAnswer.Ask(model, scenarios(), sparePaths, seed, options);
        });
    }
}
