using Mlmc.Estimation;
using Mlmc.Methods.Payoffs;
using Mlmc.Samples;

namespace Mlmc.Methods.Proxy;

/// <summary>The rows that one target drew in a round, and what they stand for.</summary>
/// <param name="Bandwidth">b: the deviation of the normal noise with which the round sees each loss.</param>
/// <param name="Rows">The band: the rows that could be drawn. The next two have an entry for each.</param>
/// <param name="Chances">π: the probability that each row is drawn.</param>
/// <param name="Paths">The paths that each row gets if it is drawn.</param>
/// <param name="Drawn">The places in the band that were drawn.</param>
internal sealed record BandSample(double Bandwidth, int[] Rows, double[] Chances, long[] Paths, int[] Drawn);

/// <summary>What the engine is to run in one round, with all that is needed to read its results.</summary>
/// <param name="Rows">The rows to run, in rising order.</param>
/// <param name="Paths">The paths of each row, which are a power of two.</param>
/// <param name="Samples">A sample for each distinct target. The survey has none.</param>
internal sealed record Order(int[] Rows, long[] Paths, ImmutableArray<BandSample> Samples) : StageDesign
{
    /// <summary>This many block means give a row's variance to 18%, and keep a worker's replies short.</summary>
    public const int MostBlocks = 64;

    /// <summary>The search for rare payoffs that came before this order. Only a model's survey has one.</summary>
    public PayoffOutcome? Search { get; init; }

    public long InnerSamples => Paths.Sum();

    /// <summary>Makes an order from the paths of every row of the table, which are 0 where it gets none.</summary>
    public static Order Of(long[] paths, ImmutableArray<BandSample> samples)
    {
        int[] rows = [.. Enumerable.Range(0, paths.Length).Where(row => paths[row] > 0)];
        return new(rows, Array.ConvertAll(rows, row => paths[row]), samples);
    }

    /// <summary>Several orders in one. A row gets the most paths that any asks for, and the samples follow each other.</summary>
    public static Order Joined(IEnumerable<Order> orders, int tableRows)
    {
        var (paths, samples) = (new long[tableRows], new List<BandSample>());
        foreach (var order in orders)
        {
            foreach (var (row, own) in order.Rows.Zip(order.Paths)) paths[row] = Math.Max(paths[row], own);
            samples.AddRange(order.Samples);
        }

        return Of(paths, [.. samples]);
    }

    /// <summary>The places of the rows that have some number of paths.</summary>
    public int[] PlacesWith(long paths) => [.. Enumerable.Range(0, Rows.Length).Where(at => Paths[at] == paths)];

    public override double Cost(double tau) => InnerSamples + (tau * Rows.Length);
}

/// <summary>What the engine found for one row of an order.</summary>
/// <param name="Mean">The mean loss of its paths.</param>
/// <param name="Variance">The variance of one path.</param>
/// <param name="Freedom">The degrees of freedom of that variance.</param>
internal readonly record struct RowResult(double Mean, double Variance, double Freedom)
{
    /// <summary>
    /// Each output's mean over the first half of the paths, and then each one's over the second, if they are known.
    /// </summary>
    public double[]? Parts { get => More?.Parts; init => More = (More ?? Extras.None) with { Parts = value }; }

    /// <summary>A batch's further variants, or its outputs that need stand-alone figures, each as a loss of its own.</summary>
    public RowResult[]? Columns { get => More?.Columns; init => More = (More ?? Extras.None) with { Columns = value }; }

    /// <summary>The losses of equal blocks of its paths, where variants need them. With shared paths, each is one path.</summary>
    public double[]? Values { get => More?.Values; init => More = (More ?? Extras.None) with { Values = value }; }

    /// <summary>With shared paths: the place of the row's first path in the set, from 0.</summary>
    public int FirstPath { get => More?.FirstPath ?? 0; init => More = (More ?? Extras.None) with { FirstPath = value }; }

    /// <summary>A survey has millions of results, which seldom have extras. So those take room only where they exist.</summary>
    private Extras? More { get; init => field = value == Extras.None ? null : value; }

    /// <summary>The result of a pool's row, from its mean and that mean's variance.</summary>
    public static RowResult OfMean(double mean, double noise, long paths) =>
        new(mean, noise * paths, Math.Min(paths, SampleRequest.RowBlocks) - 1);

    /// <summary>A row's result, from the means of two or more equal blocks of paths.</summary>
    public static RowResult Of(ReadOnlySpan<double> blocks, long paths)
    {
        // Differences from the first block keep a constant exact.
        var (offset, squares) = (0.0, 0.0);
        foreach (var block in blocks) offset += (block - blocks[0]) / blocks.Length;
        foreach (var block in blocks) squares += Math.Pow(block - blocks[0] - offset, 2);
        return new(blocks[0] + offset, squares / (blocks.Length - 1) * paths / blocks.Length, blocks.Length - 1);
    }

    private sealed record Extras(double[]? Parts, RowResult[]? Columns, double[]? Values, int FirstPath)
    {
        public static Extras None { get; } = new(null, null, null, 0);
    }
}
