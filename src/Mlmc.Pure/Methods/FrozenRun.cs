using Mlmc.Estimation;
using Mlmc.Steps;
using Mlmc.Tallies;

namespace Mlmc.Methods;

/// <summary>A run after its pilot. With the model, this fixes every bit of the result.</summary>
/// <param name="Model">The model's name.</param>
/// <param name="Seed">The seed of all its streams.</param>
/// <param name="Decision">The plan, and how it came about.</param>
/// <param name="Chunking">How the plan is cut into chunks.</param>
internal sealed record FrozenRun(string Model, long Seed, PilotDecision Decision, Chunking Chunking)
{
    public FrozenRun(string model, long seed, ImmutableArray<Target> targets, PilotDecision decision, SourceTraits traits)
        : this(model, seed, decision, new Chunking(new(decision.Plan, targets), traits))
    {
    }

    /// <summary>What will be read.</summary>
    public ImmutableArray<Target> Targets => Chunking.Schema.Targets;

    /// <summary>The grid of the chunks after the opening, if there are any.</summary>
    public Grid? GridFrom(Tally opening)
    {
        if (!Chunking.NeedsGrid) return null;
        var summary = TallySummary.OfOpening(Chunking.Schema, opening);
        return GridPlacement.Place(Targets, MethodSelector.EstimateOf(summary, Decision.Findings), summary.TopLevel);
    }

    /// <summary>The result, from the tally of all the chunks.</summary>
    public Result Read(Grid? grid, Tally whole)
    {
        // A result keeps only the tally, as the opened sample is some 25 times larger.
        ILossEstimate Opened() => MethodSelector.EstimateOf(new(Chunking.Schema, grid, whole), Decision.Findings);
        return Estimator.Read(Opened(), Targets, Decision.Findings, Decision.Goal, Decision.CostOfGoal) with
        {
            Reader = further => Estimator.ReadFurther(Opened(), further, Decision.Findings),
            Plan = Decision.Plan with { Basis = new(Decision.Findings, Targets[0], Decision.Goal, Decision.CostOfGoal) },
            Model = Model,
            Seed = Seed,
            Reason = Decision.Reason,
            InnerSamples = whole.InnerSamples + Decision.PilotSamples,
            Cost = Decision.Plan.ExactCost + Decision.PilotCost,
        };
    }
}
