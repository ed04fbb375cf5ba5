using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Reads one level of importance-sampled scenarios in strata of two. The gaps within the strata give the variance, and the
/// tail's shape predicts the bias wherever it can.
/// </summary>
internal sealed class StratifiedEstimate(TallySummary summary, Findings findings) : ILossEstimate
{
    /// <summary>A floor on the degrees of freedom. One dominant stratum gives 2, which widens the interval too much.</summary>
    private const double LeastFreedom = 4;

    public Plan Plan => summary.Plan;

    public Distribution Law { get; } = summary.Corrected.WithoutDeepDips();

    /// <summary>The proposal puts scenarios in any tail, so only the precision of 1 − level sets a limit.</summary>
    public double SmallestResolvedTail => 1e-14;

    public double? HiddenProbability => Plan.Proposal!.HiddenProbability(Plan.Levels[0].Outer);

    private double Scenarios => Plan.Levels[0].Outer;

    /// <summary>All the scenarios, or the first part of a large sample, which is all that it keeps.</summary>
    private HalfMeans Kept => summary.TopLevel;

    /// <summary>Satterthwaite's degrees of freedom for the squared gaps within strata.</summary>
    /// <param name="gaps">The gaps of some strata.</param>
    /// <param name="scenarios">The scenarios of the whole sample.</param>
    public static double Freedom(double[] gaps, double scenarios) => gaps.Sum(gap => gap * gap) is > 0 and var total
        ? Math.Max(LeastFreedom, 2 / gaps.Sum(gap => Math.Pow(gap * gap / total, 2)) * scenarios / (2 * gaps.Length))
        : double.PositiveInfinity;

    /// <summary>The difference between the two terms of each stratum.</summary>
    public static double[] Gaps(double[] terms) =>
        [.. Enumerable.Range(0, terms.Length / 2).Select(stratum => terms[2 * stratum] - terms[(2 * stratum) + 1])];

    public TailShape ShapeAt(double level) => TailShape.Of(summary.Plain, Kept, level, SmallestResolvedTail);

    public SampleMean Mean(Payoff payoff, double threshold) => SeriesMean(0, payoff, threshold);

    public double VarianceOf(Func<double, double> f) => summary.VarianceOf(f);

    public PayoffEstimate Measure(LocatedTarget target, bool isPlannedFor)
    {
        var (shape, mean) = (target.Shape, SeriesMean(0, target));
        SampleMean? difference = summary.Schema.BiasSeries is { } series ? SeriesMean(series, target) : null;
        var terms = Terms(target);
        var unseenGap = UnseenGap(target, terms);
        var error = double.Hypot(mean.Error, unseenGap / Scenarios);
        var freedom = Freedom([.. Gaps(terms), unseenGap], Scenarios);

        var predicted = shape.Predicted(target.Target.IsStopLoss, Plan.K);
        var bias = BiasAllowance.Of(Plan, findings.IsSmooth ? predicted : null, difference, predicted.Growth, mean.Error);
        var measured = new PayoffEstimate(mean.Value, error, freedom, bias, EffectiveSize([.. WeightsInTail(target)]))
        {
            AtomMass = target.IsExpectation ? 0 : BumpAt(target).MassNear(target.Threshold, shape),
            HasUnresolvedMode = !(findings.IsSmooth && isPlannedFor) && !target.IsExpectation && !target.Target.IsStopLoss
                && BumpAt(target).IsSharpNear(target.Threshold, shape),
            ScenariosBehind = target.IsExpectation && !isPlannedFor && Law.Least < Law.Most ? EffectiveSize(terms) : null,
            Jumps = Jumps.In(Kept, target.Level, SmallestResolvedTail),
            SearchedPaths = summary.PathsBehind(shape.Near.Length),
            LatticeShift = Lattice.Shift(Plan, shape.LatticeStep),
            TopDifference = difference?.Value,
        };
        var perDifference = isPlannedFor ? findings.BiasPerDifference : null;
        return difference is { } seen ? WithoutExpansion(target, measured, seen, perDifference) : measured;
    }

    /// <summary>Weights are reliable only in their own tail, so the probability of the other side is 1 less that.</summary>
    public IEnumerable<SampleMean> LevelMeans(LocatedTarget target)
    {
        var mean = SeriesMean(0, target);
        return [target.IsExpectation || target.OwnPayoff == target.Payoff ? mean : mean with { Value = 1 - mean.Value }];
    }

    public IEnumerable<Warning> MethodWarnings(LocatedTarget target) =>
        !target.ReadsRange && MissesRegion(target) ? [Warning.MissedRegion(target.Target)] : [];

    /// <summary>
    /// One cut weight in the tail moves the estimate by no more than its error, and noise alone can bring it about.
    /// </summary>
    public bool HasManyCutWeights(LocatedTarget target) =>
        WeightsInTail(target).Count(weight => weight == Plan.Proposal!.Limit?.Weight) > 1;

    /// <summary>A weight of half the largest is that of a scenario which is likelier unshifted than under the rest.</summary>
    private bool MissesRegion(LocatedTarget target) =>
        summary.Heaviest(target.Side, target.Threshold) > 0.5 / Proposal.LeastUnshiftedShare || HasManyCutWeights(target);

    private IEnumerable<double> WeightsInTail(LocatedTarget target) => Enumerable.Range(0, Kept.Count)
        .Where(row => Kept.Mean(row) > target.Threshold == (target.Payoff != Payoff.Below)).Select(Kept.Weight);

    /// <summary>
    /// A stratum that straddles the threshold shows no gap if both its scenarios fall short of it, so one such gap is added. For
    /// an indicator it is a near scenario's weight. For a stop-loss payoff it is the largest term, and at least a scale's. Any
    /// other f may have a step anywhere, which shows between neighbouring strata.
    /// </summary>
    private static double UnseenGap(LocatedTarget target, double[] terms) =>
        target.ReadsRange ? Gaps(terms[1..]).Append(0).Max(Math.Abs)
        : target.Target.IsStopLoss ? Math.Max(target.Shape.Scale * target.Shape.NearWeight, terms.Max())
        : target.Shape.NearWeight;

    /// <summary>
    /// Where the tail's shape is a poor guide to the bias, this takes a bound that holds at any law: the noise's reach for a
    /// quantile, and the measured difference for a continuous f. A probability has no such bound.
    /// </summary>
    private PayoffEstimate WithoutExpansion(
        LocatedTarget target, PayoffEstimate measured, SampleMean difference, double? perDifference)
    {
        var shape = target.Shape;
        bool Prefers(double bound) => shape.NoiseToScale > TailShape.HopelessNoiseToScale
            || (shape.NoiseToScale > TailShape.MaxNoiseToScale && bound < measured.Bias.Size);
        if (target.Target.IsProbability) return measured;
        if (target.Target.IsQuantile)
        {
            double? shift = Prefers(shape.NoiseReach * shape.Tail / shape.Scale) ? shape.NoiseReach
                : measured.HasUnresolvedMode ? Math.Min(shape.NoiseReach, MeasuredShift(target.Target.At))
                : null;
            return shift is { } known
                ? measured with { Bias = new(0, false), NoiseShift = known, AllowsForAtom = true }
                : measured;
        }

        var worst = BiasAllowance.PerDifference(Plan.Richardson, BiasAllowance.LeastOrder(Plan.Inner == InnerSampling.Sobol));
        var caution = (perDifference ?? worst) * difference.Error;
        var size = ((perDifference ?? worst) * Math.Abs(difference.Value)) + caution;
        return perDifference is not null || target.ReadsRange || Prefers(size)
            ? measured with { Bias = new(size, false) { Caution = caution }, AtomMass = 0, AllowsForAtom = true }
            : measured;
    }

    /// <summary>
    /// How far noise has moved a quantile, from how much further it moves that of the halves. Beside a feature of any shape,
    /// the shift grows at least as the noise does.
    /// </summary>
    private double MeasuredShift(double level)
    {
        var halves = Distribution.Of([.. Kept.First, .. Kept.Second], [.. Kept.Weights!, .. Kept.Weights!]);
        var further = Math.Abs(halves.Quantile(level) - Distribution.Of(Kept).Quantile(level));
        return BiasAllowance.PerDifference(richardson: false, BiasAllowance.LeastOrder(sobol: false)) * further;
    }

    /// <summary>The kept scenarios' weighted terms.</summary>
    private double[] Terms(LocatedTarget target)
    {
        var indicator = target.Side == Payoff.Below ? Target.Cdf(0) : Target.Exceedance(0);
        var f = (target.Target.IsStopLoss || target.IsExpectation ? target.Target : indicator).Payoff(target.Threshold);
        var (rule, constant) = (summary.Schema.Series[0].Rule, target.ReadsRange ? f(Law.Quantile(0.5)) : 0);
        return [.. Enumerable.Range(0, Kept.Count).Select(row => Kept.Term(row, rule, f, constant))];
    }

    /// <summary>
    /// An ES or an excess with a low threshold is read as any f is, about its value at the median,
    /// so that the weights add little variance.
    /// </summary>
    private SampleMean SeriesMean(int series, LocatedTarget target) =>
        target.IsExpectation ? summary.FunctionMean(series, target.Target)
        : target.ReadsRange ? summary.FunctionMean(series, Target.Expectation(target.Target.Payoff(target.Threshold)))
        : SeriesMean(series, target.Payoff, target.Threshold);

    private SampleMean SeriesMean(int series, Payoff payoff, double threshold)
    {
        var (sum, squaredGaps, scenarios) = summary.Sums(series, payoff, threshold);
        return summary.MeanOf((sum, squaredGaps), scenarios);
    }

    /// <summary>(Σ|w|)² / Σw², scaled from the kept scenarios to all.</summary>
    private double EffectiveSize(double[] weights) => weights.Sum(w => w * w) is > 0 and var squares
        ? Math.Pow(weights.Sum(Math.Abs), 2) / squares * Scenarios / Kept.Count
        : 0;

    private DensityBump BumpAt(LocatedTarget target)
    {
        var nearWeight = target.Shape.NearWeight;
        SampleMean Beyond(double loss) => SeriesMean(summary.Schema.PlainSeries, target.Side, loss);
        double Variance(BumpWindows windows)
        {
            // The kept scenarios can lack the rare heavy ones, which show in how the whole sample's variance grows over a window.
            var ofKept = Kept.Sums(TermRule.Plain, windows.SlopeAt, 0).Squares / Kept.Count / Scenarios;
            var variances = Array.ConvertAll(windows.Cuts, cut => Beyond(cut).Variance);
            var ofAll = windows.Slopes.Select((slope, at) => slope * slope * Math.Abs(variances[at + 1] - variances[at])).Sum();
            return Math.Max(ofKept, ofAll) + windows.Slopes.Sum(slope => Math.Pow(slope * nearWeight / Scenarios, 2));
        }

        return new(Kept, loss => Beyond(loss).Value, nearWeight / Scenarios, Variance);
    }
}
