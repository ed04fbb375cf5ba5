using System.Text.Json;
using Mlmc.Methods;
using Mlmc.Methods.Pool;
using Mlmc.Planning;
using Mlmc.Steps;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>
/// A <see cref="FrozenPlan"/> as JSON, with any further plans of the same objective. Its targets are places among that
/// objective's terms, and by default all of them.
/// </summary>
internal sealed record StoredStage(
    StoredPlan Plan,
    string Reason,
    long PilotSamples,
    double PilotCost,
    ChunkRange[] Stretches,
    double? Rmse = null,
    double? RelativeRmse = null,
    double? Budget = null,
    double? CostOfGoal = null,
    bool Noiseless = false,
    string Subject = "",
    double PathsForJumps = 0,
    double PathsForMode = 0,
    long SearchedPaths = 0,
    double? BiasPerDifference = null,
    PointMass? Atom = null,
    int? OuterDimension = null,
    string[]? Outputs = null,
    string[]? Factors = null,
    int[]? Targets = null,
    StoredStage[]? Further = null,
    double Bias = 0,
    byte[]? Pool = null,
    double? UnseenPayoff = null,
    double UnmeasuredPayoff = 0,
    byte[]? Conclusion = null)
{
    /// <summary>The JSON of an objective's plans, or empty text if it needed none.</summary>
    public static string TextOf(ImmutableArray<FrozenPlan> plans, Objective objective) =>
        plans.Select(plan => Of(plan, objective.Terms)).ToArray() is [var first, .. var further]
            ? StoredJson.Indented(first with { Further = further is [] ? null : further }, StoredJson.Default.StoredStage)
            : "";

    /// <summary>Restores an objective's plans.</summary>
    /// <param name="text">From <see cref="TextOf"/>.</param>
    /// <param name="objective">What the plans were made for.</param>
    /// <param name="seed">The run's seed.</param>
    /// <param name="earlierStages">How many stages come before these plans.</param>
    public static ImmutableArray<FrozenPlan> Read(string text, Objective objective, long seed, int earlierStages) =>
        text == "" || JsonSerializer.Deserialize(text, StoredJson.Default.StoredStage) is not { } first ? [] :
        [.. (first.Further ?? []).Prepend(first).Select((one, at) => one.ToPlan(objective.Terms, seed, earlierStages + at))];

    /// <summary>Stores a pilot's decision alone, which has no chunks yet.</summary>
    public static StoredStage Of(PilotDecision decision)
    {
        var (goal, found) = (decision.Goal, decision.Findings);
        return new(
            StoredPlan.Of(decision.Plan), decision.Reason, decision.PilotSamples, decision.PilotCost, [],
            goal?.Error, goal?.RelativeError, goal?.Cost, decision.CostOfGoal,
            found.Noiseless, found.Subject, found.PathsForJumps, found.PathsForMode, found.SearchedPaths,
            found.BiasPerDifference, found.Atom,
            Bias: found.Bias, Pool: decision is PoolDecision pool ? StoredPool.BytesOf(pool) : null,
            UnseenPayoff: found.Payoffs.Unseen, UnmeasuredPayoff: found.Payoffs.Unmeasured,
            Conclusion: decision is Conclusion own ? StoredConclusion.BytesOf(own) : null);
    }

    public static StoredStage Of(FrozenPlan frozen, ImmutableArray<Target> terms) => Of(frozen.Decision) with
    {
        Stretches = [.. frozen.Chunking.Ranges],
        OuterDimension = frozen.OuterDimension,
        Outputs = [.. frozen.Labels.Outputs],
        Factors = [.. frozen.Labels.Factors],
        Targets = [.. frozen.Targets.Select(terms.IndexOf)],
    };

    /// <summary>Restores the pilot's decision.</summary>
    /// <param name="targets">The targets that the plan was made for.</param>
    public PilotDecision ToDecision(ImmutableArray<Target> targets)
    {
        PilotDecision decision = new(Plan.ToPlan(), Goal.Of(Rmse, RelativeRmse, Budget), Reason, PilotSamples, PilotCost)
        {
            CostOfGoal = CostOfGoal,
            Findings = new()
            {
                Noiseless = Noiseless,
                Subject = Subject,
                PathsForJumps = PathsForJumps,
                PathsForMode = PathsForMode,
                SearchedPaths = SearchedPaths,
                BiasPerDifference = BiasPerDifference,
                Bias = Bias,
                Atom = Atom,
                Payoffs = new(Plan.Mixture?.ToMixture(), UnseenPayoff, UnmeasuredPayoff),
            },
        };
        return Pool is not null ? StoredPool.Read(Pool, decision)
            : Conclusion is not null ? StoredConclusion.Read(Conclusion, decision, targets)
            : decision;
    }

    public FrozenPlan ToPlan(ImmutableArray<Target> terms, long seed, int number)
    {
        var targets = Targets is null ? terms : [.. Targets.Select(at => terms[at])];
        var decision = ToDecision(targets);
        return new(number, FrozenPlan.SeedOf(seed, number), decision, new Chunking(new(decision.Plan, targets), [.. Stretches]))
        {
            OuterDimension = OuterDimension ?? decision.Plan.Proposal?.Dimension ?? 0,
            Labels = new([.. Outputs ?? []], [.. Factors ?? []]),
        };
    }
}
