namespace Mlmc.Results;

/// <summary>What is known of a scenario besides its name and sums. It is changed in place, once for each value.</summary>
internal struct FileScenario
{
    public long Values;
    public long LastRow;

    /// <summary>Empty where paths are ranked by position.</summary>
    public PathSet Paths;
}
