using Mlmc.Steps;

namespace Mlmc.Methods.Proxy;

/// <summary>All the paths so far, pooled by row. A row with none has 0 in each.</summary>
/// <param name="Paths">n: each row's number of paths.</param>
/// <param name="Means">m: each row's mean loss.</param>
/// <param name="Squares">One path's variance, times its degrees of freedom.</param>
/// <param name="Freedom">Those degrees of freedom.</param>
internal sealed record RowTally(double[] Paths, double[] Means, double[] Squares, double[] Freedom)
{
    // A fit asks for these several times, and each takes a pass over the table.
    private double? bound;
    private RowTally? tamed;

    /// <summary>A copy starts with no cached values, as <c>with</c> may change what they were worked out from.</summary>
    public RowTally(RowTally original) => (Paths, Means, Squares, Freedom, Gains) =
        (original.Paths, original.Means, original.Squares, original.Freedom, original.Gains);

    /// <summary>With Sobol points, <see cref="Paths"/> and the variances are those of equally precise random paths.</summary>
    public SobolGains Gains { get; init; } = SobolGains.None;

    public int[] SeenRows => [.. Enumerable.Range(0, Paths.Length).Where(row => Paths[row] > 0)];

    /// <summary>Whether every path has given the same loss, so that nothing yet has a scale.</summary>
    public bool IsFlat => !Squares.AsSpan().ContainsAnyExcept(0) && SeenRows.DistinctBy(row => Means[row]).Take(2).Count() == 1;

    public static RowTally Empty(int rows) => new(new double[rows], new double[rows], new double[rows], new double[rows]);

    /// <summary>The variance of one path, as the row's own paths show it.</summary>
    public double Variance(int row) => Squares[row] / Math.Max(Freedom[row], 1);

    /// <summary>The variance of one path beyond which a row is wild.</summary>
    public double VarianceBound() => bound ??= Math.Pow(OutlierBound.Above(SeenRows.Select(row => Math.Sqrt(Variance(row)))), 2);

    /// <summary>The same tally, with wild means and variances held at their bounds. Fits are made to this.</summary>
    public RowTally Tamed()
    {
        if (tamed is not null) return tamed;
        var seen = Array.ConvertAll(SeenRows, row => Means[row]);
        var (low, high, variance) = (OutlierBound.Below(seen), OutlierBound.Above(seen), VarianceBound());
        double[] squares = [.. Squares.Select((own, row) => Math.Min(own, variance * Math.Max(Freedom[row], 1)))];
        return tamed = new(Paths, Array.ConvertAll(Means, mean => Math.Clamp(mean, low, high)), squares, Freedom);
    }

    /// <summary>The same tally with more rows, which have had equally many random paths.</summary>
    public RowTally Extended(RowResult[] rows, long paths) => new(
        [.. Paths, .. rows.Select(_ => (double)paths)], [.. Means, .. rows.Select(one => one.Mean)],
        [.. Squares, .. rows.Select(one => one.Variance * one.Freedom)], [.. Freedom, .. rows.Select(one => one.Freedom)])
    {
        Gains = Gains,
    };

    public RowTally With(Order order, RowResult[] results)
    {
        RowTally sum = new([.. Paths], [.. Means], [.. Squares], [.. Freedom]) { Gains = Gains };
        for (var at = 0; at < results.Length; at++)
        {
            var (row, (mean, variance, freedom)) = (order.Rows[at], results[at]);
            var worth = Gains.Worth(order.Paths[at]);
            var (gap, share) = (mean - Means[row], worth / (Paths[row] + worth));
            sum.Paths[row] += worth;
            sum.Means[row] += gap * share;

            // The gap between two rounds' means gives the noise one more degree of freedom.
            sum.Squares[row] += (freedom * variance * (worth / order.Paths[at])) + (gap * gap * share * Paths[row]);
            sum.Freedom[row] += freedom + (Paths[row] > 0 ? 1 : 0);
        }

        return sum;
    }
}
