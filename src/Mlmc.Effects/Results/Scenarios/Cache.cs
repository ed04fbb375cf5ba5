using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Mlmc.Results.Scenarios;

/// <summary>A shuffled file visits its scenarios at random, and would spend most of its time waiting for memory.</summary>
internal static class Cache
{
    /// <summary>How many items are fetched before the first is used.</summary>
    public const int GroupSize = 64;

    /// <summary>Starts to bring an item into the cache. Where no instruction does that, reading a byte does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Fetch<T>(ref T item)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref item));
        else
            Volatile.Read(ref Unsafe.As<T, byte>(ref item));
    }

    /// <summary>The same indices, each fetched some way ahead of its turn, so that the misses overlap.</summary>
    public static IEnumerable<int> Fetched(IEnumerable<int> indices, Action<int> fetch)
    {
        var group = new int[GroupSize];
        using var source = indices.GetEnumerator();
        for (var count = group.Length; count == group.Length;)
        {
            for (count = 0; count < group.Length && source.MoveNext(); count++)
                fetch(group[count] = source.Current);
            for (var at = 0; at < count; at++)
                yield return group[at];
        }
    }
}
