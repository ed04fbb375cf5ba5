using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Numerics;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Methods.Files;

/// <summary>
/// Reads levels of independent scenarios with weights. Each level's weighted mean estimates its term under the loss's own law,
/// whatever the proposal that it was drawn from. So the levels combine as they do without weights.
/// </summary>
internal sealed class WeightedEstimate : ILossEstimate
{
    /// <summary>The checks of the noise sort their scenarios, so a larger top level is thinned to this many.</summary>
    private const int MostChecked = 4 * TallySchema.KeptScenarios;

    private readonly TallySchema schema;
    private readonly ExternalSample[] levels;
    private readonly WeightTail[] tails;
    private readonly Dictionary<(int Level, bool IsUpper), int[]> outermostRows = [];

    // A VaR and an ES at one level ask the same of the sample, and each answer takes passes over it.
    private readonly Dictionary<double, TailShape> shapes = [];
    private readonly Dictionary<(double Level, double Threshold, Payoff Side), Surroundings> surroundings = [];

    /// <summary>Scenarios of the top level, with weights that average 1 over the whole level.</summary>
    private readonly HalfMeans checkedRows;

    /// <param name="schema">The plan, the targets and each level's rule.</param>
    /// <param name="levels">The files, from the fewest paths to the most.</param>
    public WeightedEstimate(TallySchema schema, ExternalSample[] levels)
    {
        (this.schema, this.levels, tails) = (schema, levels, Array.ConvertAll(levels, WeightTail.Of));
        var grid = schema.KeepsAll
            ? Grid.Exact([.. levels.Select(level => level.Halves)])
            : ExactQuantileGrid.PlaceForWeights(schema, levels);
        var laws = BinnedLaws.Of(schema, grid, levels);
        (Law, Plain) = (laws.Corrected.WithoutDeepDips(), laws.Plain);
        var (top, step) = (levels[^1], ((levels[^1].Count - 1) / MostChecked) + 1);
        var rows = top.Halves.Every(step);
        checkedRows = rows with
        {
            Weights = [.. Enumerable.Range(0, rows.Count).Select(row => top.Count * top.Probability(row * step))],
        };

        // A proposal resolves one tail far better than the other, so only those count in which a VaR needs a density.
        SmallestResolvedTail = schema.Targets.Where(target => target.IsQuantile)
            .Select(target => target.At >= 0.5).Distinct().Select(isUpper => ResolvedTail(0, isUpper))
            .DefaultIfEmpty(0.5).Min();
    }

    public Plan Plan => schema.Plan;

    public Distribution Law { get; }

    /// <summary>The law of the top level's inner means.</summary>
    public Distribution Plain { get; }

    public double SmallestResolvedTail { get; }

    public double? HiddenProbability => null;

    public TailShape ShapeAt(double level) =>
        Remembered(shapes, level, () => TailShape.Of(Plain, checkedRows, level, ResolvedTail(Plan.R - 1, level >= 0.5)));

    public SampleMean Mean(Payoff payoff, double threshold) => OverLevels(Function(payoff, threshold), 0).Mean;

    /// <summary>The top level's uncorrected mean of a payoff, or of the target's own f if it has one.</summary>
    public double PlainMean(Target target, Payoff payoff, double threshold) =>
        SeriesMean(schema.PlainSeries, target.Function is null ? Function(payoff, threshold) : new(target.Payoff(0)), 0).Value;

    /// <summary>The top level's uncorrected mean of a target's payoff, with its variance.</summary>
    public SampleMean PlainMean(LocatedTarget target) => SeriesMean(schema.PlainSeries, target, target.Payoff);

    /// <summary>The top level's mean antithetic difference, if it has halves.</summary>
    public SampleMean? Difference(LocatedTarget target) =>
        schema.BiasSeries is { } series ? SeriesMean(series, target, target.Payoff) : null;

    public double VarianceOf(Func<double, double> f) => OverLevels(new(f), f(Plain.Quantile(0.5))).Variance;

    public PayoffEstimate Measure(LocatedTarget target, bool isPlannedFor)
    {
        var (shape, difference) = (target.Shape, Difference(target));
        var mean = OverLevels(Function(target, target.Payoff), ConstantOf(target));
        var growth = target.IsExpectation ? 2 : shape.Predicted(target.Target.IsStopLoss, Plan.Levels[^1].Inner).Growth;
        var bias = BiasAllowance.Of(Plan, null, difference, growth, mean.Mean.Error);

        // Where losses tie at a quantile, the sample's own variance there can be 0. That of a tail of exactly p is a floor:
        // Σ w² (y − p)² is p × inTail × (1 − p)² over the tail, and (1 − p) × inBody × p² over the rest.
        var (p, ((inTail, inBody), jumps)) = (shape.Tail, Around(target));
        var floor = target.Target.IsQuantile ? p * (1 - p) * (((1 - p) * inTail) + (p * inBody)) : 0;

        // The weight that the sample may lack counts as one more scenario.
        var error = Math.Sqrt(Math.Max(mean.Variance, floor) + (mean.Unseen * mean.Unseen));
        return new(mean.Value, error, mean.Freedom, bias, p / inTail)
        {
            MissableProbability = Interval.Z * Interval.Z * inTail,
            AtomMass = target.IsExpectation ? 0 : AtomMass(target),
            Jumps = jumps,
            SearchedPaths = difference is null ? 0 : (double)shape.Near.Length * Plan.Levels[^1].Inner,
            LatticeShift = Lattice.Shift(Plan, shape.LatticeStep),
            TopDifference = difference?.Value,
        };
    }

    public IEnumerable<SampleMean> LevelMeans(LocatedTarget target) =>
        Enumerable.Range(0, Plan.R).Select(level => SeriesMean(level, target, target.OwnPayoff));

    public IEnumerable<Warning> MethodWarnings(LocatedTarget target) =>
        levels.Where((_, r) => tails[r].IsTooHeavy).Select(level => Warning.UnevenWeights(level.Name))
            .Concat(schema.BiasSeries is null ? [Warning.BiasUnchecked] : []);

    private static LossFunction Function(Payoff payoff, double threshold) => payoff switch
    {
        Payoff.Above => new(loss => loss > threshold ? 1 : 0, threshold),
        Payoff.Below => new(loss => loss <= threshold ? 1 : 0, threshold),
        _ => new(loss => double.MaxNative(loss - threshold, 0), threshold),
    };

    private static LossFunction Function(LocatedTarget target, Payoff payoff) =>
        target.IsExpectation ? new(target.Target.Payoff(0)) : Function(payoff, target.Threshold);

    private static double ConstantOf(LocatedTarget target) =>
        target.IsExpectation ? target.Target.Payoff(0)(target.Threshold) : 0;

    /// <summary>The fewest scenarios at one end that show the tail's scale.</summary>
    private static int[] FindOutermost(ExternalSample level, bool isUpper)
    {
        var (heap, sign, cut) = (new PriorityQueue<int, double>(), isUpper ? 1 : -1, double.NegativeInfinity);
        for (var row = 0; row < level.Count; row++)
        {
            var reach = sign * level.Halves.Mean(row);
            if (reach <= cut) continue;
            heap.Enqueue(row, reach);
            if (heap.Count > MultilevelEstimate.ScenariosForScale) heap.TryDequeue(out _, out cut);
        }

        return [.. heap.UnorderedItems.Select(item => item.Element).Order()];
    }

    private static TValue Remembered<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, Func<TValue> find)
        where TKey : notnull => known.TryGetValue(key, out var value) ? value : known[key] = find();

    private int[] Outermost(int level, bool isUpper) =>
        Remembered(outermostRows, (level, isUpper), () => FindOutermost(levels[level], isUpper));

    private Surroundings Around(LocatedTarget target) => Remembered(
        surroundings,
        (target.Level, target.Threshold, target.Side),
        () => new(
            TypicalWeights(target),
            Jumps.In(checkedRows, target.Level, ResolvedTail(Plan.R - 1, target.Side == Payoff.Above))));

    private double ResolvedTail(int level, bool isUpper) =>
        Math.Clamp(Outermost(level, isUpper).Sum(levels[level].Probability), 1e-14, 0.5);

    /// <summary>
    /// Σw² / Σw on each side of the threshold, at the first level. A side's probability over this is its effective number of
    /// scenarios. A tail that is nearly empty takes the weights of the outermost ones.
    /// </summary>
    private (double InTail, double InBody) TypicalWeights(LocatedTarget target)
    {
        var (level, sign) = (levels[0], target.Side == Payoff.Above ? 1 : -1);
        var outermost = Outermost(0, sign > 0).Min(row => sign * level.Halves.Mean(row));
        var cut = Math.Min(sign * target.Threshold, outermost);
        var (tail, tailSquares, body, bodySquares) = (0.0, 0.0, 0.0, 0.0);
        for (var row = 0; row < level.Count; row++)
        {
            var weight = level.Probability(row);
            if (sign * level.Halves.Mean(row) >= cut) (tail, tailSquares) = (tail + weight, tailSquares + (weight * weight));
            else (body, bodySquares) = (body + weight, bodySquares + (weight * weight));
        }

        var inTail = Math.Max(tailSquares / tail, double.Epsilon);
        return (inTail, body > 0 ? bodySquares / body : inTail);
    }

    /// <summary>Levels are independent, so their variances add.</summary>
    private WeightedMean OverLevels(LossFunction f, double constant) =>
        Plan.Weights.Select((weight, level) => SeriesMean(level, f, constant).Times(weight)).Aggregate((sum, one) => sum + one);

    private SampleMean SeriesMean(int series, LocatedTarget target, Payoff payoff) =>
        SeriesMean(series, Function(target, payoff), ConstantOf(target)).Mean;

    private WeightedMean SeriesMean(int series, LossFunction f, double constant)
    {
        var (level, rule) = schema.Series[series];
        return WeightedMean.Of(levels[level], tails[level], rule, f, constant);
    }

    /// <summary>A window's mass is nearly a compound Poisson variable, whose variance is Σw².</summary>
    private double AtomMass(LocatedTarget target)
    {
        var (rows, scenarios) = (checkedRows, (double)levels[^1].Count);
        var oneScenario = target.Shape.NearWeight / scenarios;
        double Variance(BumpWindows windows)
        {
            var squares = new double[windows.Masses.Length];
            for (var row = 0; row < rows.Count; row++)
            {
                var found = Array.BinarySearch(windows.Cuts, rows.Mean(row));
                var window = (found < 0 ? ~found : found) - 1;
                if (window >= 0 && window < squares.Length) squares[window] += rows.Weight(row) * rows.Weight(row);
            }

            return windows.Slopes.Zip(squares, (slope, sum) =>
                slope * slope * Math.Max(sum / rows.Count / scenarios, oneScenario * oneScenario)).Sum();
        }

        return new DensityBump(rows, Plain.Cdf, oneScenario, Variance).MassNear(target.Threshold, target.Shape);
    }

    private sealed record Surroundings((double InTail, double InBody) Weights, Jumps Jumps);
}
