using Mlmc.Numerics;

namespace Unit.Kernels;

public sealed class RadixSortTests
{
    /// <summary>The keys have both signs, ties, and neighbours that differ only in their last bits.</summary>
    [Theory]
    [InlineData(100)]
    [InlineData(5000)]
    [InlineData((1 << 20) + 1)]
    public void It_gives_the_order_of_a_comparison_sort(int count)
    {
        var random = new Random(1);
        double Key(int at) => (at % 4) switch
        {
            0 => random.Next(-3, 3),
            1 => 1 + (1e-13 * random.NextDouble()),
            _ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-1060, 1020)),
        };
        double[] given = [.. Enumerable.Range(0, count).Select(Key)], keys = [.. given];
        int[] places = [.. Enumerable.Range(0, count)];
        RadixSort.Sort(keys, places);
        Assert.True(keys.SequenceEqual(given.Order()));
        Assert.True(keys.SequenceEqual(places.Distinct().Select(at => given[at])));
    }
}
