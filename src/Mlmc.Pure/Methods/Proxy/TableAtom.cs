using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>Looks for an atom at a probability's threshold, in a round's fresh means. A pool has a probe for that.</summary>
internal static class TableAtom
{
    /// <summary>
    /// In bandwidths: how near the threshold a row counts.
    /// A row's noise is 0.7 of the bandwidth, so this holds nearly all of an atom.
    /// </summary>
    private const double Reach = 2;

    /// <summary>
    /// An atom's means spread as their noise does, and those of a smooth law's band at least twice as much in the square. This
    /// lies two standard errors above the first, for a sample of 48 rows.
    /// </summary>
    private const double MostSpread = 1.4;

    /// <summary>Fewer rows don't show their spread.</summary>
    private const int LeastRows = 16;

    /// <summary>
    /// The weight of the rows near the threshold, if they spread no more than their noise, or are surely over twice as many as
    /// the tail's scale accounts for. It is 0 otherwise, and where they clearly lie beside the threshold.
    /// </summary>
    public static double WeightAt(Posterior posterior, BandSample sample, Func<int, (RowResult Result, long Paths)> resultOf)
    {
        if (!posterior.Target.Target.IsProbability || posterior.Target.IsOnPool) return 0;
        var reach = Reach * sample.Bandwidth;
        var near = (from at in sample.Drawn
                    let fresh = resultOf(sample.Rows[at])
                    let gap = (posterior.Target.Sign * fresh.Result.Mean) - posterior.Threshold
                    where Math.Abs(gap) <= reach
                    let weight = posterior.Target.WeightOf(sample.Rows[at]) / sample.Chances[at]
                    select (Weight: weight, Gap: gap, Noise: fresh.Result.Variance / fresh.Paths)).ToArray();
        var (rows, error) = (near.Sum(one => one.Weight), Math.Sqrt(near.Sum(one => one.Weight * one.Weight)));
        var isNarrow = near.Sum(one => one.Weight * one.Gap * one.Gap) <= MostSpread * near.Sum(one => one.Weight * one.Noise);
        var isAtom = (isNarrow && near.Length >= LeastRows) || rows - (3 * error) > 4 * reach * posterior.Slope;
        return isAtom && !LiesBeside(posterior, sample, sample.Bandwidth * error / rows) ? rows : 0;
    }

    /// <summary>
    /// Whether an atom clearly lies beside the threshold, where the posterior resolves it. An atom holds most of the rows within
    /// reach, so it lies at the median of their posterior means.
    /// </summary>
    /// <param name="posterior">The posterior with the round's paths.</param>
    /// <param name="sample">The round's band.</param>
    /// <param name="meanError">The standard error of the mean of the atom's fresh paths.</param>
    private static bool LiesBeside(Posterior posterior, BandSample sample, double meanError)
    {
        var gaps = sample.Rows.Select(row => posterior.Laws.MeanOf(row) - posterior.Threshold)
            .Where(gap => Math.Abs(gap) <= Reach * sample.Bandwidth).ToArray();
        var place = gaps.Median();
        return Math.Abs(place) > 3 * double.Hypot(gaps.Select(gap => Math.Abs(gap - place)).Median(), meanError);
    }
}
