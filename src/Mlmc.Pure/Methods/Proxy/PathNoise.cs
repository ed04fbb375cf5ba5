using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>σ²: the variance of one path, for every row.</summary>
/// <param name="Usual">That of rows with a like proxy. The regression uses it.</param>
/// <param name="Raised">The same, or more where the row's own paths show more. Beliefs and plans use it.</param>
internal sealed record PathNoise(double[] Usual, double[] Raised)
{
    /// <summary>The outermost bins have this many rows, whose two paths each know a normal variance to 9%.</summary>
    private const int OuterBin = 250;

    /// <summary>Like rows count as this many paths against a row's own. The benchmark's uneven-noise needs it.</summary>
    private const double PriorPaths = 4;

    public static PathNoise Of(double[] proxy, RowTally tally)
    {
        var rows = tally.SeenRows;
        Array.Sort(Array.ConvertAll(rows, row => proxy[row]), rows);

        // The bins double in size from both ends. Those that tie in their proxy are one.
        int[] reaches = [0, .. Enumerable.Range(0, 16).Select(step => OuterBin << step).Where(end => end < 0.35 * rows.Length)];
        int[] cuts = [.. reaches, .. reaches.Select(reach => rows.Length - reach).Reverse()];
        double Trust(int row) => Math.Min(tally.Freedom[row], Order.MostBlocks);
        var bins = cuts.Zip(cuts.Skip(1), (start, end) => rows[start..end]).GroupBy(bin => proxy[bin[bin.Length / 2]])
            .Select(tied => (Proxy: tied.Key, Rows: tied.SelectMany(bin => bin).ToArray()))
            .Select(bin => (bin.Proxy, Variance: bin.Rows.Sum(row => Trust(row) * tally.Variance(row)) / bin.Rows.Sum(Trust)))
            .ToArray();
        var curve =
            bins.Length > 1 ? LinearSpline.Interpolate(bins.Select(bin => bin.Proxy), bins.Select(bin => bin.Variance)) : null;

        // An engine may have no noise at all.
        var least = (1e-8 * proxy.PopulationVariance()) + Negligible(proxy);
        var usual = Array.ConvertAll(proxy, value =>
            least + Math.Max(0, curve?.Interpolate(Math.Clamp(value, bins[0].Proxy, bins[^1].Proxy)) ?? bins[0].Variance));
        double Own(int row) => ((PriorPaths * usual[row]) + tally.Squares[row]) / (PriorPaths + tally.Freedom[row]);
        return new(usual, [.. usual.Select((variance, row) => Math.Max(variance, Own(row)))]);
    }

    /// <summary>A variance that is lost in the rounding of some losses, and still above 0.</summary>
    public static double Negligible(double[] losses) => Math.Pow(1e-12 * ArrayStatistics.MaximumAbsolute(losses), 2) + 1e-200;
}
