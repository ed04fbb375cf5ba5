namespace Mlmc.Vetting;

/// <summary>The scenarios and the sizes of one round of the check on a worker.</summary>
/// <param name="Rows">Each scenario's normals. No two are equal, as a sound worker may key its noise on them.</param>
/// <param name="Blocks">
/// The number of means in each row. It differs from the number of rows, so that a transposed reply shows.
/// </param>
/// <param name="Paths">The number of paths in a block. It is even, for the sake of antithetic pairs.</param>
/// <param name="LongerBlocks">The blocks of the request with more paths, or 0 for no such request.</param>
internal sealed record ProbeDesign(double[][] Rows, int Blocks, int Paths, int LongerBlocks)
{
    public const int WideRows = 48;

    /// <summary>About how much more the wide round's normals spread than standard ones.</summary>
    public const double Widening = 1.45;

    private const double Reach = 3, NeighbourhoodWidth = 0.24;

    /// <summary>Scenarios all over the range that any run visits, since the noise may be confined to a tail.</summary>
    public static ProbeDesign Wide(double[][] normals) =>
        new(Array.ConvertAll(normals, row => Array.ConvertAll(row, normal => Reach * Math.Tanh(0.6 * normal))), 8, 2, 1);

    /// <summary>Neighbours of one scenario. Shared paths move their means alike, whatever the payoff.</summary>
    public static ProbeDesign Close(double[] centre) => new(Neighbours(centre, 12), 32, 2, 4);

    /// <summary>Rows so short that a small cap on a request still lets two of them share one.</summary>
    public static ProbeDesign Narrow(double[] centre) => new(Neighbours(centre, 256), 2, 2, 0);

    /// <summary>More paths, in which a rare event can show.</summary>
    public static ProbeDesign Deep(double[] centre) => new(Neighbours(centre, 12), 16, 32, 0);

    /// <summary>Enough rows to compare the law of whole rows from one request to another.</summary>
    public static ProbeDesign Crowd(double[] centre) => new(Neighbours(centre, 1024), ProbeRound.Stretch, 2, 1);

    /// <summary>The same rows with more blocks and less noise, so that a pattern in their gaps stands out.</summary>
    public ProbeDesign Sharper() => new(Rows, 32, 16, 0);

    private static double[][] Neighbours(double[] centre, int count) =>
    [
        .. Enumerable.Range(0, count).Select(step =>
            Array.ConvertAll(centre, normal => normal - Math.CopySign(step * NeighbourhoodWidth / count, normal))),
    ];
}
