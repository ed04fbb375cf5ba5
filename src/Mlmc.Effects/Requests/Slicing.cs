using System.Numerics;
using Mlmc.Compilation;

namespace Mlmc.Requests;

/// <summary>
/// The work of one row of lanes. Lane c × Width + i has slice FirstSlice + c of the request's scenario First + i.
/// </summary>
internal readonly record struct Tile(InnerRequest Request, Slicing Slicing, int First, int Width, int FirstSlice, int Copies)
{
    public long FirstScenario => Request.FirstScenario + First;

    public ReadOnlySpan<double> OuterNormals(int factor) => Request.Outer.AsSpan((factor * Request.Scenarios) + First, Width);

    /// <summary>Says where a lane failed, in enough detail to draw its scenario again.</summary>
    public RunFailedException Failure(int lane, string what, string advice, Exception? cause = null)
    {
        var (seed, stage, level) = Request.Stream;
        var round = stage > 0 ? $" of the pilot's stage {stage}" : "";
        var scenario = FirstScenario + (lane % Width);
        return new RunFailedException(
            FormattableString.Invariant($"{what} at level {level}, scenario {scenario}{round}, with seed {seed}{advice}"), cause);
    }
}

/// <summary>
/// Cuts each block of a scenario's paths into slices, each with a stream of its own, so that few scenarios still fill the
/// lanes and the cores. It depends on the paths and the blocks alone, so a scenario's means don't depend on the other
/// scenarios in the request.
/// </summary>
internal readonly record struct Slicing(long Paths, int Blocks)
{
    private const int PathsPerSlice = 128;
    private const int EnoughSlices = 8192;

    public int PerBlock { get; } =
        (int)Math.Clamp(((Paths / Blocks) + PathsPerSlice - 1) / PathsPerSlice, 1, Math.Max(1, EnoughSlices / Blocks));

    public int Count => Blocks * PerBlock;

    /// <summary>A slice's first path. Slice <see cref="Count"/> starts where the last one ends.</summary>
    public long Start(int slice)
    {
        var (block, part) = Math.DivRem(slice, PerBlock);
        var start = block * Paths / Blocks;
        return part == 0 ? start : start + (part * (((block + 1) * Paths / Blocks) - start) / PerBlock);
    }

    public long Length(int slice) => Start(slice + 1) - Start(slice);

    /// <summary>Covers some of a request's scenarios, in order, with the tiles of each group of scenarios together.</summary>
    public List<Tile> Tiles(InnerRequest request, int first, int count)
    {
        var tiles = new List<Tile>();
        for (var end = first + count; first < end;)
        {
            // A power of two divides the row evenly, which pays once there are slices to fill it with.
            var width = Math.Min(Routine.Lanes, end - first);
            if (Count >= 8)
                width = 1 << BitOperations.Log2((uint)width);

            var copies = Routine.Lanes / width;
            for (var slice = 0; slice < Count; slice += copies)
                tiles.Add(new Tile(request, this, first, width, slice, Math.Min(copies, Count - slice)));
            first += width;
        }

        return tiles;
    }
}
