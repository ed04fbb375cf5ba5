using System.Collections;
using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>A list that grows by pages. A List would double, and briefly need three times the memory.</summary>
internal sealed class Pages<T> : IEnumerable<T>
    where T : struct
{
    private const int Shift = 11, Size = 1 << Shift;

    private readonly List<T[]> pages = [];

    public int Count { get; private set; }

    public ref T this[int index] => ref pages[index >> Shift][index & (Size - 1)];

    public void Add(in T item)
    {
        if (Count == pages.Count * Size)
            pages.Add(new T[Size]);
        this[Count++] = item;
    }

    /// <summary>Brings an item into the cache, if it exists yet. It may span two cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(int index)
    {
        if (index >= Count)
            return;
        ref var first = ref Unsafe.As<T, byte>(ref this[index]);
        Cache.Fetch(ref first);
        Cache.Fetch(ref Unsafe.Add(ref first, Unsafe.SizeOf<T>() - 1));
    }

    public IEnumerator<T> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
