namespace Mlmc.Attribution;

/// <summary>One factor's distribution, from a weighted sample of its values.</summary>
internal sealed class FactorLaw
{
    private readonly double[] sorted;

    // Entry i is the weight of the first i values.
    private readonly double[] below;

    /// <param name="values">They are copied.</param>
    /// <param name="weights">With none, they are equal.</param>
    public FactorLaw(double[] values, double[]? weights)
    {
        (sorted, below) = ([.. values], [0, .. weights ?? Enumerable.Repeat(1.0, values.Length)]);
        sorted.AsSpan().Sort(below.AsSpan(1));
        for (var at = 1; at < below.Length; at++) below[at] += below[at - 1];
    }

    /// <summary>The probability below a value, plus a share of that at it.</summary>
    public double LevelOf(double value, double tieShare) =>
        double.Lerp(below[CountUpTo(Math.BitDecrement(value))], below[CountUpTo(value)], tieShare) / below[^1];

    private int CountUpTo(double value) => Estimation.Distribution.Partition(sorted, value);
}
