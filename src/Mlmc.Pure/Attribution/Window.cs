namespace Mlmc.Attribution;

/// <summary>The losses that a <see cref="LocalFit"/> looks at.</summary>
/// <param name="Centre">The loss at which the fit is read.</param>
/// <param name="Scale">About the deviation of those losses. It is above 0.</param>
/// <param name="Kernel">How much a loss counts.</param>
internal sealed record Window(double Centre, double Scale, Func<double, double> Kernel)
{
    /// <summary>The biweight kernel, which is smooth enough for extrapolation and ends at its reach.</summary>
    public static Window Around(double centre, double reach) =>
        new(centre, reach / Math.Sqrt(7), loss => 1 - Square((loss - centre) / reach) is > 0 and var bump ? bump * bump : 0);

    /// <summary>A tail, which is read at its mean. An atom at its threshold counts in part.</summary>
    public static Window Beyond(double threshold, double atomShare, double mean, double leastScale) => new(
        mean, Math.Max(mean - threshold, leastScale), loss => loss > threshold ? 1 : loss == threshold ? atomShare : 0);

    private static double Square(double value) => value * value;
}
