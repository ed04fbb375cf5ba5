using Mlmc.Estimation;
using Mlmc.Samples;

namespace Unit.Results;

/// <summary>The short cuts that large files take change no bit.</summary>
public sealed class LargeFileTests
{
    [Theory]
    [InlineData(0.995, 9)]
    [InlineData(0.01, 9)]
    [InlineData(0.5, 9)]
    [InlineData(0.7, 9)]
    [InlineData(0.995, 2)]
    public void A_tail_is_read_alike_without_sorting_the_body(double level, double cap)
    {
        var losses = Array.ConvertAll(Simulated.Normals(140_000, new(1)), loss => Math.Min(loss, cap));
        var rows = new HalfMeans(losses, losses, 0.5);
        Assert.Equal(Distribution.Of(rows).Around(level), PartialSort.Around(rows, rows.Mean, level));
    }
}
