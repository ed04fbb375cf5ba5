namespace Mlmc.Results;

/// <summary>What is known of a scenario besides its sums. It is changed in place, once for each value.</summary>
internal struct Scenario(string name)
{
    public readonly string Name = name;
    public long Values;
    public long LastRow;

    /// <summary>Empty where paths are ranked by position.</summary>
    public PathSet Paths;
}
