using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Mlmc.Results;

/// <summary>The running sums of every scenario, from rows in any order.</summary>
internal sealed class Ledger
{
    /// <summary>Bounds the memory that scattered path numbers can claim: grid points with no path, in all scenarios.</summary>
    private const long MostVacancies = 1 << 28;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> indices =
        new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly List<Scenario> scenarios = [];

    /// <summary>The sums under each decimal mark. Both are kept until a value settles it, which may be the last.</summary>
    private readonly List<QuarterSums>[] readings = [[], []];

    private int latest;
    private long vacancies;

    /// <summary>In the order of their first rows.</summary>
    public ReadOnlySpan<Scenario> Scenarios => CollectionsMarshal.AsSpan(scenarios);

    public bool Knows(ReadOnlySpan<char> name) => Lookup(name) is not null;

    /// <summary>The index of the scenario, which is opened if it is new.</summary>
    public int Find(ReadOnlySpan<char> name)
    {
        if (Lookup(name) is { } index)
            return latest = index;
        scenarios.Add(new(name.ToString()));
        return latest = indices.Dictionary[scenarios[^1].Name] = scenarios.Count - 1;
    }

    public void Add(int index, long? path, Numeral value, DecimalMark? mark, long row)
    {
        ref var scenario = ref CollectionsMarshal.AsSpan(scenarios)[index];
        var (place, factor) = path is { } number ? Place(ref scenario, number, row) : (scenario.Values, 1);
        scenario.Values++;
        scenario.LastRow = row;
        for (var reading = mark ?? DecimalMark.Point; reading <= (mark ?? DecimalMark.Comma); reading++)
        {
            var all = readings[(int)reading];
            if (index == all.Count)
                all.Add(default);
            ref var sums = ref CollectionsMarshal.AsSpan(all)[index];
            if (factor > 1)
                sums = sums.Reindexed(factor, shift: 0);
            sums[(int)(place & 3)] += value.With(reading);
        }
    }

    /// <summary>Each scenario's sums by rank, with shorter names first so that 9 comes before 10.</summary>
    public IEnumerable<QuarterSums> Ranked(DecimalMark mark)
    {
        var names = scenarios.Select(scenario => scenario.Name).ToArray();
        var order = Enumerable.Range(0, names.Length).ToArray();
        names.AsSpan().Sort(order.AsSpan(), (a, b) => a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(a, b));
        return order.Select(index => readings[(int)mark][index].Reindexed(factor: 1, scenarios[index].Paths.RankShift));
    }

    /// <summary>Sorted files stay in one scenario or go on to the next, so those are tried before the dictionary.</summary>
    private int? Lookup(ReadOnlySpan<char> name)
    {
        for (var near = latest; near <= latest + 1 && near < scenarios.Count; near++)
        {
            if (name.SequenceEqual(Scenarios[near].Name))
                return near;
        }

        return indices.TryGetValue(name, out var index) ? index : null;
    }

    private (long Index, long Factor) Place(ref Scenario scenario, long path, long row)
    {
        if (scenario.Paths.Contains(path))
            throw new UnreadableException(Invariant($"path {path} is repeated."), row, scenario.Name);
        var extent = scenario.Paths.IsEmpty ? 0 : scenario.Paths.Extent;
        var place = scenario.Paths.Add(path, extent + MostVacancies - vacancies) ?? throw new UnreadableException(
            Invariant($"path {path} is too far from the scenario's others to be ranked. {Completeness.EvenSteps}"),
            row,
            scenario.Name);
        vacancies += scenario.Paths.Extent - extent - 1;
        return place;
    }
}
