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
        var rows = new HalfMeans([.. losses.Select((loss, row) => row % 100 == 0 ? loss + 50 : loss)], losses, 0.5);

        // Weights of 1 change nothing, but take the way that sorts.
        var weighted = rows with { Weights = Array.ConvertAll(losses, _ => 1.0) };
        Assert.Equal(Jumps.In(weighted, level, 0), Jumps.In(rows, level, 0));
    }
}
