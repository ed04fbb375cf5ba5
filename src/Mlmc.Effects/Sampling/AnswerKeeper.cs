using Mlmc.Samples;

namespace Mlmc.Sampling;

/// <summary>Gives a store a <see cref="KnownAnswer"/> for each stage of a run, before that stage is drawn.</summary>
internal sealed class AnswerKeeper(ModelSampler model, long seed, RunOptions options, IRunStore store)
{
    /// <summary>An answer has no more paths than a worker's chunk, nor than an eighth of each shard that asks for it.</summary>
    private const int AnswersPerStage = 48, AnswersPerShard = 8;

    /// <summary>A pilot's rounds share one answer. On a table the rounds are the sample, so each has its own.</summary>
    public void Before(ImmutableArray<SampleRequest> round)
    {
        if (model.Table is not { } table) Keep("pilot", 0, () => TellingScenarios.OfPilot(model));
        else Keep($"round-{round[0].Stage}", round.Sum(one => one.InnerSamples), () => TellingScenarios.OfRound(table, round));
    }

    public void Before(Plan plan) => Keep("plan", plan.InnerSamples, () => TellingScenarios.OfPlan(model, plan, seed, options));

    private void Keep(string stage, long paths, Func<ScenarioSet> scenarios)
    {
        if (model.IsTraced) return;
        store.KeepAnswer(stage, () =>
        {
            model.Check?.DemandSound();
            var share = paths / Math.Max(AnswersPerStage, AnswersPerShard * store.Shards);
            return KnownAnswer.Ask(model, scenarios(), Math.Min(share, ModelSampler.WorkerPaths), seed, options);
        });
    }
}
