using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Methods.Tail;

/// <summary>A small sample of a tail plan, read for one target as the main sample will be.</summary>
internal sealed class TailTrial
{
    /// <summary>A trial's variance is good to about 30%, so one that passes the forecast by this factor contradicts it.</summary>
    public const double Contradiction = 3;

    private readonly TargetEstimator estimator;
    private readonly Func<Target, TargetEstimator> read;

    public TailTrial(Plan plan, BlockMeans means, Target target, Findings findings)
    {
        // An atom is judged apart, and a trial is too small to measure the bias beside a mode without the tail's shape.
        findings = findings with { Atom = null, PathsForMode = 0, Bias = 0 };
        var halves = means.Halves().Within(plan.Proposal!.Limit);
        var sample = new StratifiedEstimate(new(new(plan, [target]), null, new(0, [new KeptChunk(0, 0, halves)], [])), findings);
        (Means, estimator, read) = (means, new(sample, target, findings), other => new(sample, other, findings, false));
        HasManyCutWeights = sample.HasManyCutWeights(estimator.Located);
    }

    public BlockMeans Means { get; }

    public bool HasManyCutWeights { get; }

    public int Count => Means.Count;

    public LocatedTarget Target => estimator.Located;

    /// <summary>The variance of one scenario's term, in the target's unit, with a margin.</summary>
    public double Variance => Math.Pow(StandardError, 2) * Count * Margin(estimator.Measured.Freedom);

    /// <summary>The bias that more paths would shrink, in the target's unit.</summary>
    public double Bias => estimator.SmoothBias;

    /// <summary>
    /// The size of the target's value, plus its error, which keeps a value near 0 from calling for an endless run.
    /// </summary>
    public double Size =>
        Math.Abs(estimator.Interval.Value) + double.Hypot(StandardError, estimator.Interval.BiasAllowance ?? 0);

    public double ScenariosInTail => estimator.Measured.ScenariosInTail;

    private double StandardError => double.IsFinite(estimator.Interval.StandardError) ? estimator.Interval.StandardError : 0;

    /// <summary>
    /// With ν degrees of freedom, a plan made from a measured variance has on average 1 + 2/ν times the squared error that it
    /// aims for. Weights are heavy-tailed, so that a trial overstates its ν, and twice that margin is added. The benchmark's
    /// book4 and t3 set the factor.
    /// </summary>
    public static double Margin(double freedom) => 1 + (4 / freedom);

    /// <summary>√(128 J) scenarios balance what a trial costs against what an error in its variance would waste.</summary>
    public static double SizeFor(double planned, TailSearch search) => Math.Min(
        Math.Clamp(Math.Sqrt(128 * planned), TailDesign.LeastScenarios / 2, 16 * TailDesign.LeastScenarios),
        search.MostScenarios);

    /// <summary>
    /// What some scenarios of this design should give for another target. It is null if the trial leaves a doubt.
    /// </summary>
    public Interval? Forecast(Target other, double scenarios) => read(other) is var reading && !reading.Warnings.Any()
        ? new(reading.Interval.Value, reading.Interval.StandardError * Math.Sqrt(Count / scenarios), reading.SmoothBias)
        {
            Freedom = reading.Interval.Freedom,
        }
        : null;
}
