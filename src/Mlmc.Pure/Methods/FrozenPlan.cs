using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Problem;
using Mlmc.Steps;
using Mlmc.Tallies;

namespace Mlmc.Methods;

/// <summary>
/// The plans that one objective needs. All are frozen before any is sampled, so that shards can share them out.
/// </summary>
internal sealed record PlanSet(ImmutableArray<FrozenPlan> Plans) : StageDesign
{
    public override double Cost(double tau) => Plans.Sum(plan => plan.Decision.Cost);
}

/// <summary>A stage's plan after its pilot. With the model, this fixes every bit of its sample.</summary>
/// <param name="Number">Its place among the run's stages, from 0.</param>
/// <param name="Seed">The seed of its random streams.</param>
/// <param name="Decision">The plan, and how it came about.</param>
/// <param name="Chunking">How the plan is cut into chunks.</param>
internal sealed record FrozenPlan(int Number, long Seed, PilotDecision Decision, Chunking Chunking)
{
    /// <summary>How many normals make a scenario. It is 0 where a job from an earlier version doesn't show that.</summary>
    public int OuterDimension { get; init; }

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    public Plan Plan => Decision.Plan;

    /// <summary>The targets that the stage was planned for. The first one leads.</summary>
    public ImmutableArray<Target> Targets => Chunking.Schema.Targets;

    /// <summary>The first stage has the run's seed, and each later one a seed of its own, below 2^53.</summary>
    public static long SeedOf(long runSeed, int number) =>
        number == 0 ? runSeed : (long)(default(StableHash).With((ulong)runSeed).With((ulong)number).State >> 11);

    public static FrozenPlan Of(RunSetup setup, int number, ImmutableArray<Target> targets, PilotDecision decision) =>
        new(number, SeedOf(setup.Seed!.Value, number), decision, new(new(decision.Plan, targets), setup.Traits))
        {
            OuterDimension = setup.Traits.OuterDimension,
            Labels = setup.Labels,
        };

    /// <summary>
    /// The grid of the chunks after the opening, if there are any.
    /// The opening is the first part of a large sample, which is kept whole.
    /// </summary>
    public Grid? GridFrom(Tally opening)
    {
        if (!Chunking.NeedsGrid) return null;
        var summary = TallySummary.OfOpening(Chunking.Schema, opening);
        var sample = MethodSelector.EstimateOf(summary, Decision.Findings);
        return GridPlacement.Place(Targets, sample, summary.TopLevel, summary.Grid.CentreOfOutputs);
    }
}
