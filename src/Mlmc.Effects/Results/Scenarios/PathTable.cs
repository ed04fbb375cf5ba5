namespace Mlmc.Results.Scenarios;

/// <summary>Every scenario's <see cref="PathSet"/>: a small one takes eight bytes.</summary>
internal sealed class PathTable
{
    /// <summary>A packed set, or the complement of a set's place among the large ones.</summary>
    private readonly SteadyList<long> entries = new();

    private readonly Pages<PathSet> large = new();

    public PathSet this[int index] => entries[index] is var entry && entry < 0 ? large[(int)~entry] : PathSet.Unpack(entry);

    /// <summary>Only a set that isn't packed can count from elsewhere than its first path.</summary>
    public bool HasLargeSets => large.Count > 0;

    public void Open() => entries.Add(0);

    /// <summary>Keeps a set that has changed.</summary>
    /// <returns>What must be added to its indices, since a packed set counts from its first path.</returns>
    public long Store(int index, in PathSet paths)
    {
        var entry = entries[index];
        if (entry < 0)
        {
            large[(int)~entry] = paths;
            return 0;
        }

        if (paths.Pack() is { } packed)
        {
            entries[index] = packed;
            return paths.RankShift;
        }

        entries[index] = ~large.Count;
        large.Add(paths);
        return 0;
    }

    public void Fetch(int index) => entries.Fetch(index);

    /// <summary>The second step of <see cref="Fetch"/>, which needs the first one's result.</summary>
    public void FetchLarge(int index)
    {
        if (large.Count > 0 && index < entries.Count && entries[index] is < 0 and var entry)
            large.Fetch((int)~entry);
    }
}
