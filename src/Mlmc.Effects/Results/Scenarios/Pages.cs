using System.Collections;
using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>A list that grows by pages. A List would double, and briefly need three times the memory.</summary>
internal sealed class Pages<T> : IEnumerable<T>
    where T : struct
{
    /// <summary>Each access reads its page's length, so pages must be few enough for those to stay in the cache.</summary>
    private const int Shift = 16, Size = 1 << Shift;

    /// <summary>The first page starts this small and doubles, so that a small file takes little memory.</summary>
    private const int FirstSize = 64;

    private readonly List<T[]> pages = [new T[FirstSize]];

    public int Count { get; private set; }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref pages[index >> Shift][index & (Size - 1)];
    }

    public void Add(in T item)
    {
        if (Count == pages.Count * Size)
            pages.Add(new T[Size]);
        else if (Count == pages[0].Length && Count < Size)
            pages[0] = [.. pages[0], .. new T[Count]];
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
