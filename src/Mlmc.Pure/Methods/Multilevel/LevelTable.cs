using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Methods.Multilevel;

/// <summary>What the pilot measured at one number of paths K. The first row of a table has no differences.</summary>
/// <param name="Paths">K: the paths of a scenario.</param>
/// <param name="Value">Y_K, less a constant.</param>
/// <param name="Antithetic">ΔY^A: the antithetic difference.</param>
/// <param name="Standard">ΔY^S: the standard difference.</param>
/// <param name="First">A scenario's average of ΔY^A. Scenarios are independent, so this gives the mean's error.</param>
/// <param name="Second">A scenario's average of 2Y_K − 3Y_(K/2) + Y_(K/4), from the third row on.</param>
internal sealed record LevelRow(long Paths, Moments Value, Moments Antithetic, Moments Standard, Moments First, Moments Second)
{
    /// <summary>From E[ΔY_K] ≈ −c1 / K.</summary>
    public SampleMean C1 => Scaled(First, -Paths);

    /// <summary>From E[2Y_K − 3Y_(K/2) + Y_(K/4)] ≈ 6 c2 / K².</summary>
    public SampleMean C2 => Scaled(Second, (double)Paths * Paths / 6);

    public Moments Of(Differences differences) => differences == Differences.Antithetic ? Antithetic : Standard;

    private static SampleMean Scaled(Moments moments, double factor) =>
        new(factor * moments.Mean, factor * factor * moments.SampleMean.Variance);
}

/// <summary>One sample in blocks gives every level at once, by joining neighbouring blocks again and again.</summary>
internal static class LevelTable
{
    /// <param name="means">A sample whose number of equal blocks is a power of two.</param>
    /// <param name="paths">The paths of a whole scenario.</param>
    /// <param name="f">The payoff whose levels are measured.</param>
    public static ImmutableArray<LevelRow> Of(BlockMeans means, long paths, CentredPayoff f)
    {
        var coarse = f.On(means);
        List<LevelRow> rows = [new(paths / coarse.Length, Moments.Of(coarse), default, default, default, default)];
        for (double[]? previous = null; coarse.Length > 1;)
        {
            means = means.Paired();
            var fine = f.On(means);
            double[][] Differences(TermRule rule) =>
                [.. fine.Select((block, at) => Apply(rule, block, coarse[2 * at], coarse[(2 * at) + 1]))];
            var antithetic = Differences(TermRule.Antithetic());
            var average = AverageOf(antithetic);
            rows.Add(new(
                paths / fine.Length,
                Moments.Of(fine),
                Moments.Of(antithetic),
                Moments.Of(Differences(TermRule.Standard)),
                Moments.Of(average),
                previous is null ? default : Moments.Of(Apply(new(2, -1, 0), average, previous, previous))));
            (coarse, previous) = (fine, average);
        }

        return [.. rows];
    }

    public static ImmutableArray<LevelRow> Merge(ImmutableArray<LevelRow> left, ImmutableArray<LevelRow> right) =>
    [
        .. left.Zip(right, (one, other) => new LevelRow(
            one.Paths, one.Value + other.Value, one.Antithetic + other.Antithetic, one.Standard + other.Standard,
            one.First + other.First, one.Second + other.Second)),
    ];

    /// <summary>
    /// The power of K at which a quantity falls, by least squares on logarithms. Null with under two points above 0.
    /// </summary>
    public static double? Order(IEnumerable<LevelRow> rows, Func<LevelRow, double> size) =>
        rows.Where(row => size(row) > 0).ToArray() is { Length: >= 2 } usable
            ? -MathNet.Numerics.Fit.Line(
                [.. usable.Select(row => Math.Log(row.Paths))], [.. usable.Select(row => Math.Log(size(row)))]).B
            : null;

    private static double[] Apply(TermRule rule, double[] fine, double[] first, double[] second)
    {
        var terms = new double[fine.Length];
        for (var at = 0; at < terms.Length; at++)
            terms[at] = (rule.Mean * fine[at]) + (rule.First * first[at]) + (rule.Second * second[at]);
        return terms;
    }

    private static double[] AverageOf(double[][] blocks)
    {
        var average = new double[blocks[0].Length];
        foreach (var block in blocks)
        {
            for (var at = 0; at < average.Length; at++) average[at] += block[at] / blocks.Length;
        }

        return average;
    }
}
