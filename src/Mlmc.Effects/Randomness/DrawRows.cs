using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Compilation;
using Mlmc.Kernels;
using Mlmc.Numerics;

namespace Mlmc.Randomness;

/// <summary>
/// Rows of draws from a row of streams. The draw at a position is word (position mod 4) of call (position / 4).
/// One word in 1,024 falls in a tail, and is given 20 more bits by a second call.
/// </summary>
internal sealed unsafe class DrawRows(DrawCode code)
{
    private const uint TailWords = 1 << 21;
    private const int ScanLanes = 32;

    private readonly WordRows streams = new(code);
    private readonly RowBuffer words = new(4);
    private long callInWords = -1;

    public void SetSeed(long seed) => streams.SetSeed(seed);

    /// <inheritdoc cref="WordRows.Aim"/>
    public void Aim(int firstLane, int count, Counter first)
    {
        streams.Aim(firstLane, count, first);
        callInWords = -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(double* row, bool normal, long position)
    {
        if (position >> 2 != callInWords)
            streams.Generate(Counter.Call(callInWords = position >> 2), words.Bits(0));
        Convert(words.Bits((int)position & 3), row, normal, position);
    }

    /// <summary>Makes draws of any words. The position says where the bits for their tails come from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Convert(ulong* source, double* row, bool normal, long position)
    {
        var arguments = (Source: (ulong)source, Target: (ulong)row);
        (normal ? code.Normals : code.Uniforms)(null, &arguments.Source);

        for (var first = 0; first < Routine.Lanes; first += ScanLanes)
        {
            if (HasTail(source + first))
                RefineTails(source, row, first, normal, position);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasTail(ulong* source)
    {
        var least = Vector<uint>.AllBitsSet;
        for (var lane = 0; lane < ScanLanes; lane += 4 * Vector<ulong>.Count)
        {
            var vectors = (Vector<uint>*)(source + lane);
            var shift = Vector.Create(TailWords);
            least = Vector.Min(
                Vector.Min(least, Vector.Min(vectors[0] + shift, vectors[1] + shift)),
                Vector.Min(vectors[2] + shift, vectors[3] + shift));
        }

        return Vector.EqualsAny((Vector<ulong>)least & Vector.Create<ulong>(~((2 * TailWords) - 1)), Vector<ulong>.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RefineTails(ulong* source, double* row, int first, bool normal, long position)
    {
        for (var lane = first; lane < first + ScanLanes; lane++)
        {
            var word = (uint)source[lane];
            if (word + TailWords >= 2 * TailWords)
                continue;

            var stream = streams[lane];
            var refinement = stream with { Low = stream.Low | Counter.Refinement | Counter.Call(position >> 2) };
            var (low, high) = Philox.Words(streams.Seed, refinement);
            var extra = (uint)(((position & 2) == 0 ? low : high) >> (32 * ((int)position & 1)));
            var uniform = SpareStream.ToUniform(((ulong)word << 32) | extra);
            row[lane] = normal ? Portable.FittedQuantile(uniform) : uniform;
        }
    }
}
