using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Methods.Proxy;
using Mlmc.Numerics;

namespace Mlmc.Methods.Changes;

/// <summary>
/// The change in a table's VaR or ES. Every row that may decide it in any variant is run, and the two halves of its paths count
/// as two scenarios of one stratum.
/// </summary>
internal static class TableChange
{
    /// <summary>A row's paths come in this many blocks: two halves of four quarters each.</summary>
    public const int Blocks = 8;

    /// <summary>In bandwidths: a quarter's noise and its smoothing come to 2.8, and the band reaches 2.5 times as far.</summary>
    private const double Reach = 7;

    /// <summary>A row joins the band if this many of its posterior deviations reach it.</summary>
    private const double Deviations = 2.5;

    /// <summary>The band reaches so many rows to each side at least, and they show how the rows' own changes scatter.</summary>
    private const int LeastNear = 16;

    /// <summary>The rows to run, all with equal paths, and the bandwidth in normal scores. It is empty if too dear.</summary>
    /// <param name="variants">Each variant's posterior about the target.</param>
    /// <param name="problem">Gives τ and any shared paths.</param>
    /// <param name="worth">The paths are doubled for as long as they cost no more than this.</param>
    /// <param name="most">The most that the paths may cost.</param>
    public static BandSample Plan(Posterior[] variants, TableProblem problem, double worth, double most)
    {
        var pathNoise = variants.Max(one => Math.Sqrt(one.NoiseNearThreshold) / SlopeOf(one));
        var widest = PairedSample.BandwidthFor(problem.Table.Rows / variants[0].Place.Weight);
        var bands = Array.ConvertAll(variants, BandOf);
        BandSample With(long paths)
        {
            var bandwidth = Math.Clamp(pathNoise * Math.Sqrt(2.0 / paths), 1e-9, widest);
            int[] rows = [.. bands.SelectMany(band => band(pathNoise * Math.Sqrt(2.0 / paths))).Distinct().Order()];
            return new(
                bandwidth, rows, Array.ConvertAll(rows, _ => 1.0), Array.ConvertAll(rows, _ => paths),
                [.. Enumerable.Range(0, rows.Length)]);
        }

        // Pairs of paths may be antithetic, so a block has at least two.
        var needed =
            (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp(2 * Math.Pow(pathNoise / widest, 2), 2 * Blocks, 1e9));
        var plan = With(Math.Min(needed, problem.MostPaths));
        bool Fits(BandSample band, double cost) =>
            band.Paths[0] <= problem.MostPaths && BandPlanner.CostOf(band, problem.Tau) <= cost;
        while (With(2 * plan.Paths[0]) is var finer && Fits(finer, Math.Min(worth, most))) plan = finer;
        return Fits(plan, most) && 4 * plan.Paths[0] >= needed ? plan : new(0, [], [], [], []);
    }

    /// <param name="band">What was planned.</param>
    /// <param name="first">The base's posterior after the round, and its result in a row.</param>
    /// <param name="second">The same for the variant.</param>
    /// <param name="sharedPaths">The size of the engine's one set of paths, if it has only one.</param>
    public static Interval Read(
        BandSample band,
        (Posterior Posterior, Func<int, RowResult> Of) first,
        (Posterior Posterior, Func<int, RowResult> Of) second,
        int? sharedPaths)
    {
        var (target, rows) = (first.Posterior.Target, band.Rows);
        double[][] Quarters(Func<int, RowResult> of)
        {
            var blocks = Array.ConvertAll(rows, row => of(row).Values!.Chunk(of(row).Values!.Length / Blocks).ToArray());
            return [.. Enumerable.Range(0, 4).Select(at =>
                blocks.SelectMany(own => new[] { own[at].Average(), own[at + 4].Average() }).ToArray())];
        }

        double MassBeyond(Posterior one) => target.IsStopLoss ? 0 : Enumerable.Range(0, target.Size).Except(rows)
            .Where(row => one.Laws.MeanOf(row) > one.Threshold).Sum(target.WeightOf) / target.Size;

        double[][][] quarters = [Quarters(first.Of), Quarters(second.Of)];
        double[] masses = [.. rows.SelectMany(row => Enumerable.Repeat(target.WeightOf(row) / target.Size / 2, 2))];
        PairedSample sample = new(quarters, masses, band.Bandwidth)
        {
            MassesBeyond = [MassBeyond(first.Posterior), MassBeyond(second.Posterior)],
            Sign = target.Sign,
        };

        // The VaR is read at the middle of its own row.
        var tail = target.WeightInTail / target.Size;
        var read = target.IsStopLoss ? target.Target : Target.ValueAtRisk(target.Sign > 0 ? 1 - tail : tail);
        var interval = Contrast.Change.In(sample, read);
        var scatter = target.IsStopLoss ? 0 : Scatter(first.Posterior, second.Posterior, quarters, band.Bandwidth);
        var inLoss = band.Bandwidth * SlopeOf(first.Posterior);
        return interval with
        {
            StandardError = double.Hypot(interval.StandardError, Math.Sqrt(scatter)),
            SetError = sharedPaths is { } size
                ? SetError.OfChange(rows, new(first.Posterior, inLoss, first.Of), new(second.Posterior, inLoss, second.Of), size)
                : null,
        };
    }

    /// <summary>The loss for each unit of the normal score, at the threshold.</summary>
    private static double SlopeOf(Posterior one) => one.Target.SeenTail(one.Place) is var tail
        ? one.Scale * Portable.NormalDensity(Portable.NormalQuantile(tail)) / tail
        : 0;

    /// <summary>From the noise of half a row's paths, in normal scores, to the rows that may then decide the target.</summary>
    private static Func<double, IEnumerable<int>> BandOf(Posterior posterior)
    {
        var (target, score) = (posterior.Target, Portable.NormalQuantile(posterior.Place.Tail));
        var moments = Enumerable.Range(0, target.Size).Select(posterior.Laws.MomentsOf).ToArray();
        var sorted = new TableLosses(Array.ConvertAll(moments, one => one.Mean), target.Weights).Sorted();
        double LossAt(double move) => sorted.Values[Math.Clamp(
            sorted.PlaceOf(target.Size * Portable.NormalCdf(score + move)) - (Math.Sign(move) * LeastNear), 0, target.Size - 1)];
        return noise =>
        {
            var reach = (Reach * noise) + 1e-9;
            var (low, high) = (LossAt(reach), target.IsStopLoss ? double.PositiveInfinity : LossAt(-reach));
            return Enumerable.Range(0, target.Size).Where(row =>
                Deviations * Math.Sqrt(moments[row].Variance) >= Math.Max(low - moments[row].Mean, moments[row].Mean - high));
        };
    }

    /// <summary>
    /// The variance by which one order statistic's change differs from the smoothed one. Ranks wander as a random walk, which
    /// gives the factors.
    /// </summary>
    private static double Scatter(Posterior first, Posterior second, double[][][] quarters, double bandwidth)
    {
        double Mean(int variant, int run) => first.Target.Sign * quarters[variant].Average(quarter => quarter[run]);
        double Change(int run) => Mean(1, run) - Mean(0, run);
        double Loss(int row) => (Mean(0, 2 * row) + Mean(1, 2 * row) + Mean(0, (2 * row) + 1) + Mean(1, (2 * row) + 1)) / 4;

        var gap = (first.Place.Weight / first.Slope / 2) + (second.Place.Weight / second.Slope / 2);
        var smoothedRows = Math.Sqrt(2) * bandwidth * SlopeOf(first) * first.Slope / first.Place.Weight;
        var centre = (first.Threshold + second.Threshold) / 2;
        int[] near = [.. Enumerable.Range(0, quarters[0][0].Length / 2).OrderBy(row => Math.Abs(Loss(row) - centre))
            .Take((int)Math.Max(4 * smoothedRows, 2 * LeastNear))];
        var (loss, change) = (near.Average(Loss), near.Average(row => (Change(2 * row) + Change((2 * row) + 1)) / 2));
        var slope = near.Sum(row => (Loss(row) - loss) * (Change(2 * row) + Change((2 * row) + 1)) / 2)
            / (near.Sum(row => Math.Pow(Loss(row) - loss, 2)) + double.Epsilon);

        // The halves' noises are independent, so the product of their residuals shows a row's own change about the line.
        double Residual(int row, int half) => Change((2 * row) + half) - change - (slope * (Loss(row) - loss));
        var products = Moments.Of(Array.ConvertAll(near, row => Residual(row, 0) * Residual(row, 1))).SampleMean;
        var own = Math.Max(products.Value, 0) + products.Error;
        return (0.23 * smoothedRows * Math.Pow(slope * gap, 2))
            + Math.Min(own, Math.Min(0.8 * Math.Sqrt(own) * gap, 0.46 * smoothedRows * gap * gap));
    }
}
