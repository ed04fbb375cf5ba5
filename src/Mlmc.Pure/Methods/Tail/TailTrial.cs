using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Methods.Tail;

/// <summary>A small sample of a tail plan, read for one target as the main sample will be.</summary>
internal sealed class TailTrial
{
    private readonly TargetEstimator estimator;

    public TailTrial(Plan plan, BlockMeans means, Target target, Findings findings)
    {
        var halves = means.Halves().Within(plan.Proposal!.Limit);
        var sample = new StratifiedEstimate(new(new(plan, [target]), null, new(0, [new KeptChunk(0, 0, halves)], [])), findings);
        (Means, estimator) = (means, new(sample, target, findings with { Atom = null }));
    }

    public BlockMeans Means { get; }

    public int Count => Means.Count;

    public LocatedTarget Target => estimator.Located;

    /// <summary>That of one scenario's term, in the target's unit.</summary>
    public double Variance => Math.Pow(estimator.Estimate.StandardError ?? 0, 2) * Count;

    /// <summary>The bias that more paths would shrink, in the target's unit.</summary>
    public double Bias => estimator.SmoothBias;

    public double ScenariosInTail => estimator.Measured.ScenariosInTail;

    public bool HasUntamedJumps => estimator.HasUntamedJumps;
}
