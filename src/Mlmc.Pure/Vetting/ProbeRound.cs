namespace Mlmc.Vetting;

/// <summary>A worker's means for one set of rows, each by row and then by block.</summary>
/// <param name="First">The means from one seed.</param>
/// <param name="Second">The means from the same request with another seed.</param>
/// <param name="Longer">
/// The means from a third seed, with <see cref="Stretch"/> times the paths in a block. It may have no rows.
/// </param>
internal sealed record ProbeRound(double[][] First, double[][] Second, double[][] Longer)
{
    public const int Stretch = 8;

    /// <summary>Whether the round answers <see cref="ProbeDesign.Crowd"/>.</summary>
    public bool IsCrowd { get; init; }

    public IEnumerable<double[]> ShortRows => [.. First, .. Second];

    /// <summary>How each mean changes from the first seed to the second.</summary>
    public IEnumerable<IEnumerable<double>> Changes =>
        First.Zip(Second, (row, other) => row.Zip(other, (mean, next) => next - mean));

    public bool HasEqualBlocks => ShortRows.All(row => row.All(mean => SignTest.AreTied(mean, row[0])));

    /// <summary>Whether the round saw too little noise to tell where that comes from.</summary>
    public bool IsQuiet => SignTest.Of(ShortRows.SelectMany(SignTest.GapSigns)).Count < ShortRows.Sum(row => row.Length) / 8;

    public int NoisiestRow => Enumerable.Range(0, First.Length).MaxBy(row => (NoiseCount(row), Math.Abs(First[row].Average())));

    /// <summary>
    /// Each longer block, and the mean of as many paths in short blocks. If the worker is sound, they have one law.
    /// </summary>
    public IEnumerable<(double Whole, double Pieced)> LikeMeans => Longer.SelectMany(row => row).Zip(Pieced(First));

    /// <summary>For each longer block, the average of a value over the short blocks that hold as many paths.</summary>
    public IEnumerable<double> Pieced(IEnumerable<IEnumerable<double>> byRow) => Longer
        .Zip(byRow, (longer, values) => values.Chunk(Stretch).Take(longer.Length))
        .SelectMany(pieces => pieces.Select(piece => piece.Average()));

    public static bool AreSame(double[][] means, double[][] others) =>
        means.SelectMany(row => row).Zip(others.SelectMany(row => row), SignTest.AreTied).All(tied => tied);

    /// <summary>How many of a row's means differ from their neighbour, or from their match under the other seed.</summary>
    private int NoiseCount(int row) => SignTest.Of(SignTest.GapSigns([.. First[row], .. Second[row]])).Count
        + First[row].Zip(Second[row], SignTest.AreTied).Count(tied => !tied);
}
