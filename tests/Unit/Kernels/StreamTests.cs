using Mlmc;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Kernels;
using Mlmc.Numerics;
using Mlmc.Randomness;
using Mlmc.Requests;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public unsafe class StreamTests
{
    // The counter, the key and the output, each with its first word lowest.
    [Theory]
    [InlineData(0UL, 0UL, 0UL, 0xe169c58d_6627e8d5, 0x9b00dbd8_bc57ac4c)]
    [InlineData(ulong.MaxValue, ulong.MaxValue, ulong.MaxValue, 0x41c83b0e_408f276d, 0x6d5451fd_a20bc7c6)]
    [InlineData(0x85a308d3_243f6a88, 0x03707344_13198a2e, 0x299f31d0_a4093822, 0x94fdcceb_d16cfe09, 0x24126ea1_5001e420)]
    public void Philox_gives_its_published_vectors(ulong low, ulong high, ulong key, ulong first, ulong second)
    {
        Assert.Equal((first, second), Philox.Words((long)key, new Counter(low, high)));
        foreach (var backend in Backends)
        {
            var (streams, words) = (new WordRows(DrawCode.For(backend)), new RowBuffer(4));
            streams.SetSeed((long)key);
            streams.Aim(77, 1, new Counter(low, high));
            streams.Generate(0, words.Bits(0));
            Assert.Equal((first, second), (Pair(0), Pair(2)));

            ulong Pair(int row) => (uint)words.Bits(row)[77] | (words.Bits(row + 1)[77] << 32);
        }
    }

    // Stored samples rely on this. If it has to change, Streams.Version changes with it.
    [Theory]
    [InlineData(0, "c712ca22d5805cb7")]
    [InlineData(32, "deed3810612d692a")]
    public void A_seed_gives_the_same_bits_on_every_instruction_set_and_in_every_release(long net, string expected) =>
        Assert.All(Backends, backend =>
        {
            var means = TracedSource.Compile(BuiltInModel.Create("life").Model, backend).Means(131, 64, blocks: 2, net);
            var hash = means.Aggregate(default(StableHash), (sum, mean) => sum.With(BitConverter.DoubleToUInt64Bits(mean)));
            Assert.Equal((1, expected), (Streams.Version, hash.ToString()));
        });

    [Fact]
    public void The_fastest_backend_is_compiled_and_every_backend_passes_its_check()
    {
        Assert.NotSame(Backend.Interpreted, Backend.Best);
        Assert.All(Backends[1..], backend => Assert.True(SelfCheck.Passes(backend)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(64)]
    public void A_scenario_has_the_same_means_in_any_company(long net)
    {
        var source = BuiltInModel.Create("life").Model.Source();
        var together = source.Means(203, 1001, blocks: 3, net, threads: 2);
        foreach (var scenario in new[] { 0, 127, 128, 202 })
        {
            double[] expected = [together[scenario], together[203 + scenario], together[406 + scenario]];
            Assert.Equal(expected, source.Means(1, 1001, blocks: 3, net, first: scenario));
        }
    }

    [Fact]
    public void Scenarios_past_32_bits_have_streams_of_their_own()
    {
        long[] starts = [0, (1L << 31) - 2, (1L << 32) - 2, 1L << 33, 1L << 49, Counter.ScenarioLimit - 6];
        var traced = Paths(draw => draw.Normal());
        var spare = ScalarModel.Create(_ => 0, (_, draw) => draw.Random.NextDouble()).Source();
        Assert.Distinct(starts.SelectMany(first => (double[])[
            .. Streams.OuterNormals(Main, first, 6, 2),
            .. Streams.OuterUniforms(Main, first, 6),
            .. traced.Means(6, first: first),
            .. traced.Means(6, net: 1, first: first),
            .. spare.Means(6, first: first)]));
        Assert.Distinct(starts.Append(-1).Select(index => Streams.Derive(Main, index)));
        Assert.Throws<ArgumentOutOfRangeException>(() => Streams.OuterNormals(Main, Counter.ScenarioLimit - 1, 2, 1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1024)]
    [InlineData(1L << 32)]
    public void Paths_past_32_bits_have_draws_of_their_own(long net)
    {
        var request = new InnerRequest(Main, 0, 1, [], Blocks: 128, Paths: 1L << 36, net, 1);
        var slicing = new Slicing(request.Paths, request.Blocks);
        var (draws, row) = (new PathDraws(Backend.Best, 1, 1), new RowBuffer(1));
        var firsts = new List<double>();
        for (var block = 0; block < request.Blocks; block++)
        {
            Assert.Equal((long)block << 29, slicing.Start(block * slicing.PerBlock));
            draws.Begin(new Tile(request, slicing, 0, 1, block * slicing.PerBlock, 1));
            draws.Fill(row[0], normal: false, 0, 0);
            firsts.Add(*row[0]);
        }

        Assert.Distinct(firsts);
    }

    [Fact]
    public void A_stream_fails_at_its_end_instead_of_starting_again()
    {
        var (draws, row) = (new DrawRows(DrawCode.For(Backend.Best)), new RowBuffer(1));
        draws.SetSeed(1);
        draws.Aim(0, Routine.Lanes, Counter.Of(Main, Purpose.InnerDraws, 0));
        Assert.Distinct(new[] { 0, 1L << 31, 1L << 32, 1L << 33, (1L << 34) - 1 }.Select(At));
        Assert.Throws<RunFailedException>(() => At(1L << 34));

        double At(long position)
        {
            draws.Fill(row[0], normal: true, position);
            return *row[0];
        }
    }
}
