using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Bounds what a few wild rows can do to a fit or a plan, as when an engine writes 999999 for a path that failed. No estimate is
/// clipped by it.
/// </summary>
internal static class OutlierBound
{
    /// <summary>Up to ten rows may be wild, but no more than one in 200, which leaves a small table its tail.</summary>
    private const int MostWild = 10, RowsForEach = 200;

    /// <summary>
    /// The upper bound. It lies as far beyond the last ordinary value as that value lies beyond the median, so normal values
    /// never reach it. There is no bound where nearly all values tie, as the others are then all that there is to learn.
    /// </summary>
    public static double Above(IEnumerable<double> values)
    {
        double[] all = [.. values];
        var wild = Math.Clamp(all.Length / RowsForEach, 1, MostWild);
        var (last, median) = (ArrayStatistics.OrderStatisticInplace(all, all.Length - wild), ArrayStatistics.MedianInplace(all));
        return last > median ? last + (last - median) : double.PositiveInfinity;
    }

    public static double Below(IEnumerable<double> values) => -Above(values.Select(value => -value));
}
