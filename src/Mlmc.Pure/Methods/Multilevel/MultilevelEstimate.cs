using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Methods.Multilevel;

/// <summary>Reads levels of independent, equally likely scenarios: the paper's Algorithm 1.</summary>
internal sealed class MultilevelEstimate(TallySummary summary, Findings findings) : ILossEstimate
{
    /// <summary>With fewer scenarios than this in a tail, the gaps between them are too noisy to give its scale.</summary>
    public const double ScenariosForScale = 10;

    public Plan Plan => summary.Plan;

    public Distribution Law => summary.Corrected;

    public double SmallestResolvedTail => SmallestTailAt(0);

    public double? HiddenProbability => null;

    private double Scenarios => Plan.Levels[0].Outer;

    public TailShape ShapeAt(double level) => TailShape.Of(summary.Plain, summary.TopLevel, level, SmallestTailAt(Plan.R - 1));

    public SampleMean Mean(Payoff payoff, double threshold) => OverLevels(level => SeriesMean(level, payoff, threshold));

    public double VarianceOf(Func<double, double> f) => summary.VarianceOf(f);

    public PayoffEstimate Measure(LocatedTarget target, bool isPlannedFor)
    {
        var mean = OverLevels(level => SeriesMean(level, target, target.Payoff));
        SampleMean? difference = summary.Schema.BiasSeries is { } series ? SeriesMean(series, target, target.Payoff) : null;

        // The plan's constants describe the first target's f. Without noise, their bias of 0 holds for every f.
        var isUnplannedJoint = !isPlannedFor && summary.ReadsOutputs(target.Target);
        var constants = (isPlannedFor && findings.IsSmooth) || (findings.Noiseless && !isUnplannedJoint) ? Plan.Constants : null;
        var predicted = target.Shape.Predicted(target.Target.IsStopLoss, Plan.Levels[^1].Inner);
        var growth = target.IsExpectation ? 2 : predicted.Growth;
        var bias = BiasAllowance.Of(Plan, constants, difference, growth, mean.Error);

        // The plan saw only the noise of the outputs' sum. Where their own swamps them, the bias falls as the root of the paths.
        if (isUnplannedJoint && difference is { } last)
            bias = bias with { Size = Math.Max(bias.Size ?? 0, (Math.Abs(last.Value) + (2 * last.Error)) / (Math.Sqrt(2) - 1)) };

        // Where losses tie at a quantile, the sample's own variance there can be 0, so the binomial one is a floor.
        var level = target.Target.At;
        var binomialError = target.Target.IsQuantile ? Math.Sqrt(level * (1 - level) / Scenarios) : 0;
        var error = Math.Max(mean.Error, binomialError);

        // A bias that falls as the root of the paths is that of an atom at a stop-loss payoff's kink. There F̂ itself has no
        // limit, so the first level counts the scenarios.
        var allowsForAtom = target.Target.IsStopLoss && Plan.Alpha <= 0.5;
        var tail = allowsForAtom ? SeriesMean(0, Payoff.Above, target.Threshold).Value : target.Shape.Tail;
        return new(mean.Value, error, double.PositiveInfinity, bias, tail * Scenarios)
        {
            MissableProbability = Interval.Z * Interval.Z * (1 / Scenarios),
            AllowsForAtom = allowsForAtom,
            AtomMass = target.IsExpectation || allowsForAtom ? 0 : AtomMass(target),
            Jumps = Jumps.In(summary.TopLevel, target.Level, SmallestTailAt(Plan.R - 1)),
            SearchedPaths = difference is null ? 0 : summary.PathsBehind(target.Shape.Near.Length),
            LatticeShift = Lattice.Shift(Plan, target.Shape.LatticeStep),
            TopDifference = difference?.Value,
        };
    }

    public IEnumerable<SampleMean> LevelMeans(LocatedTarget target) =>
        Enumerable.Range(0, Plan.R).Select(level => SeriesMean(level, target, target.OwnPayoff));

    public IEnumerable<Warning> MethodWarnings(LocatedTarget target) =>
        summary.Schema.BiasSeries is null && !findings.Noiseless
            ? Warning.About(Plan).Prepend(Warning.BiasUnchecked)
            : Warning.About(Plan);

    private double SmallestTailAt(int level) => Math.Min(0.5, ScenariosForScale / Plan.Levels[level].Outer);

    /// <summary>The levels' means, weighted. Levels are independent, so their variances add.</summary>
    private SampleMean OverLevels(Func<int, SampleMean> ofLevel) =>
        Plan.Weights.Index().Aggregate(new SampleMean(), (sum, level) =>
        {
            var (mean, variance) = ofLevel(level.Index);
            return new(sum.Value + (level.Item * mean), sum.Variance + (level.Item * level.Item * variance));
        });

    private SampleMean SeriesMean(int series, LocatedTarget target, Payoff payoff) =>
        target.IsExpectation ? summary.FunctionMean(series, target.Target) : SeriesMean(series, payoff, target.Threshold);

    private SampleMean SeriesMean(int series, Payoff payoff, double threshold)
    {
        var (sum, squares, scenarios) = summary.Sums(series, payoff, threshold);
        return SampleMean.Of(sum, squares, scenarios);
    }

    /// <summary>The counts in the top level's windows are nearly independent Poisson variables.</summary>
    private double AtomMass(LocatedTarget target)
    {
        double scenarios = Plan.Levels[^1].Outer;
        return new DensityBump(
            summary.TopLevel,
            loss => SeriesMean(summary.Schema.PlainSeries, target.Side, loss).Value,
            1 / scenarios,
            windows => windows.Slopes.Zip(windows.Masses, (slope, mass) => slope * slope * mass).Sum() / scenarios)
            .MassNear(target.Threshold, target.Shape);
    }
}
