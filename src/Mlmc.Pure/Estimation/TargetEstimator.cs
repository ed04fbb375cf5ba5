using Mlmc.Methods;
using Mlmc.Methods.Tail;
using Mlmc.Proposals;

namespace Mlmc.Estimation;

/// <summary>Reads one target from a summary: its value, its interval, and the doubts about it.</summary>
internal sealed class TargetEstimator
{
    /// <summary>The normal quantile of a two-sided 95% interval.</summary>
    public const double Z = 1.96;

    /// <summary>Fewer scenarios than this in the tail leave it unresolved.</summary>
    public const double LeastInTail = 30;

    /// <summary>Past this blur, even the measured bias is no safe guide.</summary>
    private const double NoisyBlur = 1.2;

    private readonly TallySummary summary;
    private readonly Target target;
    private readonly Payoff side;
    private readonly SampleMean mean;
    private readonly BiasAllowance bias;
    private readonly double atom;

    /// <param name="summary">The sample.</param>
    /// <param name="target">What to read.</param>
    /// <param name="constants">Constants that describe this target's f, if there are any.</param>
    /// <param name="pilot">What a pilot found, if one ran.</param>
    public TargetEstimator(TallySummary summary, Target target, Constants? constants, PilotDecision? pilot = null)
    {
        (this.summary, this.target) = (summary, target);
        var level = target.IsAtLevel ? target.At : IsFunction ? 0.5 : summary.Corrected.Cdf(target.At);
        Threshold = target.IsAtLevel || IsFunction ? summary.Corrected.Quantile(level) : target.At;
        side = level < 0.5 ? Payoff.Below : Payoff.Above;
        Shape = TailShape.Of(summary.Plain, summary.TopLevel, level, LeastTail(Plan.R - 1));
        InTail = IsWeighted ? EffectiveInTail() : Shape.Tail * Plan.Levels[0].Outer;
        mean = summary.Combine(MeanOf);
        Difference = summary.Schema.BiasSeries is { } series ? MeanOf(series) : null;

        var predicted = Shape.Predicted(target.IsKink, Plan.Levels[^1].Inner, pilot?.Skew ?? 0);
        var growth = IsFunction ? 2 : predicted.Growth;
        bias = BiasAllowance.Of(Plan, IsWeighted ? predicted : constants, Difference, growth, mean.Error);
        var probed = pilot?.Atom is { } found && found.Reaches(Threshold, Shape.Noise) ? found.Mass : 0;
        atom = IsFunction ? 0 : Math.Max(probed, DensityBump.MassNear(summary, side, Threshold, Shape));
        Estimate = target.Kind switch
        {
            TargetKind.ValueAtRisk => ValueAtRisk(),
            TargetKind.ExpectedShortfall => ExpectedShortfall(),
            TargetKind.Excess => Excess(),
            TargetKind.Expectation => Symmetric(mean.Value, mean.Error, bias.Size),
            _ => Probability(),
        };
    }

    public double Threshold { get; }

    public TailShape Shape { get; }

    /// <summary>The top level's mean antithetic difference, if it has halves.</summary>
    public SampleMean? Difference { get; }

    public Estimate Estimate { get; }

    public IEnumerable<Warning> Warnings => new Warning?[]
    {
        double.IsNaN(mean.Variance) ? Warning.SingleScenario : null,
        !IsFunction && InTail < LeastInTail ? Warning.TailUnresolved(target, InTail) : null,
        Shape.Kurtosis > TailShape.MaxKurtosis ? Warning.HeavyTails(Shape.Kurtosis) : null,
        atom > 0 ? Warning.Atom(target) : null,
        !IsFunction && InTail >= LeastInTail
            && Shape.NoiseToWidth > NoisyBlur ? Warning.NoisyMeans(target, Shape.NoiseToWidth) : null,
        bias.Contradicted ? Warning.BiasContradicted(target) : null,
        IsCoarse(Estimate.StandardError) ? Warning.CoarseHistogram(target) : null,
    }.OfType<Warning>();

    /// <summary>Whether a scenario in the tail came from the unshifted share alone.</summary>
    public bool MissesRegion => IsWeighted && summary.Heaviest(side, Threshold) > 0.5 / Proposal.UnshiftedShare;

    /// <summary>The bias allowance in the target's unit, less what an atom adds: the part that more paths would shrink.</summary>
    public double SmoothBias => target.Kind switch
    {
        TargetKind.ValueAtRisk => ((bias.Size ?? 0) * LossPerProbability) + LatticeShift,
        TargetKind.ExpectedShortfall => (bias.Size ?? 0) / (1 - target.At),
        _ => (bias.Size ?? 0) + (target.IsProbability ? LatticeMass : 0),
    };

    /// <summary>1 / density at the threshold.</summary>
    public double LossPerProbability
    {
        get
        {
            var tail = Math.Max(Shape.Tail, LeastTail(0));
            return summary.Corrected.Around(side == Payoff.Below ? tail : 1 - tail).Width / tail;
        }
    }

    private Plan Plan => summary.Plan;

    private bool IsFunction => target.Function is not null;

    private bool IsWeighted => Plan.Proposal is not null;

    /// <summary>How many standard errors an interval reaches.</summary>
    private double Multiplier => !IsWeighted ? Z : Strata.Multiplier(
        summary.TopLevel,
        summary.Schema.Series[0].Rule,
        (target.IsKink ? target : side == Payoff.Below ? Target.Cdf(0) : Target.Exceedance(0)).Payoff(Threshold),
        Plan.Levels[0].Outer);

    /// <summary>What one more scenario near the threshold would add to a probability.</summary>
    private double OneScenario => Shape.NearWeight / Plan.Levels[0].Outer;

    /// <summary>The scenarios beyond the threshold. Weighted ones count as (Σw)² / Σw².</summary>
    public double InTail { get; }

    private double LatticeShift => Lattice.Shift(Plan, Shape.LatticeStep);

    /// <summary>The probability that the lattice can move across the threshold.</summary>
    private double LatticeMass => LatticeShift > 0 ? Shape.Tail * LatticeShift / Math.Max(Shape.Width, Shape.LatticeStep) : 0;

    /// <summary>An atom spreads this far beyond its place, at the level's depth in the noise's own tail.</summary>
    private double AtomReach => atom > 0 ? Shape.Noise * Math.Sqrt(-2 * Math.Log(Shape.Tail / 2)) : 0;

    /// <summary>
    /// One level's mean of the target's own f. Weights are only good in their tail, so the other side is 1 less that.
    /// </summary>
    public SampleMean TermOf(int level) =>
        IsWeighted && !target.IsKink && (target.Kind == TargetKind.Exceedance) != (side == Payoff.Above)
            ? MeanOf(level) with { Value = 1 - MeanOf(level).Value }
            : summary.Of(level, target, Threshold);

    private static double? Known(double value) => double.IsFinite(value) ? value : null;

    /// <summary>The smallest tail in which a level has enough scenarios to show a width.</summary>
    private double LeastTail(int level) => IsWeighted ? 1e-14 : Math.Min(0.5, 10.0 / Plan.Levels[level].Outer);

    /// <summary>A probability is summed over its own tail, where the weights are good.</summary>
    private SampleMean MeanOf(int series) =>
        target.IsKink || IsFunction ? summary.Of(series, target, Threshold) : summary.Of(series, side, Threshold);

    /// <summary>Strata whose two scenarios happen to agree would claim no error at all, so one more gap is added.</summary>
    private double Guarded(double error, double unit) => IsWeighted ? double.Hypot(error, unit * OneScenario) : error;

    private double EffectiveInTail()
    {
        var rows = summary.TopLevel;
        var weights = Enumerable.Range(0, rows.Count).Where(row => rows.Mean(row) > Threshold == (side == Payoff.Above))
            .Select(rows.Weight).ToArray();
        return weights.Length == 0
            ? 0
            : Math.Pow(weights.Sum(), 2) / weights.Sum(w => w * w) * Plan.Levels[0].Outer / rows.Count;
    }

    private bool IsCoarse(double? error) =>
        target.Kind == TargetKind.ValueAtRisk && error > 0 && summary.Corrected.Resolution(Threshold) > error;

    /// <summary>Wilson's interval, which stays open above a count of 0. Strata have no skew for it to correct.</summary>
    private Estimate Probability()
    {
        var (tail, error, pad) = (Math.Clamp(mean.Value, 0, 1), Guarded(mean.Error, 1), IsWeighted ? 0 : Z * Z * OneScenario / 2);
        var allowance = bias.Size + (0.6 * atom) + LatticeMass;
        var half = double.IsNaN(error) ? 1 : double.Hypot(Multiplier * error, pad) + (allowance ?? 0);
        var (low, high) = (Math.Clamp(tail + pad - half, 0, tail), Math.Min(1, tail + pad + half));
        return (target.Kind == TargetKind.Exceedance) == (side == Payoff.Above)
            ? new(target, tail, Known(error), allowance, low, high)
            : new(target, 1 - tail, Known(error), allowance, 1 - high, 1 - low);
    }

    /// <summary>The interval holds the losses at which F̂ is within its error and bias of the level.</summary>
    private Estimate ValueAtRisk()
    {
        // Where losses tie at the quantile, the sample's own variance there can be 0.
        var error = IsWeighted
            ? Guarded(mean.Error, 1)
            : Math.Max(mean.Error, Math.Sqrt(target.At * (1 - target.At) / Plan.Levels[0].Outer));
        var (law, margin) = (summary.Corrected, (Multiplier * error) + (bias.Size ?? 0));
        var unit = LossPerProbability;
        var byShape = LatticeShift + (unit > 0 ? Math.Min(AtomReach, unit * atom) : AtomReach);
        var widening = byShape + (IsCoarse(unit * error) ? law.Resolution(Threshold) : 0);
        var low = target.At - margin > 0 ? law.FirstCrossing(target.At - margin) - widening : double.NegativeInfinity;
        var high = target.At + margin < 1 ? law.LastCrossing(target.At + margin) + widening : double.PositiveInfinity;
        var allowance = (unit * bias.Size) + byShape;
        return new(target, Threshold, Known(unit * error), allowance, Math.Min(low, Threshold), Math.Max(high, Threshold));
    }

    private Estimate ExpectedShortfall()
    {
        var share = 1 - target.At;
        var estimate = Symmetric(
            Threshold + (Math.Max(0, mean.Value) / share),
            Guarded(mean.Error, Shape.Width) / share,
            (bias.Size / share) + (AtomReach * Math.Min(1, atom / share)));

        // A handful of scenarios say nothing about how far the tail goes on.
        return !IsWeighted && share * Plan.Levels[0].Outer < Z * Z
            ? Bounded(estimate, estimate.Low, double.PositiveInfinity)
            : estimate;
    }

    private Estimate Excess()
    {
        var estimate = Symmetric(Math.Max(0, mean.Value), Guarded(mean.Error, Shape.Width), bias.Size + (atom * Shape.Noise));
        var high = Threshold < summary.Corrected.Most ? estimate.High : double.PositiveInfinity;
        return Bounded(estimate, Math.Max(0, estimate.Low), high);
    }

    private Estimate Symmetric(double value, double error, double? allowance)
    {
        var half = double.IsNaN(error) ? double.PositiveInfinity : (Multiplier * error) + (allowance ?? 0);
        return new(target, value, Known(error), allowance, value - half, value + half);
    }

    private Estimate Bounded(Estimate estimate, double low, double high) =>
        new(target, estimate.Value, estimate.StandardError, estimate.BiasAllowance, low, high);
}
