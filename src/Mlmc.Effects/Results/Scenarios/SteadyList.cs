using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>
/// A list of whole numbers that takes no memory while they go in equal steps, as nearly all that is known of a sorted file's
/// scenarios does. The newest item may change freely.
/// </summary>
internal sealed class SteadyList<T>
    where T : struct, IBinaryInteger<T>
{
    private Pages<T>? stored;
    private T first, step, newest;

    public int Count { get; private set; }

    public T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => stored is not null ? stored[index] : index == Count - 1 ? newest : Predicted(index);
        set
        {
            if (stored is null && index == Count - 1)
                newest = value;
            else
                (stored ?? Store())[index] = value;
        }
    }

    public void Add(T item)
    {
        if (stored is null)
        {
            if (Count == 1)
                first = newest;
            else if (Count == 2)
                step = newest - first;
            else if (Count > 2 && newest != Predicted(Count - 1))
                Store();
        }

        stored?.Add(item);
        (newest, Count) = (item, Count + 1);
    }

    /// <summary>Brings an item into the cache, if it exists yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(int index) => stored?.Fetch(index);

    private T Predicted(int index) => first + (step * T.CreateTruncating(index));

    private Pages<T> Store()
    {
        var pages = new Pages<T>();
        for (var index = 0; index < Count; index++)
            pages.Add(this[index]);
        return stored = pages;
    }
}
