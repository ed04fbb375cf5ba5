using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Planning;
using Mlmc.Tallies;

namespace Mlmc.Methods.Files;

/// <summary>
/// A grid for a large sample that is all at hand. Every loss near a quantile gets a bin, so the quantile is exact. A rough grid
/// comes first, from scenarios at even steps, as the sample may be sorted.
/// </summary>
internal static class ExactQuantileGrid
{
    /// <summary>"Near" reaches this many standard errors of the count in the tail.</summary>
    private const double Reach = 4;

    /// <summary>A rough grid for weighted scenarios has the losses of about this many as its edges.</summary>
    private const int RoughScenarios = 8192;

    /// <summary>At each end, this many rough bins are split at every loss, so that no other bin holds much of its tail.</summary>
    private const int OuterBins = 32;

    public static Grid Place(TallySchema schema, IReadOnlyList<ExternalSample> levels)
    {
        var step = (int)(schema.Plan.Levels.Sum(level => level.Outer) / TallySchema.KeptScenarios) + 1;
        var thinned = new Tally(0, [.. levels.Select((level, r) => new KeptChunk(r, r, level.Halves.Every(step)))], []);
        var opening = TallySummary.OfOpening(schema, thinned);
        var rough = GridPlacement.Place(schema.Targets, new MultilevelEstimate(opening, Findings.None), opening.TopLevel);
        var laws = BinnedLaws.Of(schema, rough, levels);
        return Opened(rough, levels, NearQuantiles(schema, laws, level => Math.Sqrt(level * (1 - level) / levels[0].Count)));
    }

    /// <summary>A few heavy scenarios can carry most of the law, so a thinned sample shows only where scenarios lie.</summary>
    public static Grid PlaceForWeights(TallySchema schema, IReadOnlyList<ExternalSample> levels)
    {
        var step = (int)(schema.Plan.Levels.Sum(level => level.Outer) / RoughScenarios) + 1;
        var seen = Grid.Exact([.. levels.Select(level => level.Halves.Every(step))]);
        var thresholds = schema.Targets.Where(target => target is { IsAtLevel: false, Function: null });
        var rough = new Grid([.. seen.Edges, .. thresholds.Select(target => target.At)], seen.Centre);
        var (laws, outer) = (BinnedLaws.Of(schema, rough, levels), Math.Min(OuterBins, seen.Edges.Length));
        laws = laws with { Corrected = laws.Corrected.WithoutDeepDips() };
        double CountError(double level)
        {
            var (threshold, rows) = (laws.Corrected.Quantile(level), levels[0].Halves.Every(step));
            var count = Enumerable.Range(0, rows.Count).Count(row => rows.Mean(row) > threshold == level >= 0.5);
            return Distribution.Tail(level) / Math.Sqrt(Math.Max(1, (double)count * step));
        }

        return Opened(rough, levels,
        [
            (double.NegativeInfinity, seen.Edges[outer - 1]), (seen.Edges[^outer], double.PositiveInfinity),
            .. NearQuantiles(schema, laws, CountError),
        ]);
    }

    private static (double Low, double High)[] NearQuantiles(TallySchema schema, BinnedLaws laws, Func<double, double> error) =>
    [
        .. from level in schema.Targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct()
           let margin = Reach * error(level)
           from law in new[] { laws.Corrected, laws.Plain }.Distinct()
           let low = law.FirstCrossing(level - margin)
           let high = law.LastCrossing(level + margin)
           select (low - law.Resolution(low), high + law.Resolution(high)),
    ];

    /// <summary>The grid with an edge at every loss in some ranges. A set holds them, as millions may tie at a cap.</summary>
    private static Grid Opened(Grid rough, IReadOnlyList<ExternalSample> levels, (double Low, double High)[] ranges)
    {
        HashSet<double> edges = [.. rough.Edges];
        foreach (var rows in levels.Select(level => level.Halves))
        {
            foreach (var (low, high) in ranges)
            {
                for (var row = 0; row < rows.Count; row++)
                {
                    var (first, second, mean) = (rows.First[row], rows.Second[row], rows.Mean(row));

                    // Losses are seldom in the range, but often on either side of one end, which a branch would guess wrong.
                    if (first >= low & first <= high) edges.Add(first);
                    if (second >= low & second <= high) edges.Add(second);
                    if (mean >= low & mean <= high) edges.Add(mean);
                }
            }
        }

        return new(edges, rough.Centre);
    }
}
