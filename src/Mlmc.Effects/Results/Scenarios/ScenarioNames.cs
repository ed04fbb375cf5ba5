namespace Mlmc.Results.Scenarios;

/// <summary>Gives the scenarios their indices as they come. Names of one numbered series are kept as numbers.</summary>
internal sealed class ScenarioNames
{
    private const int Shift = 16, PageMask = (1 << Shift) - 1;

    /// <summary>For each scenario, its number in the series, or the complement of its place among the other names.</summary>
    private readonly SteadyList<int> codes = new();

    private readonly NameIndex others = new();
    private readonly SteadyList<int> indexOfOther = new();
    private NumberedNames? series;

    /// <summary>For each number, its scenario's index plus 1. A file whose numbers only rise needs none.</summary>
    private int[]?[]? successors;

    private int highest = -1, indexOfHighest;

    public int Count => codes.Count;

    /// <summary>Whether names have come out of order, so that finding one takes a look into a large table.</summary>
    public bool IsScattered => successors is not null || others.IsScattered;

    public string this[int index] => codes[index] is var code && code < 0 ? others[~code].ToString() : series!.NameOf(code);

    /// <summary>Starts to fetch the name's place from memory, so that finding it needn't wait as long.</summary>
    public void Expect(ReadOnlySpan<char> name)
    {
        if (series?.NumberOf(name) is not (>= 0 and var number))
            others.Expect(name);
        else if (successors?[number >> Shift] is { } page)
            Cache.Fetch(ref page[number & PageMask]);
    }

    /// <summary>The name's index, or null if it is new.</summary>
    public int? Find(ReadOnlySpan<char> name) => series?.NumberOf(name) is >= 0 and var number ? Find(number)
        : others.Find(name) is { } place ? indexOfOther[place]
        : null;

    /// <summary>Whether the name belongs to the series, or has been seen.</summary>
    public bool IsFamiliar(ReadOnlySpan<char> name) =>
        series is not null && (series.NumberOf(name) >= 0 || others.Find(name) is not null);

    /// <summary>The name's index, which is the next one if it is new.</summary>
    public int FindOrAdd(ReadOnlySpan<char> name)
    {
        var number = (series ??= new(name)).NumberOf(name);
        if (number >= 0)
            return Find(number) ?? Add(number);
        if (others.Find(name) is { } place)
            return indexOfOther[place];

        indexOfOther.Add(Count);
        codes.Add(~others.Add(name));
        return Count - 1;
    }

    /// <summary>Adds a scenario that is known only by its place.</summary>
    public int AddUnnamed()
    {
        series ??= new("1");
        return Add(Count + 1);
    }

    /// <summary>The indices in the order of their names, with shorter names first so that 9 comes before 10.</summary>
    public IEnumerable<int> Order() => others.Count > 0 ? Merged()
        : successors is null ? Enumerable.Range(0, Count)
        : Entered(successors);

    private static IEnumerable<int> Entered(int[]?[] successors)
    {
        foreach (var page in successors)
        {
            foreach (var successor in page ?? [])
            {
                if (successor > 0)
                    yield return successor - 1;
            }
        }
    }

    private IEnumerable<int> Merged()
    {
        var (rest, next) = (others.Order(), 0);
        var numbered = successors is null ? Enumerable.Range(0, Count).Where(index => codes[index] >= 0) : Entered(successors);
        foreach (var index in numbered)
        {
            for (; next < rest.Length && NameIndex.Compare(others[rest[next]], this[index]) < 0; next++)
                yield return indexOfOther[rest[next]];
            yield return index;
        }

        for (; next < rest.Length; next++)
            yield return indexOfOther[rest[next]];
    }

    private int? Find(int number)
    {
        if (number >= highest)
            return number == highest ? indexOfHighest : null;
        if (successors is null)
        {
            successors = new int[]?[NumberedNames.Limit >> Shift];
            for (var index = 0; index < Count; index++)
                Enter(index);
        }

        return successors[number >> Shift]?[number & PageMask] is > 0 and var successor ? successor - 1 : null;
    }

    private int Add(int number)
    {
        if (number > highest)
            (highest, indexOfHighest) = (number, Count);
        codes.Add(number);
        Enter(Count - 1);
        return Count - 1;
    }

    private void Enter(int index)
    {
        if (successors is not null && codes[index] is >= 0 and var number)
            (successors[number >> Shift] ??= new int[PageMask + 1])[number & PageMask] = index + 1;
    }
}
