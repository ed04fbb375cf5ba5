using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Numerics;

namespace Mlmc.Randomness;

/// <summary>
/// Rows of draws from a row of streams. The draw at a position is word (position mod 4) of call (position / 4).
/// One word in 1,024 falls in a tail, and is given 20 more bits by a second call.
/// </summary>
internal sealed unsafe class DrawRows(DrawCode code)
{
    private const uint TailWords = 1 << 21;
    private const ulong CentralBits = ~((2 * TailWords) - 1);

    private readonly WordRows streams = new(code);
    private readonly RowBuffer words = new(4);
    private readonly (int Lane, double Value)[] tails = new (int, double)[Routine.Lanes];
    private long callInWords = -1;

    // These spare each row a call.
    private RowCode? normals, uniforms;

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

    /// <summary>Turns a row of words into draws. The position picks the further bits of any draw that falls in a tail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Convert(ulong* source, double* row, bool normal, long position)
    {
        var arguments = (Source: (ulong)source, Target: (ulong)row);
        var routine = normal ? normals ??= code.Normals : uniforms ??= code.Uniforms;

        // The tails come first, so that their slow scalar steps overlap the vector code.
        var count = HasTail(source) ? DrawTails(source, normal, position) : 0;
        routine(null, &arguments.Source);
        foreach (var (lane, value) in tails.AsSpan(0, count))
            row[lane] = value;
    }

    // Adding TailWords brings both tails to the bottom of the range. Only the low half of each lane is a word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasTail(ulong* source)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            var (least, shift) = (Vector512<uint>.AllBitsSet, Vector512.Create(TailWords));
            for (var next = (Vector512<uint>*)source; next < source + Routine.Lanes; next += 2)
                least = Vector512.Min(least, Vector512.Min(next[0] + shift, next[1] + shift));
            return Vector512.EqualsAny(least.AsUInt64() & Vector512.Create(CentralBits), Vector512<ulong>.Zero);
        }
        else
        {
            var (least, shift) = (Vector<uint>.AllBitsSet, Vector.Create(TailWords));
            for (var next = (Vector<uint>*)source; next < source + Routine.Lanes; next += 2)
                least = Vector.Min(least, Vector.Min(next[0] + shift, next[1] + shift));
            return Vector.EqualsAny((Vector<ulong>)least & Vector.Create(CentralBits), Vector<ulong>.Zero);
        }
    }

    // One bit for each of 64 lanes. A search that branched would be mispredicted at every tail.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong TailLanes(ulong* source)
    {
        var lanes = 0UL;
        for (var lane = 0; lane < 64; lane += Vector256<ulong>.Count)
        {
            var central = (Vector256.Load(source + lane) + Vector256.Create<ulong>(TailWords)) & Vector256.Create(CentralBits);
            lanes |= (ulong)Vector256.Equals(central, Vector256<ulong>.Zero).ExtractMostSignificantBits() << lane;
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DrawTails(ulong* source, bool normal, long position)
    {
        var count = 0;
        for (var lanes = new UInt128(TailLanes(source + 64), TailLanes(source)); lanes != 0; lanes &= lanes - 1)
        {
            var lane = (int)UInt128.TrailingZeroCount(lanes);
            var stream = streams[lane];
            var refinement = stream with { Low = stream.Low | Counter.Refinement | Counter.Call(position >> 2) };
            var (low, high) = Philox.Words(streams.Seed, refinement);
            var extra = (uint)(((position & 2) == 0 ? low : high) >> (32 * ((int)position & 1)));
            var uniform = SpareStream.ToUniform((source[lane] << 32) | extra);
            tails[count++] = (lane, normal ? Portable.FittedQuantile(uniform) : uniform);
        }

        return count;
    }
}
