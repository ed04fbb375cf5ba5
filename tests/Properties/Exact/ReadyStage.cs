using Mlmc;
using Mlmc.Estimation;
using Mlmc.Planning;

namespace Properties.Exact;

/// <summary>A sample that was built by hand, as a stage of a run.</summary>
internal sealed record ReadyStage(TallySummary Summary, Findings Findings, Goal Goal = null) : Stage
{
    public override ImmutableArray<Target> Targets => Summary.Schema.Targets;

    public override long InnerSamples => Summary.Plan.InnerSamples;

    public override double Cost => Summary.Plan.ExactCost;

    public override StageReading Read(ImmutableArray<Target> targets) =>
        StageReading.Of(Summary.Estimate(Findings), targets, new(Findings, Targets[0], Goal, null));
}
