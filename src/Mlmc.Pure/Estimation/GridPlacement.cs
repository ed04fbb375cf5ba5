using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>
/// Places the histogram of a large plan from its opening scenarios: over the whole range, and finest near the targets.
/// </summary>
internal static class GridPlacement
{
    /// <summary>With this many bins across a tail, interpolating within one errs by about 1% of a standard error.</summary>
    private const int FineBins = 8192;

    /// <summary>These serve the checks around a threshold, and a quantile that the opening misplaced.</summary>
    private const int MediumBins = 512;

    private const int CoarseBins = 256;

    /// <param name="layout">That of the whole plan.</param>
    /// <param name="opening">Its kept chunks.</param>
    public static Grid Place(TallySchema layout, Tally opening)
    {
        var levels = layout.Plan.Levels.Select((level, r) =>
            level with { Outer = opening.Kept.Where(chunk => chunk.Level == r).Sum(chunk => chunk.Halves.Count) });
        var summary = new TallySummary(new(layout.Plan with { Levels = [.. levels] }, [], layout.FirstShares), null, opening);
        var law = summary.Corrected;
        var quantiles = layout.Targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct().ToArray();
        var thresholds = layout.Targets.Where(target => target is { IsAtLevel: false, Function: null })
            .Select(target => target.At).ToArray();
        var fine = Math.Clamp(4 * FineBins / Math.Max(1, quantiles.Length), MediumBins, FineBins);
        return new(
            [
                .. thresholds,
                .. WholeRange(law),
                .. Ties(summary.TopLevel),
                .. quantiles.Concat(thresholds.Select(law.Cdf)).SelectMany(level => Surroundings(summary, level)),
                .. quantiles.SelectMany(level => Likely(summary, level, fine)),
            ],
            law.Quantile(quantiles.FirstOrDefault(0.5)));
    }

    /// <summary>
    /// A grid for a large sample that is all at hand. Every loss near a quantile gets a bin, so the quantile is exact.
    /// The opening is taken at even steps, as the sample may be sorted.
    /// </summary>
    public static Grid Refined(TallySchema layout, Tally whole)
    {
        var step = (int)(layout.Plan.Levels.Sum(level => level.Outer) / TallySchema.KeptScenarios) + 1;
        var thinned = whole with { Kept = [.. whole.Kept.Select(chunk => chunk with { Halves = chunk.Halves.Every(step) })] };
        var rough = Place(layout, thinned);
        var summary = new TallySummary(layout with { Targets = [] }, rough, whole);
        var edges = new List<double>(rough.Edges.ToArray());
        foreach (var level in layout.Targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct())
        {
            var margin = 4 * Math.Sqrt(level * (1 - level) / layout.Plan.Levels[0].Outer);
            foreach (var law in new[] { summary.Corrected, summary.Plain })
            {
                var (low, high) = (law.FirstCrossing(level - margin), law.LastCrossing(level + margin));
                (low, high) = (low - law.Resolution(low), high + law.Resolution(high));
                edges.AddRange(whole.Kept.SelectMany(chunk => chunk.Halves.Losses()).Where(loss => loss >= low && loss <= high));
            }
        }

        return new(edges, rough.Centre);
    }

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

    private static IEnumerable<double> Surroundings(TallySummary summary, double level)
    {
        var resolved = summary.TopLevel.Weights is null ? 10.0 / summary.Plan.Levels[0].Outer : 0;
        var seen = Math.Min(0.5, Math.Max(Distribution.Tail(level), resolved));
        var (low, high, width) = summary.Corrected.Around(level < 0.5 ? seen : 1 - seen);

        // A deeper tail than the opening reached lies further out, by a width for each factor of e.
        var further = width * 2 * Math.Log(Math.Max(1, seen / Math.Max(Distribution.Tail(level), 1e-12)));
        var (below, above) = level < 0.5 ? (further, 0.0) : (0.0, further);
        return Even(low - (3 * width) - below, high + (3 * width) + above, MediumBins);
    }

    /// <summary>The range in which the whole sample's quantile lies, to five standard errors of the opening's.</summary>
    private static IEnumerable<double> Likely(TallySummary summary, double level, int bins)
    {
        var (law, side) = (summary.Corrected, level < 0.5 ? Payoff.Below : Payoff.Above);
        var error = summary.Combine(series => summary.Of(series, side, law.Quantile(level))).Error;
        var margin = (5 * error) + (0.02 * Distribution.Tail(level));

        // A quantile at the opening's largest loss has nothing beyond it, and so shows no error.
        if (!(error > 0 && margin < Distribution.Tail(level)))
        {
            var wide = Surroundings(summary, level).ToArray();
            return Even(wide[0], wide[^1], 2 * bins);
        }

        return Even(law.FirstCrossing(level - margin), law.LastCrossing(level + margin), bins);
    }

    private static IEnumerable<double> Even(double low, double high, int bins) =>
        Enumerable.Range(0, bins + 1).Select(step => low + ((high - low) * step / bins));
}
