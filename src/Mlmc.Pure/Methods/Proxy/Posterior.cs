using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// What the paths so far say about one target. It guides the plans, and the estimate doesn't rest on its being right.
/// </summary>
/// <param name="Target">The target.</param>
/// <param name="Laws">Each row's possible losses.</param>
/// <param name="Place">Where the target lies among them.</param>
/// <param name="Statistic">The target's statistic, in the unit of the loss.</param>
/// <param name="TableError">The table's own error, in that unit.</param>
/// <param name="Spread">The deviation of the loss.</param>
internal sealed record Posterior(
    TableTarget Target, RowLaws Laws, TablePlace Place, double Statistic, double TableError, double Spread)
{
    /// <summary>The place is an average over this many possible tables.</summary>
    public const int Tables = 4;

    /// <summary>
    /// In one round, the tail's scale falls to no less than this share of what it was.
    /// So it stays above 0 at an atom, as in the benchmark's cap2.4.
    /// </summary>
    public const double MostNarrowing = 0.01;

    /// <summary>A far row of a pool lies this many of its own bandwidths away, where its score is still nearly certain.</summary>
    private const double FarBandwidths = 3;

    /// <summary>Rows with no weight still get a fit, which single precision can hold.</summary>
    private const double LeastImportance = 1e-6;

    /// <summary>The deviation of the statistic over the possible tables.</summary>
    public double Deviation { get; private init; }

    public double Threshold => Place.Threshold;

    public double Scale => Place.Scale;

    /// <summary>D: the change in the sum of the rows' scores that moves the statistic by 1.</summary>
    public double Slope => Target.SlopeAt(Place);

    /// <summary>The target's own unit, for each unit of loss.</summary>
    public double Unit => Target.Unit(Slope);

    /// <summary>
    /// The share of the usual step that counts as error. Toward the median a density may rise or fall, so on a pool, which
    /// smooths most, an indicator's share is at least twice the tail's probability.
    /// The benchmark's life needs that at its median.
    /// </summary>
    public double StepDoubt =>
        Math.Max(BandEstimate.StepDoubt, Target is { IsOnPool: true, IsStopLoss: false } ? 2 * Target.SeenTail(Place) : 0);

    /// <summary>The variance of one path, in the rows whose proxies are nearest to the threshold.</summary>
    public double NoiseNearThreshold
    {
        get
        {
            var gaps = Array.ConvertAll(Laws.Proxy, value => Math.Abs((Target.Sign * value) - Threshold));
            var reach = ArrayStatistics.OrderStatisticInplace([.. gaps], Math.Min(gaps.Length, RoundSchedule.TrainingRows / 2));
            return Enumerable.Range(0, gaps.Length).Where(row => gaps[row] <= reach).Average(Laws.Noise.ToPlanFor);
        }
    }

    /// <summary>The step that smoothing usually adds to the statistic. It is exact for an exponential tail.</summary>
    public double UsualStep(double bandwidth)
    {
        var nearShare = Target.IsStopLoss && Place.Tail > 0.5 ? Target.SeenTail(Place) / Place.Tail : 1;
        return bandwidth * bandwidth / (2 * Math.Max(Scale, bandwidth)) * nearShare;
    }

    /// <param name="target">The target.</param>
    /// <param name="laws">Each row's possible losses.</param>
    /// <param name="earlierScale">The tail's scale as it was last seen.</param>
    /// <param name="numbers">Random numbers for drawing the tables.</param>
    /// <param name="hasFirstRule">Whether the table's error comes from one drawn table alone.</param>
    public static Posterior Of(
        TableTarget target, RowLaws laws, double earlierScale, KeyedNumbers numbers, bool hasFirstRule = false)
    {
        var tables = laws.Draw([.. Enumerable.Range(0, laws.Count)], Tables, numbers);
        var places = Array.ConvertAll(tables, target.PlaceIn);
        var least = Math.Max(MostNarrowing * earlierScale, Math.Sqrt(PathNoise.Negligible(laws.Proxy)));
        var scale = Math.Max(places.Average(one => one.Scale), least);
        TablePlace place = new(
            places.Average(one => one.Threshold), scale, places.Average(one => one.Tail), places.Average(one => one.RowsBeyond),
            places.Average(one => one.Weight));
        var statistics = target.Target.IsQuantile
            ? Array.ConvertAll(places, one => one.Threshold)
            : Array.ConvertAll(tables, table => target.StatisticOf(table, target.SlopeAt(place)));

        // One small table may have no row beyond the average threshold, and its error of 0 would set a far too tight goal.
        var tableError = tables.Take(hasFirstRule ? 1 : Tables).Average(table => target.TableErrorOf(table, place));
        return new(target, laws, place, statistics.Average(), tableError, new TableLosses(tables[0], target.Weights).Deviation)
        {
            Deviation = statistics.StandardDeviation(),
        };
    }

    /// <summary>The variance by which the regression may miss a row. Rows that are far from mattering may fit badly.</summary>
    public Func<int, double> AllowedMisfit()
    {
        var typical = Laws.Misfit.TypicalVariance(Scale);
        return row => (Threshold - (Target.Sign * Laws.Proxy[row])) / 4 is var gap && (gap > 0 || !Target.IsStopLoss)
            ? typical + (gap * gap)
            : typical;
    }

    /// <summary>How much a row counts in a fit: less than fully if it is lighter than those near the threshold.</summary>
    public double ImportanceOf(int row) => Math.Clamp(Target.WeightOf(row) / Place.Weight, LeastImportance, 1);

    /// <summary>
    /// Whether the proxy puts a row beyond the threshold, and the row is heavier than those near it. Such a row is unlike the
    /// others, so their misfit says little about its own. The benchmark's vendor with shifted weights needs it.
    /// </summary>
    public bool IsHeavyInTail(int row) => Target.WeightOf(row) > Place.Weight && Target.Sign * Laws.Proxy[row] > Threshold;

    /// <summary>
    /// A row's own bandwidth. On a pool it grows with the row's distance from the threshold, as fewer paths confirm that.
    /// </summary>
    public double BandwidthOf(int row, double bandwidth) =>
        Target.IsOnPool
            ? Math.Max(bandwidth, Math.Min(Math.Abs(Laws.MeanOf(row) - Threshold) / FarBandwidths, Scale))
            : bandwidth;

    /// <summary>How far the rows have moved past the threshold since an earlier posterior, in the unit of the loss.</summary>
    public double MoveSince(Posterior earlier) =>
        Math.Abs(Threshold - earlier.Threshold) + (Math.Abs(Place.Tail - earlier.Place.Tail) * Scale / Target.SeenTail(Place));

    /// <summary>The step that smoothing is expected to add to the statistic.</summary>
    public double ExpectedStep(double bandwidth)
    {
        var (score, sum) = (new SmoothedScore(Target.IsStopLoss, Threshold), 0.0);
        Span<NormalPart> buffer = stackalloc NormalPart[MisfitLaw.MostParts];
        for (var row = 0; row < Laws.Count; row++)
        {
            var parts = Laws.Of(row, buffer);
            sum += Target.WeightOf(row) * (score.MeanOf(parts, bandwidth) - score.MeanOf(parts, 0));
        }

        return sum / Slope;
    }

    /// <summary>The probability that a row's signed loss is beyond some threshold.</summary>
    public double ChanceBeyond(int row, double threshold) =>
        new SmoothedScore(IsStopLoss: false, threshold).MeanOf(Laws.Of(row, stackalloc NormalPart[MisfitLaw.MostParts]), 0);

    /// <summary>What is lost, on average, by taking a row's weighted and smoothed score as known.</summary>
    public double RiskOf(int row, double bandwidth)
    {
        var mean =
            new SmoothedScore(Target.IsStopLoss, Threshold)
                .MeanOf(Laws.Of(row, stackalloc NormalPart[MisfitLaw.MostParts]), bandwidth);
        return Target.WeightOf(row) * (Target.IsStopLoss ? mean : Math.Max(0, Math.Min(mean, 1 - mean)));
    }

    /// <summary>
    /// The mean of a row's score at some centre, and the score's variance with and without the noise of the row's paths.
    /// </summary>
    /// <param name="row">The row.</param>
    /// <param name="paths">The paths that it gets.</param>
    /// <param name="bandwidth">b: the smoothing bandwidth.</param>
    /// <param name="centre">The score's threshold.</param>
    public (double Mean, double Measured, double Outer) ScoreOf(int row, long paths, double bandwidth, double centre)
    {
        var parts = Laws.Of(row, stackalloc NormalPart[MisfitLaw.MostParts]);
        var score = new SmoothedScore(Target.IsStopLoss, centre);
        var noise = Math.Min(Laws.Noise.Raised[row] / Laws.Tally.Gains.Worth(paths), 0.875 * bandwidth * bandwidth);
        var mean = score.MeanOf(parts, bandwidth);
        return (mean, score.VarianceOf(parts, bandwidth, noise, mean), score.VarianceOf(parts, bandwidth, 0, mean));
    }
}
