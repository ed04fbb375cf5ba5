using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Mlmc.Results.Scenarios;

/// <summary>
/// The path numbers seen in a scenario, at a bit each. They lie on a grid: the first one seen has index 0, and the step is the
/// greatest common divisor of their distances. So 1, 2, 3 and 7010, 7020, 7030 cost the same, in any order.
/// </summary>
internal struct PathSet
{
    /// <summary>Marks the packing that has room for more paths, but only for low numbers.</summary>
    private const long LowNumbers = 1L << 62;

    private long origin, lowest, highest, firstBit;
    private ulong fewBits;
    private ulong[]? manyBits;

    /// <summary>The distance between neighbours on the grid, or 0 before there are two paths.</summary>
    public long Step { get; private set; }

    public long Count { get; private set; }

    public readonly bool IsEmpty => fewBits == 0 && manyBits is null;

    public readonly long First => origin + (lowest * Step);

    public readonly long Last => origin + (highest * Step);

    /// <summary>What turns an index into a rank, once no path is missing.</summary>
    public readonly long RankShift => -lowest;

    /// <summary>How many grid points there are from the first path to the last.</summary>
    public readonly long Extent => highest - lowest + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PathSet Unpack(long packed)
    {
        var (pathBits, stepBits) = Packing(packed >= LowNumbers);
        var bits = (ulong)packed & ((1UL << pathBits) - 1);
        return new()
        {
            origin = (packed & ~LowNumbers) >> (pathBits + stepBits),
            Step = (packed >> pathBits) & ((1 << stepBits) - 1),
            Count = BitOperations.PopCount(bits),
            highest = BitOperations.Log2(bits),
            fewBits = bits,
        };
    }

    /// <summary>The first path, the step and the bits in one number that isn't negative, or null if they don't fit.</summary>
    public readonly long? Pack()
    {
        var needsRoom = Extent > Packing(hasLowNumbers: false).PathBits;
        var (pathBits, stepBits) = Packing(needsRoom);
        var bits = (long)(fewBits >> (int)(lowest - firstBit));
        return Extent <= pathBits && Step < 1 << stepBits && First >= 0 && First < LowNumbers >> (pathBits + stepBits)
            ? (needsRoom ? LowNumbers : 0) | (First << (pathBits + stepBits)) | (Step << pathBits) | bits
            : null;
    }

    public readonly IEnumerable<long> Numbers()
    {
        var set = this;
        return Enumerable.Range(0, (int)Extent).Select(at => set.First + (at * set.Step)).Where(set.Contains);
    }

    public readonly bool Contains(long path) =>
        Step == 1 ? Has(path - origin)
        : Step == 0 ? !IsEmpty && path == origin
        : Math.DivRem(path - origin, Step) is (var index, 0) && Has(index);

    /// <summary>Adds a path, unless the grid would then pass the given extent.</summary>
    /// <returns>Its index, and the factor by which a finer grid has multiplied the earlier indices.</returns>
    public (long Index, long Factor)? Add(long path, long greatestExtent)
    {
        if (IsEmpty)
            origin = path;
        var offset = path - origin;
        var step = Step == 1 ? 1 : Step == 0 ? Math.Abs(offset) : Euclid.GreatestCommonDivisor(Step, offset);
        var (index, factor) = (step <= 1 ? offset : offset / step, Step == step || Step == 0 ? 1 : Step / step);
        var (low, high) = (Math.Min(lowest * factor, index), Math.Max(highest * factor, index));
        if (high - low >= greatestExtent)
            return null;
        if (factor > 1 || (ulong)(index - firstBit) >= 64 * (ulong)(manyBits?.Length ?? 1))
            Move(low, high, factor);
        (Step, lowest, highest, Count) = (step, low, high, Count + 1);
        Set(index);
        return (index, factor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int PathBits, int StepBits) Packing(bool hasLowNumbers) => hasLowNumbers ? (50, 6) : (24, 8);

    /// <summary>Lays the bits out anew, with room on both sides so that growth is rare.</summary>
    private void Move(long low, long high, long factor)
    {
        var old = this;
        var extent = high - low + 1;
        if (manyBits is null && extent <= 64 && factor == 1)
        {
            (fewBits, firstBit) = (fewBits >> (int)(lowest - firstBit) << (int)(lowest - low), low);
            return;
        }

        (fewBits, manyBits) = (0, extent <= 64 ? null : new ulong[(extent / 32) + 1]);
        firstBit = low - (((64L * (manyBits?.Length ?? 1)) - extent) / 2);
        ReadOnlySpan<ulong> words = old.manyBits is null ? [old.fewBits] : old.manyBits.AsSpan();
        for (var word = 0; word < words.Length; word++)
        {
            for (var bits = words[word]; bits != 0; bits &= bits - 1)
                Set((old.firstBit + (64L * word) + BitOperations.TrailingZeroCount(bits)) * factor);
        }
    }

    private readonly bool Has(long index) =>
        (ulong)(index - firstBit) < 64 * (ulong)(manyBits?.Length ?? 1)
        && ((manyBits?[(index - firstBit) >> 6] ?? fewBits) & (1UL << (int)(index - firstBit))) != 0;

    private void Set(long index) =>
        (manyBits is null ? ref fewBits : ref manyBits[(index - firstBit) >> 6]) |= 1UL << (int)(index - firstBit);
}
