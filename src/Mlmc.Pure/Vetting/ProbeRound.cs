namespace Mlmc.Vetting;

/// <summary>A worker's means for one set of rows, each by row and then by block.</summary>
/// <param name="First">From one seed.</param>
/// <param name="Second">The same request with another seed.</param>
/// <param name="Longer">From a third seed, with <see cref="Stretch"/> times the paths in a block. It may have no rows.</param>
internal sealed record ProbeRound(double[][] First, double[][] Second, double[][] Longer)
{
    public const int Stretch = 8;

    public IEnumerable<double[]> ShortRows => [.. First, .. Second];

    public bool HasEqualBlocks => ShortRows.All(row => row.All(mean => Tosses.AreTied(mean, row[0])));

    /// <summary>Each longer block, and the mean of as many paths in short blocks. If it is sound, they have one law.</summary>
    public IEnumerable<(double Whole, double Pieced)> LikeMeans =>
        Longer.SelectMany((means, row) => means.Zip(First[row].Chunk(Stretch).Select(blocks => blocks.Average())));

    public static bool AreSame(double[][] means, double[][] others) =>
        means.SelectMany(row => row).Zip(others.SelectMany(row => row), Tosses.AreTied).All(tied => tied);

    /// <summary>How many of a row's means differ from their neighbour, or from their match under the other seed.</summary>
    public int NoiseCount(int row) => Tosses.Of(Tosses.GapSigns([.. First[row], .. Second[row]])).Count
        + First[row].Zip(Second[row], Tosses.AreTied).Count(tied => !tied);
}
