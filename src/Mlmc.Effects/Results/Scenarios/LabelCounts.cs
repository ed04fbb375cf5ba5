using System.Runtime.InteropServices;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Scenarios;

/// <summary>How often each label of an ignored column occurs, in each of a file's first scenarios.</summary>
internal sealed class LabelCounts(int column, string name)
{
    /// <summary>Labels that are drawn anew for each path divide all these alike with a chance of at most 2^-31.</summary>
    public const int Scenarios = 32;

    private const int MostLabels = 1024;

    private readonly List<Dictionary<string, long>> counts = [];

    public string Name => name;

    /// <summary>In the order of their first rows.</summary>
    public List<string> Labels => [.. counts.SelectMany(scenario => scenario.Keys).Distinct()];

    public bool VariesInAScenario => counts.Exists(scenario => scenario.Count > 1);

    /// <summary>Whether labels come back, as dates and books do, and as a row's index or a measurement doesn't.</summary>
    public bool Recurs => Labels.Count < counts.Sum(scenario => scenario.Values.Sum());

    /// <summary>Whether every scenario has the same two or more labels, each as often.</summary>
    public bool DividesAllAlike => counts is [{ Count: > 1 } first, _, ..] && counts.TrueForAll(scenario =>
        scenario.Count == first.Count && scenario.All(label => first.GetValueOrDefault(label.Key) == label.Value));

    /// <summary>Whether every scenario has several rows, and no two of them share a label.</summary>
    public bool TellsAllRowsApart => counts.TrueForAll(scenario => scenario.Count > 1 && scenario.Values.Max() == 1);

    /// <summary>Whether some scenario has a label in several rows, so that the labels can't be its paths' numbers.</summary>
    public bool RecursInAScenario => counts.Exists(scenario => scenario.Values.Max() > 1);

    public void Note(int scenario, Row row)
    {
        if (scenario == counts.Count)
            counts.Add(new(StringComparer.Ordinal));
        var lookup = counts[scenario].GetAlternateLookup<ReadOnlySpan<char>>();
        if (counts[scenario].Count < MostLabels || lookup.ContainsKey(row[column]))
            CollectionsMarshal.GetValueRefOrAddDefault(lookup, row[column], out _)++;
    }
}
