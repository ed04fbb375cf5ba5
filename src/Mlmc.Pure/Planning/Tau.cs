namespace Mlmc.Planning;

/// <summary>The cost of a scenario, in inner paths.</summary>
internal static class Tau
{
    /// <summary>τ from two timings, to the one decimal that timing can support.</summary>
    /// <param name="scenarioWithOnePath">The time of one more scenario with a single path.</param>
    /// <param name="path">The time of one more path.</param>
    public static double From(double scenarioWithOnePath, double path) =>
        Math.Round(Math.Clamp((scenarioWithOnePath / path) - 1, 0, 1e6), 1);
}
