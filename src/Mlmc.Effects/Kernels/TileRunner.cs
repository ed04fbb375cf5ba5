using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Proposals;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>One thread's scratch memory, and the averaging of a tile's paths, whatever computes them.</summary>
internal abstract unsafe class TileRunner(PathDraws draws, int outputs)
{
    // Each output has a row for its first path and one for its sums. The last row is scratch.
    private readonly RowBuffer totals = new((2 * outputs) + 1);
    private readonly long[] lengths = new long[Routine.Lanes];

    protected PathDraws Draws => draws;

    private PathSteering Steering => field ??= new(draws, outputs);

    public static RunFailedException NotFinite(Tile tile, int lane) => tile.Failure(
        lane,
        "The model gave a loss that is not finite",
        ". Look for an overflow, a division by zero, or the logarithm or root of a negative number.");

    /// <summary>Computes what a scenario's paths have in common. It holds for the later tiles of the same scenarios.</summary>
    public void Enter(Tile tile, CancellationToken cancellation)
    {
        EnterScenarios(tile, cancellation);
        if (tile.Request.Mixture is not { } mixture) return;

        // The first slice's streams serve any draws that aren't steered, whichever tile a thread takes first.
        (var first, lengths[0]) = (tile with { FirstSlice = 0, Copies = 1 }, 1);
        draws.Begin(first);
        Steering.GiveBaseline(mixture);
        RunPath(first, 0, cancellation);
        for (var output = 0; output < outputs; output++) Steering.KeepBaseline(output, OutputRow(output), tile.Width);
    }

    /// <summary>Writes a named factor of the scenarios that were entered last.</summary>
    public void CopyFactor(Tile tile, int factor, string name, Span<double> values)
    {
        new ReadOnlySpan<double>(OutputRow(outputs + factor), values.Length).CopyTo(values);
        for (var lane = 0; lane < values.Length; lane++)
        {
            if (!double.IsFinite(values[lane]))
                throw tile.Failure(lane, $"The model's factor '{name}' is not finite", ".");
        }
    }

    /// <summary>Writes the mean of each output, for each of the tile's slices and scenarios.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Average(Tile tile, SliceMeans means, CancellationToken cancellation)
    {
        var (shortest, longest) = (long.MaxValue, 0L);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var length = lengths[copy] = tile.Slicing.Length(tile.FirstSlice + copy);
            (shortest, longest) = (Math.Min(shortest, length), Math.Max(longest, length));
        }

        // Summing the differences from the first path keeps a constant exact, and a large offset harmless.
        draws.Begin(tile);
        var mixture = tile.Request.Mixture;
        if (tile.Request.GivenNormals is { } given) Steering.Give(tile, given);
        if (mixture is not null) Steering.Draw(mixture);
        RunPath(tile, 0, cancellation);
        for (var output = 0; output < outputs; output++)
        {
            Unsafe.CopyBlock(totals[2 * output], WeightedRow(mixture, output), Routine.RowBytes);
            Unsafe.InitBlock(totals[(2 * output) + 1], 0, Routine.RowBytes);
        }

        for (long path = 1; path < longest; path++)
        {
            draws.NextPath();
            if (mixture is not null) Steering.Draw(mixture);
            RunPath(tile, path, cancellation);
            for (var output = 0; output < outputs; output++)
            {
                double* values = WeightedRow(mixture, output), firsts = totals[2 * output], sums = firsts + Routine.Lanes;
                if (path >= shortest)
                    values = WithoutFinishedSlices(tile, path, values, firsts);
                for (var lane = 0; lane < Routine.Lanes; lane += Vector<double>.Count)
                    (Vector.Load(sums + lane) + (Vector.Load(values + lane) - Vector.Load(firsts + lane))).Store(sums + lane);
            }
        }

        for (var output = 0; output < outputs; output++)
        {
            for (var copy = 0; copy < tile.Copies; copy++)
                Finish(tile, output, copy, means.From(output, tile.FirstSlice + copy, tile.First)[..tile.Width]);
        }
    }

    protected abstract void EnterScenarios(Tile tile, CancellationToken cancellation);

    /// <summary>Computes one more path of every lane.</summary>
    protected abstract void RunPath(in Tile tile, long path, CancellationToken cancellation);

    /// <summary>
    /// Where the last path left an output. Lanes whose slices have ended may hold anything. The named factors follow the outputs.
    /// </summary>
    protected abstract double* OutputRow(int output);

    protected bool HasPath(int copy, long path) => path < lengths[copy];

    /// <summary>Whether a lane's path was steered to where the model may fail without ending the run.</summary>
    protected bool MayFail(in Tile tile, int lane) => tile.Request.IsSteered && Steering.IsMoved(lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double* WeightedRow(PathMixture? mixture, int output) =>
        mixture is null ? OutputRow(output) : Steering.Weigh(mixture, output, OutputRow(output));

    // A lane that has ended repeats its first value, and so adds 0. That is done in a copy, because the model's own row may
    // hold a hoisted value that later paths need.
    private double* WithoutFinishedSlices(in Tile tile, long path, double* values, double* firsts)
    {
        var copy = totals[2 * outputs];
        Unsafe.CopyBlock(copy, values, Routine.RowBytes);
        for (var lane = 0; lane < tile.Copies * tile.Width; lane++)
        {
            if (!HasPath(lane / tile.Width, path))
                copy[lane] = firsts[lane];
        }

        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Finish(in Tile tile, int output, int copy, Span<double> means)
    {
        double* firsts = totals[2 * output] + (copy * tile.Width), sums = firsts + Routine.Lanes;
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
            if (!double.IsFinite(means[lane] = firsts[lane] + (sums[lane] / paths)) && tile.Request.GivenNormals is null)
                throw NotFinite(tile, lane);
        }
    }
}
