using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Requests;

namespace Mlmc.Randomness;

/// <summary>
/// Rows of scrambled Sobol words for a tile. Each scenario, net and dimension has a scramble of its own. A coordinate is linear
/// in its index's bits, so each slice keeps an anchor point, and one lookup moves them all until a carry reaches an anchor.
/// </summary>
internal sealed unsafe class SobolRows(DrawCode code, int dimensions)
{
    // One call scrambles two dimensions. It is numbered by the pair and, above these bits, by the net.
    private const int PairBits = 9;

    private readonly WordRows streams = new(code);
    private readonly RowBuffer words = new(1);
    private readonly RowBuffer scrambles = new(2 * (dimensions + 1));
    private readonly RowBuffer anchorCoordinates = new(dimensions);
    private readonly bool[] isScrambled = new bool[(dimensions + 1) / 2];
    private readonly bool[] isAnchored = new bool[dimensions];
    private readonly long[] anchors = new long[Routine.Lanes];
    private readonly long[] nets = new long[Routine.Lanes];
    private Tile tile;

    // How many paths every slice is past its anchor, and how many it may go before the anchors must move.
    private long steps;
    private long reach;

    /// <summary>Moves each slice to its first path.</summary>
    public void Begin(Tile next)
    {
        (tile, steps) = (next, 0);
        streams.SetSeed(tile.Request.Stream.Seed);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var (net, point) = Math.DivRem(tile.Slicing.Start(tile.FirstSlice + copy), tile.Request.NetSize);
            Enter(copy, net, point);
        }

        MoveAnchors();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NextPath()
    {
        if (++steps == reach)
            MoveAnchors();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong* Words(int dimension)
    {
        var pair = dimension / 2;
        if (!isScrambled[pair])
            streams.Generate((ulong)pair, scrambles.Bits(4 * pair));
        isScrambled[pair] = true;

        var table = SobolSequence.Table(dimension);
        if (!isAnchored[dimension])
            WriteAnchors(table, anchorCoordinates.Bits(dimension));
        isAnchored[dimension] = true;

        var arguments = stackalloc[]
        {
            (ulong)anchorCoordinates[dimension],
            SobolSequence.Coordinate(table, (uint)steps),
            (ulong)scrambles[2 * dimension],
            (ulong)scrambles[(2 * dimension) + 1],
            (ulong)words[0],
        };
        code.Scramble(null, arguments);
        return words.Bits(0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveAnchors()
    {
        var (size, furthest, bits) = (tile.Request.NetSize, 0L, SobolSequence.Points);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            if ((anchors[copy] += steps) == size)
                Enter(copy, nets[copy] + 1, 0);
            (furthest, bits) = (Math.Max(furthest, anchors[copy]), bits | anchors[copy]);
        }

        (steps, reach) = (0, Math.Min(size - furthest, bits & -bits));
        Array.Clear(isAnchored);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteAnchors(uint[] table, ulong* lane)
    {
        var width = tile.Width;
        foreach (var anchor in anchors.AsSpan(0, tile.Copies))
        {
            var coordinate = SobolSequence.Coordinate(table, (uint)anchor);
            if (width == 1)
                *lane = coordinate;
            else
                new Span<ulong>(lane, width).Fill(coordinate);
            lane += width;
        }
    }

    private void Enter(int copy, long net, long point)
    {
        (nets[copy], anchors[copy]) = (net, point);
        var start = Counter.Of(tile.Request.Stream, Purpose.SobolScrambles, tile.FirstScenario);
        streams.Aim(copy * tile.Width, tile.Width, start with { Low = start.Low | ((ulong)net << PairBits) });
        Array.Clear(isScrambled);
    }
}
