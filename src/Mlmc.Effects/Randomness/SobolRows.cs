using System.Runtime.CompilerServices;
using Mlmc.Compilation;
using Mlmc.Kernels;

namespace Mlmc.Randomness;

/// <summary>Rows of scrambled Sobol words for a tile. Each scenario, net and dimension has a scramble of its own.</summary>
internal sealed unsafe class SobolRows(DrawCode code, int dimensions)
{
    // One call scrambles two dimensions. It is numbered by the pair and, above these bits, by the net.
    private const int PairBits = 9;

    private readonly WordRows streams = new(code);
    private readonly RowBuffer work = new(2);
    private readonly RowBuffer scrambles = new(2 * (dimensions + 1));
    private readonly bool[] isScrambled = new bool[(dimensions + 1) / 2];
    private readonly uint[] points = new uint[Routine.Lanes];
    private readonly long[] nets = new long[Routine.Lanes];
    private Tile tile;

    /// <summary>Moves each slice to its first path.</summary>
    public void Begin(Tile next)
    {
        tile = next;
        streams.SetSeed(tile.Request.Stream.Seed);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var (net, point) = Math.DivRem(tile.Slicing.Start(tile.FirstSlice + copy), tile.Request.NetSize);
            Enter(copy, net, (uint)point);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NextPath()
    {
        var last = (uint)(tile.Request.NetSize - 1);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            if (points[copy]++ == last)
                Enter(copy, nets[copy] + 1, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong* Words(int dimension)
    {
        var pair = dimension / 2;
        if (!isScrambled[pair])
            streams.Generate((ulong)pair, scrambles.Bits(4 * pair));
        isScrambled[pair] = true;

        var table = SobolSequence.Table(dimension);
        var lane = work.Bits(0);
        for (var copy = 0; copy < tile.Copies; copy++, lane += tile.Width)
        {
            var coordinate = SobolSequence.Coordinate(table, points[copy]);
            if (tile.Width == 1)
                *lane = coordinate;
            else
                new Span<ulong>(lane, tile.Width).Fill(coordinate);
        }

        var arguments = stackalloc[] { work[0], scrambles[2 * dimension], scrambles[(2 * dimension) + 1], work[1] };
        code.Scramble(null, (ulong*)arguments);
        return work.Bits(1);
    }

    private void Enter(int copy, long net, uint point)
    {
        (nets[copy], points[copy]) = (net, point);
        var start = Counter.Of(tile.Request.Stream, Purpose.SobolScrambles, tile.FirstScenario);
        streams.Aim(copy * tile.Width, tile.Width, start with { Low = start.Low | ((ulong)net << PairBits) });
        Array.Clear(isScrambled);
    }
}
