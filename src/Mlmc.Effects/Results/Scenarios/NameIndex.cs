namespace Mlmc.Results.Scenarios;

/// <summary>Numbers names as they come, and finds them again with few cache misses and no object each.</summary>
internal sealed class NameIndex
{
    private const int PageSize = 1 << 16;

    private readonly List<char[]> text = [];
    private readonly Pages<(int Page, int Start, int Length)> places = new();

    /// <summary>An open table. A slot holds a name's hash and its number plus 1. Sorted files never need one.</summary>
    private (int Hash, int Successor)[]? slots;

    private int used;
    private bool isSorted = true;

    public int Count => places.Count;

    /// <summary>Whether a name has been sought out of order.</summary>
    public bool IsScattered => slots is not null;

    public ReadOnlySpan<char> this[int number] =>
        places[number] is var (page, start, length) ? text[page].AsSpan(start, length) : [];

    /// <summary>Starts to fetch the name's slot from memory, so that <see cref="Find"/> needn't wait for it.</summary>
    public void Expect(ReadOnlySpan<char> name)
    {
        if (slots is not null)
            Cache.Fetch(ref slots[Home(Hash(name), slots.Length)]);
    }

    /// <summary>The name's number, or null if it is new.</summary>
    public int? Find(ReadOnlySpan<char> name)
    {
        if (Count == 0)
            return null;
        if (slots is null && Compare(name, this[Count - 1]) is >= 0 and var order)
            return order == 0 ? Count - 1 : null;

        var (table, hash) = (slots ??= Table(), Hash(name));
        for (var at = Home(hash, table.Length); table[at].Successor > 0; at = (at + 1) & (table.Length - 1))
        {
            if (table[at].Hash == hash && (hash >= 0 || name.SequenceEqual(this[table[at].Successor - 1])))
                return table[at].Successor - 1;
        }

        return null;
    }

    /// <summary>Takes a name that <see cref="Find"/> has just missed.</summary>
    public int Add(ReadOnlySpan<char> name)
    {
        isSorted &= Count == 0 || Compare(name, this[Count - 1]) > 0;
        if (text.Count == 0 || used + name.Length > text[^1].Length)
        {
            text.Add(new char[Math.Max(PageSize, name.Length)]);
            used = 0;
        }

        name.CopyTo(text[^1].AsSpan(used));
        places.Add((text.Count - 1, used, name.Length));
        used += name.Length;
        if (4L * Count > 3L * slots?.Length)
            slots = Table();
        else if (slots is not null)
            Enter(slots, Count - 1);
        return Count - 1;
    }

    /// <summary>The numbers in the order of their names, with shorter names first so that 9 comes before 10.</summary>
    public int[] Order()
    {
        var order = Enumerable.Range(0, Count).ToArray();
        if (!isSorted)
            order.AsSpan().Sort((a, b) => Compare(this[a], this[b]));
        return order;
    }

    public static int Compare(ReadOnlySpan<char> a, ReadOnlySpan<char> b) =>
        a.Length != b.Length ? a.Length - b.Length : a.SequenceCompareTo(b);

    /// <summary>A plain number is its own hash, so its text needn't be fetched. All other names get negative ones.</summary>
    private static int Hash(ReadOnlySpan<char> name)
    {
        var (number, digits) = (0, 0);
        for (; digits < name.Length && char.IsAsciiDigit(name[digits]); digits++)
            number = (10 * number) + (name[digits] - '0');
        var isPlain = digits == name.Length && digits is > 0 and <= 9 && name[0] != '0';
        return isPlain ? number : string.GetHashCode(name) | int.MinValue;
    }

    /// <summary>Fibonacci hashing, which spreads numbers that go in any equal step.</summary>
    private static int Home(int hash, int slotCount) => (int)(((ulong)((uint)hash * 0x9E3779B9) * (uint)slotCount) >> 32);

    private (int, int)[] Table()
    {
        var table = new (int, int)[System.Numerics.BitOperations.RoundUpToPowerOf2(2 * (uint)Count)];
        for (var number = 0; number < Count; number++)
            Enter(table, number);
        return table;
    }

    private void Enter((int Hash, int Successor)[] table, int number)
    {
        var hash = Hash(this[number]);
        var at = Home(hash, table.Length);
        while (table[at].Successor > 0)
            at = (at + 1) & (table.Length - 1);
        table[at] = (hash, number + 1);
    }
}
