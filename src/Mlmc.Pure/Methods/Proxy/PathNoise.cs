using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;
using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Methods.Proxy;

/// <summary>σ²: the variance of one path, for every row.</summary>
/// <param name="Usual">The variance among rows with a similar proxy. The regression uses it.</param>
/// <param name="Raised">The usual variance, or more where the row's own paths show more. Posteriors and plans use it.</param>
/// <param name="JumpRate">The share of the paths that lie far outside that variance.</param>
/// <param name="Wild">The rows that lie far outside it.</param>
internal sealed record PathNoise(double[] Usual, double[] Raised, double JumpRate, WildRows Wild)
{
    /// <summary>The outermost bins have this many rows, which with two paths each give a normal variance to 9%.</summary>
    private const int OuterBin = 250;

    /// <summary>
    /// The usual variance counts as this many paths, beside a row's own. The benchmark's uneven-noise needs it.
    /// </summary>
    private const double PriorPaths = 4;

    public static PathNoise Of(double[] proxy, RowTally tally)
    {
        var (rows, tamed) = (tally.SeenRows, tally.Tamed());
        Array.Sort(Array.ConvertAll(rows, row => proxy[row]), rows);

        // The bins double in size from both ends. Those that tie in their proxy are one.
        int[] reaches = [0, .. Enumerable.Range(0, 16).Select(step => OuterBin << step).Where(end => end < 0.35 * rows.Length)];
        int[] cuts = [.. reaches, .. reaches.Select(reach => rows.Length - reach).Reverse()];
        double Trust(int row) => Math.Min(tally.Freedom[row], Order.MostBlocks);

        // A bin in which no path has varied may just have missed a rare payoff, so it counts as having had one usual one.
        var usualSquares = tamed.Squares.Where(squares => squares > 0).DefaultIfEmpty().Average();
        double VarianceOf(int[] bin) =>
            (bin.Sum(row => Trust(row) * tamed.Variance(row)) is > 0 and var sum ? sum : usualSquares) / bin.Sum(Trust);
        var bins = cuts.Zip(cuts.Skip(1), (start, end) => rows[start..end]).GroupBy(bin => proxy[bin[bin.Length / 2]])
            .Select(tied => (Proxy: tied.Key, Rows: tied.SelectMany(bin => bin).ToArray()))
            .Select(bin => (bin.Proxy, Variance: VarianceOf(bin.Rows))).ToArray();
        var curve =
            bins.Length > 1 ? LinearSpline.Interpolate(bins.Select(bin => bin.Proxy), bins.Select(bin => bin.Variance)) : null;

        // An engine may have no noise at all. A credible jump may come in any row, and not just in the bin where it was seen.
        var wild = WildRows.In(tally, tamed);
        var least = (1e-8 * proxy.PopulationVariance()) + Negligible(proxy) + wild.VarianceToPlanFor;
        var usual = Array.ConvertAll(proxy, value =>
            least + Math.Max(0, curve?.Interpolate(Math.Clamp(value, bins[0].Proxy, bins[^1].Proxy)) ?? bins[0].Variance));
        double Own(int row) => ((PriorPaths * usual[row]) + tally.Squares[row]) / (PriorPaths + tally.Freedom[row]);
        double[] raised = [.. usual.Select((variance, row) => Math.Max(variance, Own(row)))];
        return new(usual, raised, JumpRateOf(rows, tally, usual), wild);
    }

    /// <summary>
    /// The variance of a path before there is a proxy, from a regression of its logarithm on the factors. It is null unless every
    /// row has the paths to show its own. Without it, the noisy rows far out spoil the fit, as in the benchmark's masslapse.
    /// </summary>
    public static double[]? ByFactors(ImmutableArray<Variable> factors, RowTally tally, double least)
    {
        var (rows, count) = (tally.SeenRows, tally.Paths.Length);
        if (rows.Any(row => tally.Paths[row] < PayoffFindings.PathsToRank)) return null;
        double[] logs = [.. Enumerable.Range(0, count).Select(row => Portable.Log(tally.Variance(row) + least))];
        var (low, high) = (rows.Min(row => logs[row]), rows.Max(row => logs[row]));
        var fitted = Regression.Fit(factors, tally with { Means = logs, Squares = new double[count] }, rows, _ => 1);
        return Array.ConvertAll(fitted, log => Portable.Exp(Math.Clamp(log, low, high)));
    }

    /// <summary>
    /// The variance that sets a row's paths. No number of them would tame a wild row, so it gets no more than others.
    /// </summary>
    public double ToPlanFor(int row) => Math.Min(Raised[row], Math.Max(Usual[row], Wild.Bound));

    /// <summary>A variance that is lost in the rounding of some losses, and still above 0.</summary>
    public static double Negligible(double[] losses) => Math.Pow(1e-12 * ArrayStatistics.MaximumAbsolute(losses), 2) + 1e-200;

    /// <summary>
    /// The rate of jumps, from the rows with few paths, where one jump stands out.
    /// Normal noise passes this limit once in 50,000 rows.
    /// </summary>
    private static double JumpRateOf(int[] rows, RowTally tally, double[] usual)
    {
        var brief = Array.FindAll(rows, row => tally.Paths[row] <= 8);
        var jumps = brief.Count(row => tally.Squares[row] > (20 + (2 * tally.Freedom[row])) * usual[row]);
        return jumps / Math.Max(1, brief.Sum(row => tally.Paths[row]));
    }
}
