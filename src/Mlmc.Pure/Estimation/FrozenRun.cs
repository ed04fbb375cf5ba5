using Mlmc.Calibration;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>A run after its pilot. With the model, this fixes every bit of the result.</summary>
/// <param name="Model">The model's name.</param>
/// <param name="Seed">The seed of all its streams.</param>
/// <param name="Targets">What will be read.</param>
/// <param name="Decision">The plan, and how it came about.</param>
/// <param name="Traits">What cuts the plan into chunks.</param>
internal sealed record FrozenRun(string Model, long Seed, ImmutableArray<Target> Targets, Decision Decision, SourceTraits Traits)
{
    public Chunking Chunking { get; } = new(new(Decision.Plan, Targets), Traits);

    /// <summary>The grid of the chunks after the opening, if there are any.</summary>
    public Grid? GridFrom(Tally opening) => Chunking.NeedsGrid ? GridPlacement.Place(Chunking.Layout, opening) : null;

    /// <summary>The result, from the tally of all the chunks.</summary>
    public Result Read(Grid? grid, Tally whole) =>
        Estimator.Read(new(Chunking.Layout, grid, whole), Decision) with
        {
            Model = Model,
            Seed = Seed,
            Reason = Decision.Reason,
            InnerSamples = whole.InnerSamples + Decision.PilotSamples,
            Cost = Decision.Plan.ExactCost + Decision.PilotCost,
        };
}
