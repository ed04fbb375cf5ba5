using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Attribution;

/// <summary>One factor's distribution, from a weighted sample of its values.</summary>
internal sealed class FactorLaw
{
    /// <summary>A tail with this effective number of values has none that holds over a tenth of its weight.</summary>
    private const double TrustedValues = 100;

    private readonly double[] sorted;

    // Entry i is the weight of the first i values.
    private readonly double[] below;

    // The values between these places have trusted tails.
    private readonly int lowEnd, median, highEnd;

    /// <param name="values">The sample's values, which are copied.</param>
    /// <param name="weights">The values' weights, or null if they are equal.</param>
    public FactorLaw(double[] values, double[]? weights)
    {
        (sorted, below) = ([.. values], [0, .. weights ?? Enumerable.Repeat(1.0, values.Length)]);
        sorted.AsSpan().Sort(below.AsSpan(1));
        for (var at = 1; at < below.Length; at++) below[at] += below[at - 1];
        median = PlaceOf(0.5);
        (lowEnd, highEnd) = (LastUntrusted(0, 1), LastUntrusted(sorted.Length - 1, -1));
    }

    /// <summary>
    /// The level of a value in the distribution. A value of the sample is at the middle of its own weight, and others lie on the
    /// line between those. So the mean of a rare event's indicator is in the middle too, and not above all of its zeros.
    /// </summary>
    public double LevelOf(double value)
    {
        var next = Math.Min(Distribution.Partition(sorted, value), sorted.Length - 1);
        var (lower, upper) = (sorted[Math.Max(0, next - 1)], sorted[next]);
        var share = upper > lower ? Math.Clamp((value - lower) / (upper - lower), 0, 1) : 0;
        return Portable.Lerp(LevelWithin(lower, 0.5), LevelWithin(upper, 0.5), share);
    }

    public double Quantile(double level) => sorted[PlaceOf(level)];

    /// <summary>
    /// A value's normal score: the standard normal quantile at its level. Far out, one heavy value would leave a gap among the
    /// scores, so there they follow the chord from the median.
    /// </summary>
    public double ScoreOf(double value, double tieShare = 0.5)
    {
        var (end, middle) = (Math.Clamp(value, sorted[lowEnd], sorted[highEnd]), sorted[median]);
        var isTied = Distribution.Partition(sorted, value) is > 1 and var count && sorted[count - 2] == value;
        return value == end || end == middle || isTied
            ? Portable.FittedQuantile(Math.Clamp(LevelWithin(value, tieShare), 1e-9, 1 - 1e-9))
            : Portable.Lerp(ScoreOf(middle), ScoreOf(end), (value - middle) / (end - middle));
    }

    private int PlaceOf(double level) => Math.Clamp(Distribution.Partition(below, level * below[^1]) - 1, 0, sorted.Length - 1);

    /// <summary>The probability below a value, plus a share of that at it.</summary>
    private double LevelWithin(double value, double tieShare) => Portable.Lerp(
        below[Distribution.Partition(sorted, Math.BitDecrement(value))], below[Distribution.Partition(sorted, value)], tieShare)
        / below[^1];

    private int LastUntrusted(int start, int step)
    {
        var (last, sum, squares) = (start, 0.0, 0.0);
        for (var at = start; at != median; at += step)
        {
            var weight = below[at + 1] - below[at];
            (sum, squares) = (sum + weight, squares + (weight * weight));
            if (sum * sum < TrustedValues * squares) last = at;
        }

        return last;
    }
}
