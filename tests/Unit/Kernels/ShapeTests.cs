using Mlmc;
using Mlmc.Compilation;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class ShapeTests
{
    [Theory]
    [InlineData(1, 10_000_000, 1)]
    [InlineData(10, 10_000_000, 1)]
    [InlineData(10, 10_000_000, 2)]
    [InlineData(129, 100_000, 4)]
    [InlineData(8192, 1, 1)]
    public void Any_shape_fills_the_lanes_and_has_work_for_many_cores(int scenarios, long paths, int blocks)
    {
        var slicing = new Slicing(paths, blocks);
        var tiles = slicing.Tiles(new InnerRequest(Main, 0, scenarios, [], blocks, paths, 0, 1), 0, scenarios);
        var lengths = tiles.ConvertAll(tile => Enumerable.Range(tile.FirstSlice, tile.Copies).Select(slicing.Length).ToArray());
        Assert.Equal(scenarios * paths, tiles.Zip(lengths, (tile, slices) => tile.Width * slices.Sum()).Sum());
        Assert.InRange(lengths.Sum(slices => slices.Max()) * Routine.Lanes, scenarios * paths, 1.02 * scenarios * paths);
        Assert.InRange(tiles.Count, 64, int.MaxValue);
    }

    [Fact]
    public void Ten_scenarios_of_ten_million_paths_have_the_same_bits_on_any_number_of_threads()
    {
        const int paths = 10_000_000;
        var source = BuiltInModel.Create("gaussian").Model.Source();
        var means = source.Means(10, paths);
        Assert.Equal(means, source.Means(10, paths, threads: 2));
        Assert.Equal(means, source.Means(10, paths, threads: 7));
        foreach (var (loss, mean) in Streams.OuterNormals(Main, 0, 10, 1).Zip(means))
            Assert.Equal(loss, mean, Tolerance / Math.Sqrt(paths));
    }

    [Fact]
    public void Uneven_blocks_average_their_own_paths_and_no_more()
    {
        var means = Paths(draw => Real.Where(draw.Uniform() < 0.5, 1, 0)).Means(20, 1003, blocks: 3).Chunk(20);
        foreach (var (block, paths) in means.Zip([334, 334, 335]))
            Assert.All(block, mean => Assert.Equal(Math.Round(mean * paths), mean * paths, 1e-9));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_loss_that_is_not_finite_names_its_first_scenario(int threads)
    {
        var stream = new StreamId(Seed: 42, Stage: 2, Level: 3);
        var first = 5000 + Array.FindIndex(Streams.OuterNormals(stream, 5000, 4096, 1), x => x > 2.5);
        var source = NestedModel.Create(draw => draw.Normal(), (x, draw) => Real.Log(2.5 - x) + draw.Normal()).Source();
        var failure = Assert.Throws<RunFailedException>(
            () => source.Means(4096, 4, threads: threads, first: 5000, stream: stream));
        Assert.Contains($"not finite at level 3, scenario {first} of the pilot's stage 2, with seed 42.", failure.Message);
    }

    [Fact]
    public void A_cancelled_request_stops()
    {
        var request = new InnerRequest(Main, 0, 1, [], 1, 1L << 20, 0, 2);
        Assert.Throws<OperationCanceledException>(() => Paths(draw => draw.Normal()).Sample(request, new(canceled: true)));
    }

    [Fact]
    public void Too_many_paths_are_refused() =>
        Assert.Contains("2^40", Assert.Throws<InvalidInputException>(() => Paths(_ => 0).Means(1, (1L << 40) + 1)).Message);
}
