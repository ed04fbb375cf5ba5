using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>Looks for an atom at a probability's threshold, in a round's fresh means.</summary>
internal static class TableAtom
{
    /// <summary>In blurs. A row's noise is 0.7 of the blur, so this holds nearly all of an atom.</summary>
    private const double Reach = 2;

    /// <summary>
    /// An atom's means spread as their noise does, and those of a smooth law's band at least twice as much in the square. This
    /// lies two standard errors above the first, for a sample of 48 rows.
    /// </summary>
    private const double MostSpread = 1.4;

    /// <summary>Fewer rows don't show their spread.</summary>
    private const int LeastRows = 16;

    /// <summary>
    /// The table's rows near the threshold, if they spread no more than their noise, or are surely over twice as many as the
    /// tail's width accounts for. It is 0 otherwise, and where they clearly lie beside the threshold.
    /// </summary>
    public static double RowsAt(Belief belief, BandSample sample, Func<int, (RowResult Result, long Paths)> resultOf)
    {
        if (!belief.Target.Target.IsProbability) return 0;
        var reach = Reach * sample.Blur;
        var near = (from at in sample.Drawn
                    let fresh = resultOf(sample.Rows[at])
                    let gap = (belief.Target.Sign * fresh.Result.Mean) - belief.Threshold
                    where Math.Abs(gap) <= reach
                    select (Weight: 1 / sample.Chances[at], Gap: gap, Noise: fresh.Result.Variance / fresh.Paths)).ToArray();
        var (rows, error) = (near.Sum(one => one.Weight), Math.Sqrt(near.Sum(one => one.Weight * one.Weight)));
        var isNarrow = near.Sum(one => one.Weight * one.Gap * one.Gap) <= MostSpread * near.Sum(one => one.Weight * one.Noise);
        var isAtom = (isNarrow && near.Length >= LeastRows) || rows - (3 * error) > 4 * reach * belief.Slope;
        return isAtom && !LiesBeside(belief, sample, sample.Blur * error / rows) ? rows : 0;
    }

    /// <summary>
    /// An atom is most of the rows within reach, so their believed losses have it as their median. The belief unblurs one that it
    /// can tell from the threshold.
    /// </summary>
    /// <param name="belief">With the round's paths.</param>
    /// <param name="sample">The round's band.</param>
    /// <param name="meanError">The standard error of the mean of the atom's fresh paths.</param>
    private static bool LiesBeside(Belief belief, BandSample sample, double meanError)
    {
        var gaps = sample.Rows.Select(row => belief.Laws.MeanOf(row) - belief.Threshold)
            .Where(gap => Math.Abs(gap) <= Reach * sample.Blur).ToArray();
        var place = gaps.Median();
        return Math.Abs(place) > 3 * double.Hypot(gaps.Select(gap => Math.Abs(gap - place)).Median(), meanError);
    }
}
