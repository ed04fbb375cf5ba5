using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>Sorts many numbers in a third of the time that comparisons take.</summary>
internal static class RadixSort
{
    /// <summary>With this many bits in a digit, the counts fit the first-level cache.</summary>
    private const int DigitBits = 11, Digits = 1 << DigitBits;

    /// <summary>With fewer numbers, clearing the counts takes longer than comparing.</summary>
    private const int LeastCount = 1024;

    /// <summary>Sorts keys, none of which is NaN, and takes their items along.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sort<T>(double[] keys, T[]? items)
    {
        if (keys.Length < LeastCount)
        {
            Array.Sort(keys, items);
            return;
        }

        // An entry is the top of a key's bits, turned so that their order is the keys', and then the key's place.
        var (entries, spare) = (new ulong[keys.Length], new ulong[keys.Length]);
        var placeBits = 64 - (4 * DigitBits) is var room && keys.Length <= 1 << room ? room : 64 - (3 * DigitBits);
        for (var at = 0; at < keys.Length; at++)
        {
            var bits = BitConverter.DoubleToInt64Bits(keys[at]);
            entries[at] = ((ulong)(bits ^ ((bits >> 63) | long.MinValue)) >> placeBits << placeBits) | (uint)at;
        }

        for (var shift = placeBits; shift < 64; shift += DigitBits)
        {
            Distribute(entries, spare, shift);
            (entries, spare) = (spare, entries);
        }

        var (oldKeys, oldItems, mask) = (keys.AsSpan().ToArray(), items?.AsSpan().ToArray(), (1UL << placeBits) - 1);
        for (var at = 0; at < keys.Length; at++) keys[at] = oldKeys[entries[at] & mask];
        for (var at = 0; at < items?.Length; at++) items[at] = oldItems![entries[at] & mask];

        // Keys with the same top bits are not in order yet, so each run of them is sorted by comparison.
        for (int start = 0, end = 1; start < keys.Length; start = end++)
        {
            while (end < keys.Length && (entries[end] ^ entries[start]) <= mask) end++;
            if (end - start > 1) Array.Sort(keys, items, start, end - start);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Distribute(ulong[] from, ulong[] to, int shift)
    {
        Span<int> starts = stackalloc int[Digits];
        foreach (var entry in from) starts[(int)(entry >> shift) & (Digits - 1)]++;
        for (int digit = 0, start = 0; digit < Digits; digit++) (starts[digit], start) = (start, start + starts[digit]);
        foreach (var entry in from) to[starts[(int)(entry >> shift) & (Digits - 1)]++] = entry;
    }
}
