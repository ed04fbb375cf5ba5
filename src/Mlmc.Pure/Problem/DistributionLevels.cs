namespace Mlmc;

/// <summary>The quantiles that describe a loss's whole distribution.</summary>
internal static class DistributionLevels
{
    private static readonly double[] Levels = [0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999];

    public static ImmutableArray<Target> Targets { get; } = [.. Levels.Select(Target.ValueAtRisk)];

    /// <summary>How many of these quantiles end a run's list of targets: all of them, or none.</summary>
    public static int PlannedIn(ImmutableArray<Target> targets) =>
        targets.Length > Targets.Length && targets.AsSpan().EndsWith(Targets.AsSpan()) ? Targets.Length : 0;
}
