using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mlmc.Codegen;

/// <summary>Arrays on the pinned heap, which emitted code can be pointed at.</summary>
internal static unsafe class Pinned
{
    public static ulong[] Copy(ReadOnlySpan<ulong> values)
    {
        var copy = GC.AllocateArray<ulong>(values.Length, pinned: true);
        values.CopyTo(copy);
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T* Address<T>(T[] pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));
}
