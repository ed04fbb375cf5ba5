namespace Mlmc.Numerics;

/// <summary>Chooses places in a list without drawing any.</summary>
internal static class Places
{
    /// <summary>Places at even steps among a number of them. They repeat if there are too few.</summary>
    public static int[] EvenSteps(int among, int count) =>
        [.. Enumerable.Range(0, count).Select(at => (int)((long)at * among / count))];
}
