using Mlmc.Attribution;
using Mlmc.Estimation;
using Mlmc.Problem;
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
        : this(model, seed, decision, new Chunking(new(decision.Plan, targets), traits)) =>
        OuterDimension = traits.OuterDimension;

    /// <summary>How many normals make a scenario. It is 0 where a job from an earlier version doesn't show that.</summary>
    public int OuterDimension { get; init; }

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    /// <summary>What will be read.</summary>
    public ImmutableArray<Target> Targets => Chunking.Schema.Targets;

    /// <summary>The grid of the chunks after the opening, if there are any.</summary>
    public Grid? GridFrom(Tally opening)
    {
        if (!Chunking.NeedsGrid) return null;
        var summary = TallySummary.OfOpening(Chunking.Schema, opening);
        var sample = MethodSelector.EstimateOf(summary, Decision.Findings);
        return GridPlacement.Place(Targets, sample, summary.TopLevel, summary.Grid.CentreOfOutputs);
    }

    /// <summary>The result, from the tally of all the chunks.</summary>
    /// <param name="grid">That of its binned chunks.</param>
    /// <param name="whole">The tally.</param>
    /// <param name="normalsOf">The normals of a level's scenarios, by their numbers. They serve if no factor is named.</param>
    public Result Read(Grid? grid, Tally whole, Func<int, long[], double[][]> normalsOf)
    {
        var (result, sample) = (Read(grid, whole), new Lazy<KeptSample>(() => KeptSample.Of(Chunking, whole)));
        var factors = Labels.Factors.IsEmpty
            ? FactorSpace.OfNormals(OuterDimension, normalsOf)
            : FactorSpace.OfNamed(Labels.Factors, sample);
        var (explainer, law) = (new Explainer(sample, Labels.Outputs, factors), result.Distribution);
        Explanation Explain(Estimate one) =>
            explainer.Of(one, () => (law.Quantile(one.Target.At), law.LeastWidth(one.Target.At)));
        return result.Explained(Explain) with { Listing = explainer.Listing(Decision.Plan) };
    }

    /// <summary>The same, without saying where its estimates come from.</summary>
    public Result Read(Grid? grid, Tally whole)
    {
        // A result keeps only the tally, as the opened sample is some 25 times larger.
        ILossEstimate Opened() => MethodSelector.EstimateOf(new(Chunking.Schema, grid, whole), Decision.Findings);
        return Estimator.Read(Opened(), Targets, Decision.Findings, Decision.Goal, Decision.CostOfGoal) with
        {
            Reader = further => Estimator.ReadFurther(Opened(), Readable(further), Decision.Findings),
            Plan = Decision.Plan with { Basis = new(Decision.Findings, Targets[0], Decision.Goal, Decision.CostOfGoal) },
            Model = Model,
            Seed = Seed,
            Reason = Decision.Reason,
            InnerSamples = whole.InnerSamples + Decision.PilotSamples,
            Cost = Decision.Plan.ExactCost + Decision.PilotCost,
        };
    }

    private ImmutableArray<Target> Readable(ImmutableArray<Target> further) =>
        Decision.Plan.Proposal is not null && further.FirstOrDefault(one => one.IsJointOver(Labels.OutputCount)) is { } joint
            ? throw new InvalidInputException(
                new Fault("targets", joint.ToString(), "can't be read from the tail method's sample: name it before the run"))
            : further;
}
