using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>
/// Reads one target from a sample. The sample gives the mean of the target's payoff, with a standard error and a bias
/// allowance. This turns those into the target's own unit, and adds what a law that isn't smooth can do: an atom, or means
/// that lie on a lattice. <see cref="Estimation.Interval"/> makes the interval from them.
/// </summary>
internal sealed class TargetEstimator
{
    /// <summary>The usual rule for a count to be near normal. Fewer scenarios in the tail leave it unresolved.</summary>
    public const double LeastInTail = 30;

    /// <summary>Symmetric noise carries half of an atom across its own place. The rest is a margin for skewed noise.</summary>
    private const double AtomShareThatCrosses = 0.6;

    private readonly ILossEstimate sample;
    private readonly Findings findings;
    private readonly double atomMass, inverseDensity;

    /// <param name="sample">What was drawn.</param>
    /// <param name="target">What to read.</param>
    /// <param name="findings">What the pilots found.</param>
    /// <param name="isPlannedFor">Whether the plan was made for this target.</param>
    public TargetEstimator(ILossEstimate sample, Target target, Findings findings, bool isPlannedFor = true)
    {
        (this.sample, this.findings, Located, IsPlannedFor) = (sample, findings, LocatedTarget.In(sample, target), isPlannedFor);
        Measured = sample.Measure(Located, isPlannedFor);
        if (isPlannedFor && findings.Bias - (Measured.Bias.Size ?? 0) is > 0 and var more)
        {
            // As much as a plan tolerates may be the probe's own error, and doesn't count against the goal.
            var caution = Measured.Bias.Caution + Math.Min(more, Findings.ToleratedBias * sample.Plan.Epsilon ?? 0);
            Measured = Measured with { Bias = Measured.Bias with { Size = findings.Bias, Caution = caution } };
        }

        var probed = findings.Atom is { } atom && atom.Reaches(Threshold, Shape.Noise) ? atom.Mass : 0;
        atomMass = Located.IsExpectation ? 0 : Math.Max(probed, Measured.AtomMass);
        inverseDensity = target.IsQuantile ? InverseDensity() : double.NaN;
        var interval = target.IsQuantile ? OfQuantile() : target.IsProbability ? OfProbability() : OfMean();
        Interval = interval with { Freedom = Measured.Freedom, Caution = InOwnUnit(Measured.Bias.Caution), Range = target.Range };
    }

    public LocatedTarget Located { get; }

    public bool IsPlannedFor { get; }

    public PayoffEstimate Measured { get; }

    public Interval Interval { get; }

    public double Threshold => Located.Threshold;

    public TailShape Shape => Located.Shape;

    public IEnumerable<Warning> Warnings => new Warning?[]
    {
        double.IsNaN(Measured.StandardError) ? Warning.SingleScenario : null,
        (Located.IsExpectation ? Measured.ScenariosBehind : Measured.ScenariosInTail) is < LeastInTail and var scenarios
            ? Warning.TailUnresolved(Target, scenarios, isPlainSample: sample.HiddenProbability is null)
            : null,
        Target.Joint is not null && Bias is null ? Warning.BiasUnchecked : null,
        HasUntamedJumps ? Warning.HeavyTails(HasTooFewPathsForJumps ? null : Target) : null,
        IsAtomMaterial ? Warning.Atom(Target) : null,
        HasNoisyMeans ? Warning.NoisyMeans(Target) : null,
        Measured.Bias.Contradicted ? Warning.BiasContradicted(Target) : null,
        IsBinWiderThan(Interval.StandardError) ? Warning.CoarseHistogram(Target) : null,
    }.OfType<Warning>();

    /// <summary>
    /// The bias to plan for, in the target's unit. It leaves out what an atom adds, which more paths don't shrink.
    /// </summary>
    public double SmoothBias => InOwnUnit(Bias ?? 0)
        + (Target.IsQuantile ? LatticeShift + Measured.NoiseShift : Target.IsProbability ? LatticeMass : 0);

    private Target Target => Located.Target;

    private double? Bias =>
        Measured is { Bias.Size: { } size, AllowsForAtom: false } && (Target.IsQuantile || Target.IsProbability)
            ? Math.Max(size, Shape.StepBias(sample.Plan))
            : Measured.Bias.Size;

    private bool IsResolved => Measured.ScenariosInTail >= LeastInTail;

    /// <summary>Whether the pilot or the sample showed jumps that could carry the true value outside the interval.</summary>
    private bool HasUntamedJumps => HasTooFewPathsForJumps || (Measured.Jumps.Shift > 0 && EffectOf(Measured.Jumps) > Margin);

    private bool HasTooFewPathsForJumps => sample.Plan.Levels[^1].Inner < findings.PathsForJumps / 2;

    /// <summary>How far the payoff's mean may be off, where the law is smooth.</summary>
    private double Margin => (Measured.CriticalValue * Measured.StandardError) + (Bias ?? 0);

    private bool HasNoisyMeans => !Located.IsExpectation && IsResolved && !Measured.AllowsForAtom
        && (Shape.NoiseToScale > TailShape.HopelessNoiseToScale || Measured.HasUnresolvedMode
            || sample.Plan.Levels[^1].Inner < findings.PathsForMode / 2);

    /// <summary>
    /// An atom moves a stop-loss payoff's mean only in proportion to the noise, so that can be too little to matter.
    /// </summary>
    private bool IsAtomMaterial => atomMass > 0 && !(Target.IsStopLoss && AtomExcess < Measured.StandardError);

    /// <summary>What noise adds to the mean excess of an atom at the threshold: E[Z⁺] = 0.4 deviations of it.</summary>
    private double AtomExcess => atomMass * Shape.Noise / Math.Sqrt(Math.Tau);

    private double LatticeShift => Measured.LatticeShift;

    /// <summary>The probability that the lattice can move across the threshold.</summary>
    private double LatticeMass => LatticeShift > 0 ? Shape.Tail * LatticeShift / Math.Max(Shape.Scale, Shape.LatticeStep) : 0;

    private double AtomReach => atomMass > 0 ? Shape.NoiseReach : 0;

    /// <summary>What an error on the payoff's mean does to the target.</summary>
    public double InOwnUnit(double error) => Target.InOwnUnit(error, inverseDensity);

    /// <param name="goal">What the plan was made for, if that is known.</param>
    /// <param name="costOfGoal">The pilot's forecast of the goal's cost, if a limit stopped short of it.</param>
    public TargetReading Reading(Goal? goal, double? costOfGoal)
    {
        static LevelMean MeanOf(SampleMean term, Level level) =>
            new(term.Value, double.IsFinite(term.Variance) ? term.Variance * level.Outer : null);

        // A forecast of a cost is off by about as much as the forecast of this sample's squared error.
        var ratio = double.Hypot(Measured.StandardError, Measured.Bias.Size ?? 0) / sample.Plan.Epsilon ?? 1;
        return new(Target, Interval, [.. Warnings, .. IsPlannedFor ? sample.MethodWarnings(Located) : []])
        {
            LevelMeans = () => [.. sample.LevelMeans(Located).Zip(sample.Plan.Levels, MeanOf)],
            TopDifference = Measured.TopDifference,
            SearchedPaths = (IsPlannedFor ? findings.SearchedPaths : 0) + Measured.SearchedPaths,
            Goal = IsPlannedFor ? goal : null,
            CostOfGoal = IsPlannedFor ? costOfGoal * (double.IsNormal(ratio) ? ratio * ratio : 1) : null,
        };
    }

    /// <summary>
    /// The covariance of two targets' estimates, from each scenario's influence on both. Whatever a standard error adds to the
    /// measured variance counts as independent.
    /// A function of several outputs has no influence in terms of the loss, and gives null.
    /// </summary>
    public double? CovarianceWith(TargetEstimator other)
    {
        if (Target.Joint is not null || other.Target.Joint is not null) return null;
        var (f, g) = (Target.Influence(Threshold, inverseDensity), other.Target.Influence(other.Threshold, other.inverseDensity));
        var (own, its) = (Math.Sqrt(sample.VarianceOf(f)), Math.Sqrt(sample.VarianceOf(g)));
        if (!(own > 0 && its > 0)) return null;
        var correlation = (sample.VarianceOf(loss => (f(loss) / own) + (g(loss) / its)) / 2) - 1;
        return correlation * Math.Min(own, Interval.StandardError) * Math.Min(its, other.Interval.StandardError);
    }

    /// <summary>1 / density at the threshold, which turns an error in probability into one in loss.</summary>
    private double InverseDensity()
    {
        var tail = Math.Max(Shape.Tail, sample.SmallestResolvedTail);

        // Between the points of a lattice there is no density to find.
        var error = Shape.LatticeStep > 0 ? double.PositiveInfinity : Measured.StandardError;
        return sample.Law.InverseDensity(Located.Side == Payoff.Below ? tail : 1 - tail, error);
    }

    /// <summary>What shifting the losses near the threshold would do to the payoff's mean.</summary>
    private double EffectOf(Jumps jumps)
    {
        if (!Located.IsExpectation) return Shape.Tail * jumps.Shift / (Target.IsStopLoss ? 1 : jumps.Scale);

        // The jumps are those of the outputs' sum, so a function of several is taken to move as much.
        if (Target.Joint is not null) return jumps.Shift;
        var f = Target.Payoff(Threshold);
        return Math.Abs(f(Math.Min(Threshold + jumps.Shift, sample.Law.Most)) - f(Threshold));
    }

    private bool IsBinWiderThan(double error) =>
        Target.IsQuantile && error > 0 && sample.Law.Resolution(Threshold) > error;

    /// <summary>A probability's interval. It also holds Wilson's interval, which stays open above a count of 0.</summary>
    private Interval OfProbability()
    {
        var (tail, error, shift) = (Math.Clamp(Measured.Value, 0, 1), Measured.StandardError, Measured.MissableProbability / 2);
        var allowance = Bias + (AtomShareThatCrosses * atomMass) + LatticeMass;
        var high = tail + shift + double.Hypot(Measured.CriticalValue * error, shift) + (allowance ?? 0);
        return Located.OwnPayoff == Located.Side
            ? new Interval(tail, error, allowance).Holding(tail, high)
            : new Interval(1 - tail, error, allowance).Holding(1 - high, 1 - tail);
    }

    /// <summary>
    /// A quantile's interval. It also holds every loss at which F̂ is within its margin of error of the level. That inverts a
    /// test, and needs no density, so it stays right where the density is rough.
    /// </summary>
    private Interval OfQuantile()
    {
        var (law, level, margin, standardError) = (sample.Law, Target.At, Margin, InOwnUnit(Measured.StandardError));

        // An atom moves the quantile by no more than its mass over the density, and no further than noise carries it.
        var atomShift = inverseDensity > 0 ? Math.Min(AtomReach, InOwnUnit(atomMass)) : AtomReach;
        var roughness = LatticeShift + Math.Max(atomShift, Measured.NoiseShift);
        var widening = roughness + (IsBinWiderThan(standardError) ? law.Resolution(Threshold) : 0);
        return new Interval(Threshold, standardError, (inverseDensity * Bias) + roughness).Holding(
            level - margin > 0 ? law.FirstCrossing(level, -margin) - widening : double.NegativeInfinity,
            level + margin < 1 ? law.LastCrossing(level, margin) + widening : double.PositiveInfinity);
    }

    /// <summary>The interval of an ES, an excess or an expectation.</summary>
    private Interval OfMean()
    {
        // Where no scenario shows f to vary, it may do anything in the part of the law that the plan passed over.
        var error = Measured.ScenariosBehind == 0 ? double.NaN : InOwnUnit(Measured.StandardError);
        if (!Target.IsStopLoss) return new(Measured.Value, error, Bias);

        var value = Target.ValueOf(Threshold, Math.Max(0, Measured.Value));
        var atom = Target.IsAtLevel ? Math.Min(AtomReach, InOwnUnit(AtomExcess)) : AtomExcess;
        var allowance = (Bias is { } bias ? InOwnUnit(bias) : Bias) + atom;

        // A sample that could miss the whole tail says nothing about how far it goes on.
        var isOpen = Target.IsAtLevel ? 1 - Target.At < Measured.MissableProbability : Threshold >= sample.Law.Most;
        var high = value + ((Measured.CriticalValue + Measured.UpwardReach) * error) + (allowance ?? 0);
        return new Interval(value, error, allowance).Holding(value, isOpen ? double.PositiveInfinity : high);
    }
}
