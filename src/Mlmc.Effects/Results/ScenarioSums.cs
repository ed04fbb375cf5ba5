using static System.FormattableString;

namespace Mlmc.Results;

/// <summary>The running sums of every scenario, from rows in any order.</summary>
internal sealed class ScenarioSums
{
    /// <summary>Bounds the memory that scattered path numbers can claim: grid points with no path, in all scenarios.</summary>
    private const long MostVacancies = 1 << 28;

    /// <summary>The sums under each decimal mark. Both are kept until a value settles it, which may be the last.</summary>
    private readonly Pages<QuarterSums>[] readings = [new(), new()];

    /// <summary>Values wait here, so that a shuffled file's scenarios are fetched from memory together, not one by one.</summary>
    private readonly Entry[] waiting = new Entry[64];

    private int waitingCount;
    private long vacancies;

    /// <summary>In the order of their first rows.</summary>
    public Pages<FileScenario> Scenarios { get; } = new();

    /// <summary>In the same order.</summary>
    public NameIndex Names { get; } = new();

    public string NameOf(int index) => Names[index].ToString();

    public long LastRowOf(int index)
    {
        Post();
        return Scenarios[index].LastRow;
    }

    /// <summary>The index of the scenario, which is opened if it is new.</summary>
    public int Find(ReadOnlySpan<char> name)
    {
        if (Names.Find(name) is { } index)
            return index;
        Scenarios.Add(default);
        return Names.Add(name);
    }

    /// <summary>The value counts once <see cref="Post"/> has run.</summary>
    public void Add(int index, long? path, Numeral value, DecimalMark? mark, long row)
    {
        waiting[waitingCount++] = new(index, path, value.WithPoint, value.WithComma, mark, row);
        if (waitingCount == waiting.Length)
            Post();
    }

    public void Post()
    {
        var entries = waiting.AsSpan(0, waitingCount);
        waitingCount = 0;

        // Nothing here waits for anything else, so the cache misses overlap.
        foreach (ref readonly var entry in entries)
        {
            Scenarios.Fetch(entry.Index);
            readings[(int)(entry.Mark ?? DecimalMark.Point)].Fetch(entry.Index);
        }

        foreach (ref readonly var entry in entries)
            Enter(entry);
    }

    /// <summary>A scenario's sums by the rank of their paths.</summary>
    public QuarterSums Ranked(int index, DecimalMark mark) =>
        readings[(int)mark][index].Reindexed(factor: 1, Scenarios[index].Paths.RankShift);

    private void Enter(in Entry entry)
    {
        var (index, path, withPoint, withComma, mark, row) = entry;
        ref var scenario = ref Scenarios[index];
        var (place, factor) = path is { } number ? Place(index, number, row) : (scenario.Values, 1);
        scenario.Values++;
        scenario.LastRow = row;
        for (var reading = mark ?? DecimalMark.Point; reading <= (mark ?? DecimalMark.Comma); reading++)
        {
            var all = readings[(int)reading];
            if (index == all.Count)
                all.Add(default);
            ref var sums = ref all[index];
            if (factor > 1)
                sums = sums.Reindexed(factor, shift: 0);
            sums[(int)(place & 3)] += reading == DecimalMark.Point ? withPoint : withComma;
        }
    }

    private (long Index, long Factor) Place(int index, long path, long row)
    {
        ref var scenario = ref Scenarios[index];
        if (scenario.Paths.Contains(path))
            throw new UnreadableException(Invariant($"path {path} is repeated."), row, NameOf(index));
        var extent = scenario.Paths.IsEmpty ? 0 : scenario.Paths.Extent;
        var place = scenario.Paths.Add(path, extent + MostVacancies - vacancies) ?? throw new UnreadableException(
            Invariant($"path {path} is too far from the scenario's others to be ranked. {Completeness.EvenSteps}"),
            row,
            NameOf(index));
        vacancies += scenario.Paths.Extent - extent - 1;
        return place;
    }

    private readonly record struct Entry(int Index, long? Path, double WithPoint, double WithComma, DecimalMark? Mark, long Row);
}
