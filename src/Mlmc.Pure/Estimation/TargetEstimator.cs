using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>
/// Reads one target from a sample. The sample gives the mean of the target's payoff, with a standard error and a bias
/// allowance. This turns those into the target's own unit, and adds what a law that isn't smooth can do: an atom, or means
/// that lie on a lattice. An interval is about the value ± (critical value × standard error + all the allowances).
/// </summary>
internal sealed class TargetEstimator
{
    /// <summary>The normal quantile of a two-sided 95% interval.</summary>
    public const double Z = 1.96;

    /// <summary>The usual rule for a count to be near normal. Fewer scenarios in the tail leave it unresolved.</summary>
    public const double LeastInTail = 30;

    /// <summary>Symmetric noise carries half of an atom across its own place. The rest is a margin for skewed noise.</summary>
    private const double AtomShareThatCrosses = 0.6;

    private readonly ILossEstimate sample;
    private readonly Findings findings;
    private readonly double atomMass;

    /// <param name="sample">What was drawn.</param>
    /// <param name="target">What to read.</param>
    /// <param name="findings">What the pilots found.</param>
    /// <param name="isPlannedFor">Whether the plan was made for this target.</param>
    public TargetEstimator(ILossEstimate sample, Target target, Findings findings, bool isPlannedFor = true)
    {
        (this.sample, this.findings, Located, IsPlannedFor) = (sample, findings, LocatedTarget.In(sample, target), isPlannedFor);
        Measured = sample.Measure(Located, isPlannedFor);
        var probed = findings.Atom is { } atom && atom.Reaches(Threshold, Shape.Noise) ? atom.Mass : 0;
        atomMass = Located.IsExpectation ? 0 : Math.Max(probed, Measured.AtomMass);
        Estimate = target.Kind switch
        {
            TargetKind.ValueAtRisk => ValueAtRisk(),
            TargetKind.ExpectedShortfall => ExpectedShortfall(),
            TargetKind.Excess => Excess(),
            TargetKind.Expectation => Expectation(),
            _ => Probability(),
        };
    }

    public LocatedTarget Located { get; }

    public bool IsPlannedFor { get; }

    public PayoffEstimate Measured { get; }

    public Estimate Estimate { get; }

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
        IsBinWiderThan(Estimate.StandardError) ? Warning.CoarseHistogram(Target) : null,
    }.OfType<Warning>();

    /// <summary>
    /// The bias to plan for, in the target's unit. It leaves out what an atom adds, which more paths don't shrink.
    /// </summary>
    public double SmoothBias => InOwnUnit(Math.Max(Bias ?? 0, Measured.Bias.Suggested))
        + (Target.Kind == TargetKind.ValueAtRisk ? LatticeShift + Measured.NoiseShift : Target.IsProbability ? LatticeMass : 0);

    /// <summary>The error to hold against a goal. Unlike the interval, it takes a measured bias at its face value.</summary>
    public double LikelyError => Math.Min(
        Estimate.Error,
        double.Hypot(Estimate.StandardError ?? 0, Estimate.BiasAllowance - InOwnUnit(Measured.Bias.Caution) ?? 0));

    private Target Target => Located.Target;

    private double? Bias => Measured is { Bias.Size: { } size, AllowsForAtom: false } && !Target.IsKink && !Located.IsExpectation
        ? Math.Max(size, Shape.StepBias(sample.Plan))
        : Measured.Bias.Size;

    private bool IsResolved => Measured.ScenariosInTail >= LeastInTail;

    /// <summary>Whether the pilot or the sample showed jumps that could carry the true value outside the interval.</summary>
    public bool HasUntamedJumps => HasTooFewPathsForJumps || (Measured.Jumps.Shift > 0 && EffectOf(Measured.Jumps) > Margin);

    private bool HasTooFewPathsForJumps => sample.Plan.Levels[^1].Inner < findings.PathsForJumps / 2;

    /// <summary>How far the payoff's mean may be off, where the law is smooth.</summary>
    private double Margin => (Measured.CriticalValue * Measured.StandardError) + (Bias ?? 0);

    private bool HasNoisyMeans => !Located.IsExpectation && IsResolved && !Measured.AllowsForAtom
        && (Shape.NoiseToWidth > TailShape.HopelessNoiseToWidth || Measured.HasUnresolvedMode
            || sample.Plan.Levels[^1].Inner < findings.PathsForMode / 2);

    /// <summary>An atom moves a kink's mean only in proportion to the noise, so that can be too little to matter.</summary>
    private bool IsAtomMaterial => atomMass > 0 && !(Target.IsKink && AtomExcess < Measured.StandardError);

    /// <summary>What noise adds to the mean excess of an atom at the threshold: E[Z⁺] = 0.4 deviations of it.</summary>
    private double AtomExcess => atomMass * Shape.Noise / Math.Sqrt(Math.Tau);

    /// <summary>1 / density at the threshold, which turns an error in probability into one in loss.</summary>
    private double InverseDensity
    {
        get
        {
            var tail = Math.Max(Shape.Tail, sample.SmallestResolvedTail);

            // Between the points of a lattice there is no density to find.
            var error = Shape.LatticeStep > 0 ? double.PositiveInfinity : Measured.StandardError;
            return sample.Law.InverseDensity(Located.Side == Payoff.Below ? tail : 1 - tail, error);
        }
    }

    private double LatticeShift => Measured.LatticeShift;

    /// <summary>The probability that the lattice can move across the threshold.</summary>
    private double LatticeMass => LatticeShift > 0 ? Shape.Tail * LatticeShift / Math.Max(Shape.Width, Shape.LatticeStep) : 0;

    private double AtomReach => atomMass > 0 ? Shape.NoiseReach : 0;

    /// <summary>
    /// How many standard errors a 95% interval reaches: Student's quantile by Fisher's expansion, which is within 2% from four
    /// degrees of freedom on.
    /// </summary>
    public static double CriticalValue(double freedom) => Z + (2.372 / freedom) + (2.823 / freedom / freedom);

    private static double? Known(double value) => double.IsFinite(value) ? value : null;

    /// <summary>What an error on the payoff's mean does to the target.</summary>
    private double InOwnUnit(double error) => Target.Kind switch
    {
        TargetKind.ValueAtRisk => error * InverseDensity,
        TargetKind.ExpectedShortfall => error / (1 - Target.At),
        _ => error,
    };

    /// <summary>What shifting the losses near the threshold would do to the payoff's mean.</summary>
    private double EffectOf(Jumps jumps)
    {
        if (!Located.IsExpectation) return Shape.Tail * jumps.Shift / (Target.IsKink ? 1 : jumps.Width);

        // The jumps are those of the outputs' sum, so a function of several is taken to move as much.
        if (Target.Joint is not null) return jumps.Shift;
        var f = Target.Payoff(Threshold);
        return Math.Abs(f(Math.Min(Threshold + jumps.Shift, sample.Law.Most)) - f(Threshold));
    }

    private bool IsBinWiderThan(double? error) =>
        Target.Kind == TargetKind.ValueAtRisk && error > 0 && sample.Law.Resolution(Threshold) > error;

    /// <summary>Wilson's interval, which stays open above a count of 0, widened by the allowances.</summary>
    private Estimate Probability()
    {
        var (tail, error, shift) = (Math.Clamp(Measured.Value, 0, 1), Measured.StandardError, Measured.MissableProbability / 2);
        var allowance = Bias + (AtomShareThatCrosses * atomMass) + LatticeMass;
        var half = double.IsNaN(error) ? 1 : double.Hypot(Measured.CriticalValue * error, shift) + (allowance ?? 0);
        var (low, high) = (Math.Clamp(tail + shift - half, 0, tail), Math.Min(1, tail + shift + half));
        return Located.OwnPayoff == Located.Side
            ? new(Target, tail, Known(error), allowance, low, high)
            : new(Target, 1 - tail, Known(error), allowance, 1 - high, 1 - low);
    }

    /// <summary>
    /// The interval inverts a test: it holds the losses at which F̂ is within its margin of error of the level. It needs no
    /// density. Only the standard error and the allowance that are reported go through one.
    /// </summary>
    private Estimate ValueAtRisk()
    {
        var (law, level, inverseDensity, margin) = (sample.Law, Target.At, InverseDensity, Margin);
        var standardError = inverseDensity * Measured.StandardError;

        // An atom moves the quantile by no more than its mass over the density, and no further than noise carries it.
        var atomShift = inverseDensity > 0 ? Math.Min(AtomReach, inverseDensity * atomMass) : AtomReach;
        var roughness = LatticeShift + Math.Max(atomShift, Measured.NoiseShift);
        var widening = roughness + (IsBinWiderThan(standardError) ? law.Resolution(Threshold) : 0);
        var low = level - margin > 0 ? law.FirstCrossing(level, -margin) - widening : double.NegativeInfinity;
        var high = level + margin < 1 ? law.LastCrossing(level, margin) + widening : double.PositiveInfinity;
        var allowance = (inverseDensity * Bias) + roughness;
        return new(Target, Threshold, Known(standardError), allowance, Math.Min(low, Threshold), Math.Max(high, Threshold));
    }

    /// <summary>
    /// ES = v + E[(L − v)⁺] / (1 − level). That is least at v = VaR, so the VaR's error adds none to first order.
    /// </summary>
    private Estimate ExpectedShortfall()
    {
        var tail = 1 - Target.At;
        var estimate = AroundMean(
            Threshold + (Math.Max(0, Measured.Value) / tail),
            Measured.StandardError / tail,
            (Bias / tail) + Math.Min(AtomReach, AtomExcess / tail));

        // A sample that could miss the whole tail says nothing about how far it goes on.
        return tail < Measured.MissableProbability ? WithEnds(estimate, estimate.Low, double.PositiveInfinity) : estimate;
    }

    /// <summary>Where no scenario shows f to vary, it may do anything in the part of the law that the plan passed over.</summary>
    private Estimate Expectation() =>
        AroundMean(Measured.Value, Measured.ScenariosBehind == 0 ? double.NaN : Measured.StandardError, Bias);

    private Estimate Excess()
    {
        var estimate = AroundMean(Math.Max(0, Measured.Value), Measured.StandardError, Bias + AtomExcess);
        var high = Threshold < sample.Law.Most ? estimate.High : double.PositiveInfinity;
        return WithEnds(estimate, Math.Max(0, estimate.Low), high);
    }

    private Estimate AroundMean(double value, double error, double? allowance)
    {
        var half = double.IsNaN(error) ? double.PositiveInfinity : (Measured.CriticalValue * error) + (allowance ?? 0);
        var skew = Target.IsKink && error > 0 ? Measured.UpwardReach * error : 0;
        return new(Target, value, Known(error), allowance, value - half, value + half + skew);
    }

    private Estimate WithEnds(Estimate estimate, double low, double high) =>
        new(Target, estimate.Value, estimate.StandardError, estimate.BiasAllowance, low, high);
}
