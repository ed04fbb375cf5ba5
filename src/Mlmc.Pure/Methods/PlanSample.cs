using Mlmc.Attribution;
using Mlmc.Estimation;
using Mlmc.Methods.Pool;
using Mlmc.Planning;
using Mlmc.Tallies;

namespace Mlmc.Methods;

/// <summary>A frozen plan, with the tally of all its chunks.</summary>
/// <param name="Frozen">The plan.</param>
/// <param name="Grid">The grid of its binned chunks.</param>
/// <param name="Tally">What was drawn.</param>
/// <param name="NormalsOf">The normals of a level's scenarios, by their numbers. They serve if no factor is named.</param>
internal sealed record PlanSample(FrozenPlan Frozen, Grid? Grid, Tally Tally, Func<int, long[], double[][]> NormalsOf) : Stage
{
    public override ImmutableArray<Target> Targets => Frozen.Targets;

    public override long InnerSamples => Tally.InnerSamples + Frozen.Decision.PilotSamples;

    public override double Cost => Frozen.Decision.Cost;

    /// <summary>Makes the estimate from the tally. It isn't kept, as it is some 25 times larger.</summary>
    public ILossEstimate Open() => MethodSelector.EstimateOf(new(Frozen.Chunking.Schema, Grid, Tally), Frozen.Decision.Findings);

    public override StageReading Read(ImmutableArray<Target> targets) =>
        ReadSample(targets).With(Frozen.Decision.Findings.Payoffs);

    private StageReading ReadSample(ImmutableArray<Target> targets)
    {
        var (decision, labels) = (Frozen.Decision, Frozen.Labels);
        var keepsOnlySums = Frozen.Plan.Proposal is not null || decision is Conclusion;
        if (keepsOnlySums && targets.Except(Targets).FirstOrDefault(one => one.IsJointOver(labels.OutputCount)) is { } joint)
        {
            throw new InvalidInputException(
                new Fault("targets", joint.ToString(), "can't be read from this method's sample: name it before the run"));
        }

        if (decision is Conclusion own) return ConclusionReading.Of(own, targets, Frozen.Seed);
        if (decision is PoolDecision pool) return new PoolReading(pool, Targets, labels, Tally).Read(targets);
        PlanBasis basis = new(decision.Findings, Targets[0], decision.Goal, decision.CostOfGoal);
        var (reading, kept) = (StageReading.Of(Open(), targets, basis), new Lazy<KeptSample>(Kept));
        var factors = labels.Factors.IsEmpty
            ? FactorSpace.OfNormals(Frozen.OuterDimension, NormalsOf)
            : FactorSpace.OfNamed(labels.Factors, kept);
        var (explainer, law) = (new Explainer(kept, labels.Outputs, factors), reading.Law);
        return reading with
        {
            Plan = Frozen.Plan with { Basis = basis },
            Reason = decision.Reason,
            Explain = one => explainer.Of(one, () => (law.Quantile(one.Target.At), law.LeastScale(one.Target.At))),
            Listing = explainer.Listing(Frozen.Plan),
            Samples = Tally.Kept.OrderBy(chunk => chunk.Chunk).SelectMany(SamplesIn),
        };
    }

    private IEnumerable<ScenarioSample> SamplesIn(KeptChunk chunk)
    {
        var (request, rows) = (Frozen.Chunking[chunk.Chunk], chunk.Halves);
        var normals = NormalsOf(chunk.Level, [.. Enumerable.Range(0, rows.Count).Select(row => request.FirstScenario + row)]);
        return request.Identify(normals).Select(
            (scenario, row) =>
                ScenarioSample.Of(scenario, rows, row, request.Paths, rows.Weight(row)) with { Seed = Frozen.Seed });
    }

    private KeptSample Kept() => KeptSample.Of(Frozen.Chunking, Tally);
}
