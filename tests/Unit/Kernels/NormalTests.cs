using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Numerics;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class NormalTests
{
    private const int Count = 1 << 17;

    private static readonly ISource Inner = Paths(draw => draw.Normal());

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 1)]
    [InlineData(3, 0)]
    [InlineData(4, 3)]
    [InlineData(6, 15)]
    public void Normals_have_the_right_moments(int power, double moment)
    {
        AssertMean(moment, Paths(draw => Real.Pow(draw.Normal(), power)).Means(1024, 8192));
        AssertMean(moment, Streams.OuterNormals(Main, 0, Count, 4).Select(z => Math.Pow(z, power)));
    }

    // The fit changes at 3.3 deviations, so thresholds stand on both sides of that.
    [Theory]
    [InlineData(-4.5)]
    [InlineData(-3.4)]
    [InlineData(-3.2)]
    [InlineData(1)]
    [InlineData(3.2)]
    [InlineData(3.4)]
    [InlineData(4.5)]
    public void Normals_have_the_right_tails(double threshold)
    {
        const int scenarios = 1024, paths = 32768;
        var tail = Normal.CDF(0, 1, -Math.Abs(threshold));
        var share = Paths(draw => Real.Where(draw.Normal() / threshold > 1, 1, 0)).Means(scenarios, paths).Average();
        Assert.Equal(tail, share, Tolerance * Math.Sqrt(tail * (1 - tail) / scenarios / paths));
    }

    [Fact]
    public void Uniforms_fill_equal_cells_equally()
    {
        const int cells = 256;
        var outer = NestedModel.Create(draw => draw.Uniform(), (uniform, _) => uniform).Source();
        var inner = Paths(draw => draw.Uniform());
        double[][] samples = [Streams.OuterUniforms(Main, 0, Count), inner.Means(Count), outer.Means(Count)];
        foreach (var sample in samples)
        {
            var counts = sample.CountBy(uniform => (int)Math.Floor(uniform * cells)).ToDictionary();
            var chiSquare = counts.Values.Sum(count => Math.Pow(count - (Count / cells), 2)) / (Count / cells);
            Assert.Equal(Enumerable.Range(0, cells), counts.Keys.Order());
            Assert.Equal(cells - 1, chiSquare, Tolerance * Math.Sqrt(2 * (cells - 1)));
        }
    }

    [Fact]
    public void A_normal_is_the_quantile_of_its_uniform_and_the_tails_are_finer_than_a_word()
    {
        var (uniforms, normals) = (Paths(draw => draw.Uniform()).Means(Count), Inner.Means(Count));
        Assert.Equal(uniforms.Select(Portable.FittedQuantile), normals);

        var inTails = uniforms.Where(uniform => Math.Min(uniform, 1 - uniform) < 1.0 / 2048).ToArray();
        AssertMean(1.0 / 12, inTails.Select(uniform => Math.Pow((Math.ScaleB(uniform, 32) % 1) - 0.5, 2)));
    }

    [Theory]
    [InlineData(2, 0, 1, 0)]
    [InlineData(0, 0, 1, 0)]
    [InlineData(-1, 0, 1, 0)]
    [InlineData((1L << 32) + 1, 0, 1, 0)]
    [InlineData(1, 1, 1, 0)]
    [InlineData(1, 4095, 1, 0)]
    [InlineData(1, 0, 2, 0)]
    [InlineData(1, 0, 33, 0)]
    [InlineData(1, 0, 1, 1)]
    [InlineData(1, 0, 1, 128)]
    [InlineData(2, 0, 1, 1)]
    public void Adjacent_seeds_stages_levels_and_scenarios_are_independent(long seed, int stage, int level, long first)
    {
        var other = new StreamId(seed, stage, level);
        AssertIndependent(Streams.OuterNormals(Main, 0, Count, 1), Streams.OuterNormals(other, first, Count, 1));
        AssertIndependent(Inner.Means(Count), Inner.Means(Count, first: first, stream: other));
    }

    [Fact]
    public void The_factors_paths_and_uniform_of_a_scenario_are_independent()
    {
        const int count = Count / 4;
        double[][] rows =
        [
            .. Streams.OuterNormals(Main, 0, count, 5).Chunk(count),
            .. Inner.Means(count, 2, blocks: 2).Chunk(count),
            [.. Streams.OuterUniforms(Main, 0, count).Select(Portable.NormalQuantile)],
        ];
        for (var row = 0; row < rows.Length; row++)
            Assert.All(rows[..row], earlier => AssertIndependent(earlier, rows[row]));
    }

    // Any draw that two paths, slices or steps shared would add to the variance.
    [Theory]
    [InlineData(1, 7)]
    [InlineData(3, 300)]
    [InlineData(9, 10)]
    public void The_variance_of_a_mean_falls_with_every_draw(int draws, int paths)
    {
        var source = Paths(draw => Enumerable.Range(0, draws).Aggregate((Real)0, (sum, _) => sum + draw.Normal()));
        AssertMean((double)draws / paths, source.Means(Count / 4, paths).Select(mean => mean * mean));
    }
}
