using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class SobolTests
{
    // SciPy's unscrambled points, in sixteenths. It lists them in Gray-code order.
    [Theory]
    [InlineData(0, new[] { 0, 8, 12, 4, 6, 14, 10, 2, 3, 11 })]
    [InlineData(1, new[] { 0, 8, 4, 12, 6, 14, 2, 10, 5, 13 })]
    [InlineData(2, new[] { 0, 8, 4, 12, 10, 2, 14, 6, 15, 7 })]
    public void The_first_points_are_SciPy_s(int dimension, int[] expected) => Assert.Equal(
        expected,
        Enumerable.Range(0, 10)
            .Select(index => SobolSequence.Coordinate(SobolSequence.Table(dimension), (uint)(index ^ (index >> 1))))
            .Select(digits => Enumerable.Range(0, 4).Sum(digit => (int)((digits >> digit) & 1) << (3 - digit))));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(SobolSequence.Dimensions - 1)]
    public void Each_net_has_one_point_in_every_interval(int dimension)
    {
        var nets = Coordinate(dimension).Means(1, 1024, blocks: 1024, net: 512).Chunk(512).ToArray();
        Assert.All(nets, net => Assert.Equal(Enumerable.Range(0, 512), net.Select(u => (int)(u * 512)).Order()));
        Assert.NotEqual(nets[0], nets[1]);
    }

    [Fact]
    public void The_first_two_dimensions_have_one_point_in_every_box()
    {
        var (x, y) = (Coordinate(0).Means(1, 256, 256, net: 256), Coordinate(1).Means(1, 256, 256, net: 256));
        for (var columns = 1; columns <= 256; columns *= 2)
            Assert.Distinct(x.Zip(y, (u, v) => ((int)(u * columns), (int)(v * 256 / columns))));
    }

    [Theory]
    [InlineData(1, 1 << 18)]
    [InlineData(3, 4096)]
    [InlineData(130, 1024)]
    public void A_net_stays_whole_when_it_is_cut_into_slices(int scenarios, int net)
    {
        var source = Paths(draw => Real.Where(draw.Uniform() < 37.0 / net, net, 0));
        Assert.All(source.Means(scenarios, 2 * net, blocks: 2, net, threads: 2), hits => Assert.Equal(37, hits, 1e-6));
    }

    [Theory]
    [InlineData(1000, 1, 64)]
    [InlineData(1001, 3, 100)]
    [InlineData(1024, 2, 512)]
    [InlineData(777, 1, 1)]
    public void A_path_has_the_same_point_however_the_paths_are_cut(int paths, int blocks, int net)
    {
        // Only a tail's extra bits, which are worth less than 2^−32, follow the slices.
        var source = Coordinate(5);
        var points = source.Means(1, paths, blocks: paths, net);
        foreach (var (block, mean) in source.Means(1, paths, blocks, net).Index())
            Assert.Equal(points[(block * paths / blocks)..((block + 1) * paths / blocks)].Average(), mean, Math.ScaleB(1, -32));
    }

    [Fact]
    public void Draws_past_the_last_dimension_are_random()
    {
        var means = Coordinate(SobolSequence.Dimensions).Means(1024, 16, net: 16);
        AssertMean(0.5, means);
        AssertMean(1.0 / 12 / 16, means.Select(mean => Math.Pow(mean - 0.5, 2)));
    }

    [Fact]
    public void Blocks_scenarios_and_levels_are_scrambled_independently()
    {
        const int count = 20_000;
        var source = Paths(draw => draw.Normal());
        var blocks = source.Means(count, 32, blocks: 2, net: 16).Chunk(count).ToArray();
        var nextLevel = source.Means(count, 16, net: 16, stream: Main with { Level = 2 });
        double[][] others = [blocks[1], blocks[0][1..], nextLevel];
        Assert.All(others, other => AssertIndependent(Standardized(blocks[0]), Standardized(other)));

        static double[] Standardized(double[] values)
        {
            var deviation = values.StandardDeviation();
            return Array.ConvertAll(values, value => value / deviation);
        }
    }

    [Fact]
    public void A_net_is_unbiased_and_has_the_variance_of_Owen_s_scrambling()
    {
        AssertMean(Math.E, Paths(draw => Real.Exp(draw.Normal() + draw.Normal())).Means(20_000, 16, net: 16));

        // One independent uniform point in each of n intervals gives 1/(12·n³). A mere digital shift gives 1/(12·n²).
        AssertMean(1 / (12 * Math.Pow(16, 3)), Coordinate(0).Means(20_000, 16, net: 16).Select(mean => Math.Pow(mean - 0.5, 2)));
    }

    private static ISource Coordinate(int dimension) =>
        Paths(draw => Enumerable.Range(0, dimension + 1).Select(_ => draw.Uniform()).ToArray()[^1]);
}
