using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>One thread's scratch memory, and the averaging of a tile's paths, whatever computes them.</summary>
internal abstract unsafe class TileRunner(PathDraws draws)
{
    private readonly RowBuffer totals = new(3);
    private readonly long[] lengths = new long[Routine.Lanes];

    protected PathDraws Draws => draws;

    public static RunFailedException NotFinite(Tile tile, int lane) => tile.Failure(
        lane,
        "The model gave a loss that is not finite",
        ". Look for an overflow, a division by zero, or the logarithm or root of a negative number.");

    /// <summary>Computes what a scenario's paths have in common. It holds for the later tiles of the same scenarios.</summary>
    public abstract void EnterScenarios(Tile tile, CancellationToken cancellation);

    /// <summary>Writes the mean of slice FirstSlice + c of scenario First + i at c × stride + i.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Average(Tile tile, Span<double> means, int stride, CancellationToken cancellation)
    {
        var (shortest, longest) = (long.MaxValue, 0L);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var length = lengths[copy] = tile.Slicing.Length(tile.FirstSlice + copy);
            (shortest, longest) = (Math.Min(shortest, length), Math.Max(longest, length));
        }

        // Summing the differences from the first path keeps a constant exact, and a large offset harmless.
        draws.Begin(tile);
        double* firsts = totals[0], sums = totals[1];
        Unsafe.CopyBlock(firsts, RunPath(tile, 0, cancellation), Routine.RowBytes);
        Unsafe.InitBlock(sums, 0, Routine.RowBytes);
        for (long path = 1; path < longest; path++)
        {
            draws.NextPath();
            var losses = RunPath(tile, path, cancellation);
            if (path >= shortest)
                BlankFinishedSlices(tile, path, ref losses);
            for (var lane = 0; lane < Routine.Lanes; lane += Vector<double>.Count)
                (Vector.Load(sums + lane) + (Vector.Load(losses + lane) - Vector.Load(firsts + lane))).Store(sums + lane);
        }

        for (var copy = 0; copy < tile.Copies; copy++)
            Finish(tile, copy, means.Slice(copy * stride, tile.Width));
    }

    /// <summary>Returns a row with one more path of every lane. Lanes whose slices have ended may hold anything.</summary>
    protected abstract double* RunPath(in Tile tile, long path, CancellationToken cancellation);

    protected bool HasPath(int copy, long path) => path < lengths[copy];

    // The model's own row may hold a hoisted value, so a copy is blanked.
    private void BlankFinishedSlices(in Tile tile, long path, ref double* losses)
    {
        Unsafe.CopyBlock(totals[2], losses, Routine.RowBytes);
        losses = totals[2];
        for (var lane = 0; lane < tile.Copies * tile.Width; lane++)
        {
            if (!HasPath(lane / tile.Width, path))
                losses[lane] = totals[0][lane];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Finish(in Tile tile, int copy, Span<double> means)
    {
        double* firsts = totals[0] + (copy * tile.Width), sums = totals[1] + (copy * tile.Width);
        double paths = lengths[copy];

        // A mean less itself is zero unless it is infinite or NaN. The scalar loop takes the rest, and finds the lane at fault.
        var lane = 0;
        for (; lane + Vector<double>.Count <= means.Length; lane += Vector<double>.Count)
        {
            var mean = Vector.Load(firsts + lane) + (Vector.Load(sums + lane) / paths);
            if (mean - mean != Vector<double>.Zero)
                break;
            mean.CopyTo(means[lane..]);
        }

        for (; lane < means.Length; lane++)
        {
            if (!double.IsFinite(means[lane] = firsts[lane] + (sums[lane] / paths)))
                throw NotFinite(tile, lane);
        }
    }
}
