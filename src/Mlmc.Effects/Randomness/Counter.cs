using System.Runtime.CompilerServices;
using Mlmc.Requests;

namespace Mlmc.Randomness;

/// <summary>What a stream is for. Streams of different purposes never share a counter.</summary>
internal enum Purpose
{
    OuterNormals,
    OuterUniforms,
    InnerDraws,
    SobolScrambles,
    OuterSpare,
    InnerSpare,
    DerivedSeeds,
}

/// <summary>
/// Philox's 128-bit counter, in which every field has bits of its own. From the bottom, Low holds the call (32 bits), the
/// slice (22), the level (6), the purpose (3) and the refinement flag, and High holds the scenario (50) and the stage (12).
/// </summary>
internal readonly record struct Counter(ulong Low, ulong High)
{
    public const long ScenarioLimit = 1L << 50;
    public const int SliceLimit = 1 << 22;

    /// <summary>A flag in Low. It marks the call that gives further bits to a draw in a tail.</summary>
    public const ulong Refinement = 1UL << 63;

    /// <summary>The start of a stream.</summary>
    public static Counter Of(StreamId stream, Purpose purpose, long scenario, int slice = 0)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)stream.Stage, 4095u);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)stream.Level, 63u);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)scenario, (ulong)ScenarioLimit);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slice, (uint)SliceLimit);
        return new Counter(
            ((ulong)purpose << 60) | ((ulong)stream.Level << 54) | ((ulong)slice << 32),
            ((ulong)stream.Stage << 50) | (ulong)scenario);
    }

    /// <summary>Checks that a call's number fits its field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Call(long number) => number <= uint.MaxValue
        ? (ulong)number
        : throw new RunFailedException(
            "One scenario has used up its random stream. Use fewer inner paths, or fewer draws a path.");
}
