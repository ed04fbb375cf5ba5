using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>
/// Places the histogram of a large plan from its opening, the first scenarios that it draws. The bins cover the whole range, and
/// are finest near the targets.
/// </summary>
internal static class GridPlacement
{
    /// <summary>With this many bins across a tail, interpolating within one errs by about 1% of a standard error.</summary>
    private const int FineBins = 8192;

    /// <summary>These bins serve the checks around a threshold, and a quantile that the opening misplaced.</summary>
    private const int MediumBins = 512;

    private const int CoarseBins = 256;

    /// <param name="targets">What will be read.</param>
    /// <param name="opening">The opening, read as a sample of its own.</param>
    /// <param name="topLevel">The opening's scenarios with the most paths.</param>
    /// <param name="centreOfOutputs">Typical means of the outputs, where there are several.</param>
    public static Grid Place(
        ImmutableArray<Target> targets, ILossEstimate opening, HalfMeans topLevel, ImmutableArray<double>? centreOfOutputs = null)
    {
        var law = opening.Law;
        var quantiles = targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct().ToArray();
        var thresholds = targets.Where(target => target is { IsAtLevel: false, Function: null })
            .Select(target => target.At).ToArray();
        var fine = Math.Clamp(4 * FineBins / Math.Max(1, quantiles.Length), MediumBins, FineBins);
        return new(
            [
                .. thresholds,
                .. WholeRange(law),
                .. Ties(topLevel),
                .. quantiles.Concat(thresholds.Select(law.Cdf)).SelectMany(level => Surroundings(opening, level)),
                .. quantiles.SelectMany(level => Likely(opening, level, fine)),
            ],
            law.Quantile(IsCentredAtMedian(targets, topLevel) ? 0.5 : quantiles.FirstOrDefault(0.5)),
            centreOfOutputs);
    }

    /// <summary>
    /// An expectation's terms are taken about f at the grid's centre. Under weights, a far centre adds variance.
    /// </summary>
    public static bool IsCentredAtMedian(ImmutableArray<Target> targets, HalfMeans rows) =>
        rows.Weights is not null && targets.Any(target => target.Function is not null);

    /// <summary>Even bins across what was seen, and beyond it bins that grow by 5% each, for heavy tails.</summary>
    private static IEnumerable<double> WholeRange(Distribution law)
    {
        var (low, high) = (law.Quantile(0.002), law.Quantile(0.998));
        var reaches = Enumerable.Range(1, CoarseBins).Select(step => (high - low) / 16 * (Math.Pow(1.05, step) - 1));
        var beyond = reaches.SelectMany(reach => new[] { low - reach, high + reach });
        return [.. Even(low, high, CoarseBins), .. beyond, law.Least, law.Most];
    }

    /// <summary>A loss that repeats gets a bin of its own, so that a quantile at a cap comes out exactly.</summary>
    private static IEnumerable<double> Ties(HalfMeans rows) => Enumerable.Range(0, rows.Count).CountBy(rows.Mean)
        .Where(tie => tie.Value > 1).OrderByDescending(tie => tie.Value).Take(MediumBins)
        .SelectMany(tie => new[] { Math.BitDecrement(tie.Key), tie.Key });

    private static IEnumerable<double> Surroundings(ILossEstimate opening, double level)
    {
        var seen = Distribution.Resolved(level, opening.SmallestResolvedTail);
        var (low, high, scale) = opening.Law.Around(seen.Level);

        // A deeper tail than the opening reached lies further out, by a scale for each factor of e.
        var further = scale * 2 * Math.Log(Math.Max(1, seen.Tail / Math.Max(Distribution.Tail(level), 1e-12)));
        var (below, above) = level < 0.5 ? (further, 0.0) : (0.0, further);
        return Even(low - (3 * scale) - below, high + (3 * scale) + above, MediumBins);
    }

    /// <summary>The range in which the whole sample's quantile lies, to five standard errors of the opening's.</summary>
    private static IEnumerable<double> Likely(ILossEstimate opening, double level, int bins)
    {
        var (law, side) = (opening.Law, level < 0.5 ? Payoff.Below : Payoff.Above);
        var error = opening.Mean(side, law.Quantile(level)).Error;
        var margin = (5 * error) + (0.02 * Distribution.Tail(level));

        // A quantile at the opening's largest loss has nothing beyond it, and so shows no error.
        if (!(error > 0 && margin < Distribution.Tail(level)))
        {
            var wide = Surroundings(opening, level).ToArray();
            return Even(wide[0], wide[^1], 2 * bins);
        }

        return Even(law.FirstCrossing(level, -margin), law.LastCrossing(level, margin), bins);
    }

    private static IEnumerable<double> Even(double low, double high, int bins) =>
        Enumerable.Range(0, bins + 1).Select(step => low + ((high - low) * step / bins));
}
