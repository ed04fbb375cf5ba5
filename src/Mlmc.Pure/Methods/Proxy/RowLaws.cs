using MathNet.Numerics.Statistics;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// What each row's signed loss may be: its proxy plus a misfit, given its paths. A law is made when it is asked for.
/// </summary>
/// <param name="Sign">The target's sign, which is −1 for the lower tail.</param>
/// <param name="Proxy">g: the proxy of every row.</param>
/// <param name="Tally">The paths so far.</param>
/// <param name="Noise">The variance of one path, for every row.</param>
/// <param name="Misfit">The law of L − g.</param>
internal sealed record RowLaws(double Sign, double[] Proxy, RowTally Tally, PathNoise Noise, MisfitLaw Misfit)
{
    /// <summary>
    /// A mean of n paths is trusted as if its variance were 1 + this / n times as large, or short skewed runs would pass for
    /// misfit. The benchmark's insurer at a tight goal needs it.
    /// </summary>
    private const double SkewPaths = 2;

    /// <summary>
    /// A row whose mean is noisier than this many scales is left out of the misfit's fit. The benchmark's specks-low needs it.
    /// </summary>
    private const double MostFittedNoise = 1.5;

    /// <summary>
    /// The misfit is learnt from the rows with the highest proxies: ten times as many as lie in the tail, and at least this many.
    /// </summary>
    private const int LeastNearRows = 2000;

    /// <summary>
    /// The weight of the misfit's prior on a pool. A pool's factors are all that its losses depend on, so a misfit that no row
    /// has shown is less likely than on a table. With a table's prior, the benchmark's life costs a quarter more.
    /// </summary>
    private const double CautionOnPool = 0.1;

    private double[]? means;

    /// <summary>A copy starts with no cached means, as <c>with</c> may change what they were worked out from.</summary>
    public RowLaws(RowLaws original) => (Sign, Proxy, Tally, Noise, Misfit) =
        (original.Sign, original.Proxy, original.Tally, original.Noise, original.Misfit);

    public int Count => Proxy.Length;

    public static RowLaws Fit(TableTarget target, double[] proxy, RowTally tally, PathNoise noise, TablePlace place)
    {
        var sign = target.Sign;
        RowLaws laws = new(sign, proxy, tally, noise, new([], []));
        var rows = Enumerable.Range(0, proxy.Length);
        var near = Math.Min(proxy.Length, (int)Math.Max(10 * place.RowsBeyond * proxy.Length, LeastNearRows));
        var lowest = ArrayStatistics.OrderStatisticInplace(
            Array.ConvertAll(proxy, value => sign * value), proxy.Length + 1 - near);

        // A row that is lighter than those near the threshold is fitted with a chance in proportion to its weight.
        var fitted = rows.Where(row => sign * proxy[row] >= lowest)
            .Where(row => default(KeyedNumbers).Uniform(row) * place.Weight <= target.WeightOf(row))
            .Where(row => laws.Precision(row) * Math.Pow(MostFittedNoise * place.Scale, 2) > 1)
            .Select(row => (laws.Residual(row), laws.Precision(row)));
        var largest = rows.Max(row => Math.Abs(laws.Residual(row)));
        return laws with { Misfit = MisfitLaw.Fit([.. fitted], largest, place.Scale, target.IsOnPool ? CautionOnPool : 1) };
    }

    /// <summary>Fills the start of a buffer with the row's mixture, and returns that.</summary>
    public Span<NormalPart> Of(int row, Span<NormalPart> buffer)
    {
        var parts = buffer[..Misfit.Weights.Length];
        Misfit.Posterior(Sign * Proxy[row], Residual(row), Precision(row), parts);

        // Paths that all had a rare jump look like a precise mean far from the proxy, and would settle the row. As far as the
        // table is likely to hold such a row, up to half of what they add to the wider laws goes back to the narrowest.
        var doubt = Noise.JumpRate > 0 ? Math.Min(0.5, Count * Math.Pow(Noise.JumpRate, Tally.Paths[row])) : 0;
        for (var at = 1; at < parts.Length && doubt > 0; at++)
        {
            var moved = doubt * Math.Max(0, parts[at].Weight - Misfit.Weights[at]);
            parts[at] = parts[at] with { Weight = parts[at].Weight - moved };
            parts[0] = parts[0] with { Weight = parts[0].Weight + moved };
        }

        return parts;
    }

    /// <summary>
    /// A row's posterior mean. Plans and estimates ask for every row's mean several times, so all are worked out once.
    /// </summary>
    public double MeanOf(int row) => (means ??= [.. Enumerable.Range(0, Count).Select(one => MomentsOf(one).Mean)])[row];

    public (double Mean, double Variance) MomentsOf(int row)
    {
        var (mean, variance) = (0.0, 0.0);
        var parts = Of(row, stackalloc NormalPart[MisfitLaw.MostParts]);
        foreach (var part in parts) mean += part.Weight * part.Mean;
        foreach (var part in parts) variance += part.Weight * (part.Variance + ((part.Mean - mean) * (part.Mean - mean)));
        return (mean, variance);
    }

    /// <summary>
    /// How far the misfit may move a target, as the residuals of the rows with the nearest proxies show it. Their mean shifts it.
    /// Their variance t² beyond the noise spreads the law, which moves an exponential tail by t² / 2h,
    /// and any law by about t at most.
    /// </summary>
    /// <param name="place">Where the target lies.</param>
    /// <param name="share">
    /// The share of the usual number of rows to use. Fewer show a shift less clearly, but show one that is local.
    /// </param>
    public double MeasuredShiftAt(TablePlace place, double share)
    {
        var (seen, tamed) = (Tally.SeenRows, Tally.Tamed());
        Array.Sort(Array.ConvertAll(seen, row => Math.Abs((Sign * Proxy[row]) - place.Threshold)), seen);
        var usual = Math.Max((int)(Distribution.Tail(place.RowsBeyond) * seen.Length), TailShape.LeastNear);
        int[] near = [.. seen.Take((int)(share * usual))];

        // A row with more paths shows the misfit more clearly.
        var paths = near.Sum(row => Tally.Paths[row]);
        double Largest(Func<int, double> of, Func<double, double> size)
        {
            var mean = near.Sum(row => Tally.Paths[row] * of(row)) / paths;
            return double.Hypot(size(mean), Math.Sqrt(near.Sum(row => Math.Pow(Tally.Paths[row] * (of(row) - mean), 2))) / paths);
        }

        double Gap(int row) => tamed.Means[row] - Proxy[row];
        var spread = Largest(row => (Gap(row) * Gap(row)) - (tamed.Variance(row) / Tally.Paths[row]), mean => Math.Max(0, mean));
        return double.Hypot(Largest(Gap, Math.Abs), Math.Min(Math.Sqrt(spread), spread / (2 * place.Scale)));
    }

    /// <summary>Some possible tables, each with a loss for each of some rows.</summary>
    public double[][] Draw(int[] rows, int tables, KeyedNumbers numbers)
    {
        double[][] drawn = [.. Enumerable.Range(0, tables).Select(_ => new double[rows.Length])];
        Span<NormalPart> buffer = stackalloc NormalPart[MisfitLaw.MostParts];
        for (var at = 0; at < rows.Length; at++)
        {
            var parts = Of(rows[at], buffer);
            var own = numbers.For(rows[at]);
            for (var table = 0; table < tables; table++)
            {
                var (left, part) = (own.Uniform(2 * table), 0);
                while (part < parts.Length - 1 && left >= parts[part].Weight) left -= parts[part++].Weight;
                drawn[table][at] = parts[part].Mean + (Math.Sqrt(parts[part].Variance) * own.Normal((2 * table) + 1));
            }
        }

        return drawn;
    }

    /// <summary>The losses of one possible table, without the target's sign.</summary>
    public double[] DrawLosses(KeyedNumbers numbers) =>
        Array.ConvertAll(Draw([.. Enumerable.Range(0, Count)], 1, numbers)[0], loss => Sign * loss);

    private double Residual(int row) => Tally.Paths[row] > 0 ? Sign * (Tally.Means[row] - Proxy[row]) : 0;

    private double Precision(int row) => Tally.Paths[row] * Tally.Paths[row] / (Tally.Paths[row] + SkewPaths) / Noise.Raised[row];
}
