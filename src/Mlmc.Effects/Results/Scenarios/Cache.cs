using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Mlmc.Results.Scenarios;

/// <summary>A shuffled file visits its scenarios at random, and would spend most of its time waiting for memory.</summary>
internal static class Cache
{
    /// <summary>Starts to bring an item into the cache. Where no instruction does that, reading a byte does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Fetch<T>(ref T item)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref item));
        else
            Volatile.Read(ref Unsafe.As<T, byte>(ref item));
    }
}
