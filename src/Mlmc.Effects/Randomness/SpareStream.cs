using Mlmc.Numerics;

namespace Mlmc.Randomness;

/// <summary>One stream, read 64 bits at a time, for draws whose number can't be foreseen.</summary>
internal struct SpareStream(long seed, Counter start)
{
    private long position;
    private ulong waiting;

    /// <summary>The middle of one of 2^52 equal cells, chosen by the top bits.</summary>
    public static double ToUniform(ulong bits) => (long)((bits >> 11) | 1) * Portable.DeepestTail;

    public ulong Next()
    {
        if ((position++ & 1) != 0)
            return waiting;
        (var first, waiting) = Philox.Words(seed, start with { Low = start.Low | Counter.Call(position >> 1) });
        return first;
    }
}
