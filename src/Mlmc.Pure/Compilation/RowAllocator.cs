namespace Mlmc.Compilation;

/// <summary>Numbers rows, and hands out the last one freed first, while it is still in the cache.</summary>
internal sealed class RowAllocator
{
    private readonly Stack<int> free = new();

    public int Count { get; private set; }

    public int Take() => free.Count > 0 ? free.Pop() : Count++;

    public void Release(int row) => free.Push(row);
}
