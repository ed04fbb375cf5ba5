using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using static System.FormattableString;

namespace Mlmc.Results.Scenarios;

/// <summary>The running sums of every scenario, from rows in any order.</summary>
/// <param name="names">The scenarios' names.</param>
/// <param name="hasPathNumbers">Whether values come with them, or else are ranked by position.</param>
/// <param name="explainRepeat">Gives a likely cause of a repeated path, as a further sentence.</param>
internal sealed class ScenarioSums(ScenarioNames names, bool hasPathNumbers, Func<string> explainRepeat)
{
    /// <summary>Bounds the memory that scattered path numbers can claim: grid points with no path, in all scenarios.</summary>
    private const long MostVacancies = 1 << 28;

    /// <summary>Values wait here, so that a shuffled file's scenarios are fetched from memory together, not one by one.</summary>
    private readonly Entry[] waiting = new Entry[Cache.GroupSize];

    private PathTable paths = new();
    private SteadyList<long> positions = new();
    private SteadyList<uint> lastRows = new();
    private QuarterTable sums = new();

    /// <summary>The sums with a decimal comma, from the first value that has two readings until one settles the mark.</summary>
    private QuarterTable? withComma;

    private int waitingCount, latest;
    private long vacancies;

    public int Count { get; private set; }

    public ScenarioNames Names => names;

    /// <summary>Null past the four billionth row.</summary>
    public long? LastRowOf(int index)
    {
        Post();
        return lastRows[index] is var row && row < uint.MaxValue ? row : null;
    }

    /// <summary>Empty where paths are ranked by position.</summary>
    public PathSet PathsOf(int index) => hasPathNumbers ? paths[index] : default;

    public long ValuesOf(int index) => hasPathNumbers ? paths[index].Count : positions[index];

    /// <summary>The value counts once <see cref="Post"/> has run.</summary>
    public void Add(int index, long path, Numeral value, DecimalMark? mark, long row)
    {
        waiting[waitingCount++] = new(index, mark, path, value.WithPoint, value.WithComma, row);
        if (waitingCount == waiting.Length)
            Post();
    }

    public void Post()
    {
        var entries = waiting.AsSpan(0, waitingCount);
        waitingCount = 0;
        if (names.IsScattered)
            Fetch(entries);
        foreach (ref readonly var entry in entries)
            Enter(latest = entry.Index, entry);
    }

    /// <summary>The name of the scenario that had the last value, or nothing before the first.</summary>
    public string LatestName()
    {
        Post();
        return Count == 0 ? "" : names[latest];
    }

    /// <summary>Brings a scenario into the cache.</summary>
    public void Fetch(int index)
    {
        lastRows.Fetch(index);
        positions.Fetch(index);
        paths.Fetch(index);
        sums.Fetch(index);
    }

    /// <summary>Puts the sums in the order of their paths' ranks, and lets go of all that served only the checks.</summary>
    public void Conclude(DecimalMark mark)
    {
        (sums, withComma) = (mark == DecimalMark.Comma ? withComma ?? sums : sums, null);
        for (var index = 0; index < Count && paths.HasLargeSets; index++)
        {
            if (paths[index].RankShift is not 0 and var shift)
                sums.Reindex(index, factor: 1, shift);
        }

        (paths, positions, lastRows) = (new(), new(), new());
    }

    /// <summary>The scenarios' sums by the rank of their paths, after <see cref="Conclude"/>.</summary>
    public QuarterTable Ranked => sums;

    /// <summary>Nothing in a loop waits for anything else in it, so the cache misses overlap.</summary>
    private void Fetch(ReadOnlySpan<Entry> entries)
    {
        foreach (ref readonly var entry in entries)
            Fetch(entry.Index);
        foreach (ref readonly var entry in entries)
            paths.FetchLarge(entry.Index);
    }

    private void Enter(int index, in Entry entry)
    {
        if (index == Count)
        {
            Count++;
            lastRows.Add(0);
            if (hasPathNumbers)
                paths.Open();
            else
                positions.Add(0);
        }

        if (entry.Mark is { } settled && withComma is not null)
            (sums, withComma) = (settled == DecimalMark.Comma ? withComma : sums, null);
        else if (entry.Mark is null && entry.WithPoint != entry.WithComma)
            withComma ??= sums.Copy();

        var quarter = (int)((hasPathNumbers ? Place(index, entry.Path, entry.Row) : positions[index]++) & 3);
        lastRows[index] = uint.CreateSaturating(entry.Row);
        sums.Add(index, quarter, entry.Mark == DecimalMark.Comma ? entry.WithComma : entry.WithPoint);
        withComma?.Add(index, quarter, entry.WithComma);
    }

    /// <summary>Enters a path, moves the sums if that changes the earlier paths' indices, and returns the path's own.</summary>
    private long Place(int index, long path, long row)
    {
        var set = paths[index];
        if (set.Contains(path))
            throw new UnreadableException(Invariant($"path {path} is repeated.{explainRepeat()}"), row, names[index]);
        var extent = set.IsEmpty ? 0 : set.Extent;
        var (place, factor) = set.Add(path, extent + MostVacancies - vacancies) ?? throw new UnreadableException(
            Invariant($"path {path} is too far from the scenario's others to be ranked. {Completeness.EvenSteps}"),
            row,
            names[index]);
        vacancies += set.Extent - extent - 1;
        var shift = paths.Store(index, set);
        if (factor > 1 || shift != 0)
        {
            sums.Reindex(index, factor, shift);
            withComma?.Reindex(index, factor, shift);
        }

        return place + shift;
    }

    private readonly record struct Entry(int Index, DecimalMark? Mark, long Path, double WithPoint, double WithComma, long Row);
}
