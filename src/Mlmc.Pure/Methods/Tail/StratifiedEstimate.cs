using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Reads one level of importance-sampled scenarios in strata of two. The gaps within the strata give the variance, and the
/// tail's shape predicts the bias.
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

    /// <summary>All the scenarios, or the opening of a large sample.</summary>
    private HalfMeans Kept => summary.TopLevel;

    /// <summary>Satterthwaite's degrees of freedom for the squared gaps within strata.</summary>
    /// <param name="gaps">Those of some strata.</param>
    /// <param name="scenarios">How many the whole sample has.</param>
    public static double Freedom(double[] gaps, double scenarios) => gaps.Sum(gap => gap * gap) is > 0 and var total
        ? Math.Max(LeastFreedom, 2 / gaps.Sum(gap => Math.Pow(gap * gap / total, 2)) * scenarios / (2 * gaps.Length))
        : double.PositiveInfinity;

    public TailShape ShapeAt(double level) => TailShape.Of(summary.Plain, Kept, level, SmallestResolvedTail);

    public SampleMean Mean(Payoff payoff, double threshold) => SeriesMean(0, payoff, threshold);

    public PayoffEstimate Measure(LocatedTarget target, bool isPlannedFor)
    {
        var (shape, isKink, mean) = (target.Shape, target.Target.IsKink, Mean(target.Payoff, target.Threshold));
        SampleMean? difference = summary.Schema.BiasSeries is { } series
            ? SeriesMean(series, target.Payoff, target.Threshold)
            : null;
        var predicted = shape.Predicted(isKink, Plan.K, findings.Skew);
        var bias = BiasAllowance.Of(Plan, findings.IsSmooth ? predicted : null, difference, predicted.Growth, mean.Error);

        var indicator = target.Side == Payoff.Below ? Target.Cdf(0) : Target.Exceedance(0);
        var f = (isKink ? target.Target : indicator).Payoff(target.Threshold);
        double Term(int row) => summary.Schema.Series[0].Rule.Apply(f, Kept.Mean(row), Kept.First[row], Kept.Second[row]);

        // A stratum that straddles the threshold shows no gap if both its scenarios fall short of it, so one such gap is added.
        // For an indicator it is a near scenario's weight. For a kink it is the largest term, and at least a width's.
        var unseenGap = isKink
            ? Math.Max(shape.Width * shape.NearWeight, Enumerable.Range(0, Kept.Count).Max(row => Kept.Weight(row) * Term(row)))
            : shape.NearWeight;
        var error = double.Hypot(mean.Error, unseenGap / Scenarios);
        double[] gaps = [.. Gaps(Term), unseenGap];
        return new(mean.Value, error, Freedom(gaps, Scenarios), bias, EffectiveSampleSize(target))
        {
            AtomMass = AtomMass(target),
            Jumps = Jumps.In(Kept, target.Level, SmallestResolvedTail),
            SearchedPaths = summary.PathsBehind(shape.Near.Length),
            LatticeShift = Lattice.Shift(Plan, target.Shape.LatticeStep),
            TopDifference = difference?.Value,
        };
    }

    /// <summary>Weights are reliable only in their own tail, so the probability of the other side is 1 less that.</summary>
    public IEnumerable<SampleMean> LevelMeans(LocatedTarget target)
    {
        var mean = Mean(target.Payoff, target.Threshold);
        return [target.OwnPayoff == target.Payoff ? mean : mean with { Value = 1 - mean.Value }];
    }

    public IEnumerable<Warning> MethodWarnings(LocatedTarget target) =>
        MissesRegion(target) ? [Warning.MissedRegion(target.Target)] : [];

    /// <summary>
    /// One cut weight in the tail moves the estimate by no more than its error, and noise alone can bring it about.
    /// </summary>
    public bool HasManyCutWeights(LocatedTarget target) =>
        WeightsInTail(target).Count(weight => weight == Plan.Proposal!.Limit?.Weight) > 1;

    /// <summary>A weight of half the largest is that of a scenario which is likelier unshifted than under the rest.</summary>
    private bool MissesRegion(LocatedTarget target) =>
        summary.Heaviest(target.Side, target.Threshold) > 0.5 / Proposal.UnshiftedShare || HasManyCutWeights(target);

    private IEnumerable<double> WeightsInTail(LocatedTarget target) => Enumerable.Range(0, Kept.Count)
        .Where(row => Kept.Mean(row) > target.Threshold == (target.Side == Payoff.Above)).Select(Kept.Weight);

    /// <summary>With two scenarios in each stratum, the variance of the mean is Σ gap² / J².</summary>
    private SampleMean SeriesMean(int series, Payoff payoff, double threshold)
    {
        var (sum, squaredGaps, scenarios) = summary.Sums(series, payoff, threshold);
        return new(sum / scenarios, Math.Max(0, squaredGaps) / scenarios / scenarios);
    }

    /// <summary>The difference between the two weighted terms of each kept stratum.</summary>
    private double[] Gaps(Func<int, double> term) =>
    [
        .. Enumerable.Range(0, Kept.Count / 2).Select(stratum => 2 * stratum)
            .Select(row => (Kept.Weight(row) * term(row)) - (Kept.Weight(row + 1) * term(row + 1))),
    ];

    /// <summary>(Σw)² / Σw² beyond the threshold, scaled from the kept scenarios to all.</summary>
    private double EffectiveSampleSize(LocatedTarget target)
    {
        var weights = WeightsInTail(target).ToArray();
        return weights.Length == 0 ? 0 : Math.Pow(weights.Sum(), 2) / weights.Sum(w => w * w) * Scenarios / Kept.Count;
    }

    private double AtomMass(LocatedTarget target)
    {
        var nearWeight = target.Shape.NearWeight;
        double Variance(BumpWindows windows)
        {
            var oneMoreGapEach = windows.Slopes.Sum(slope => Math.Pow(slope * nearWeight / Scenarios, 2));
            return (Gaps(row => windows.SlopeAt(Kept.Mean(row))).Sum(gap => Math.Pow(gap, 2)) / Kept.Count / Scenarios)
                + oneMoreGapEach;
        }

        return new DensityBump(
            Kept, loss => SeriesMean(summary.Schema.PlainSeries, target.Side, loss).Value, nearWeight / Scenarios, Variance)
            .MassNear(target.Threshold, target.Shape);
    }
}
