using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Tallies;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// A grid for a large sample that is all at hand. Every loss near a quantile gets a bin, so the quantile is exact.
/// </summary>
internal static class ExactQuantileGrid
{
    /// <summary>A rough grid comes first, from scenarios at even steps, as the sample may be sorted.</summary>
    public static Grid Place(TallySchema schema, Tally whole)
    {
        var step = (int)(schema.Plan.Levels.Sum(level => level.Outer) / TallySchema.KeptScenarios) + 1;
        var thinned = whole with { Kept = [.. whole.Kept.Select(chunk => chunk with { Halves = chunk.Halves.Every(step) })] };
        var opening = TallySummary.OfOpening(schema, thinned);
        var rough = GridPlacement.Place(schema.Targets, new MultilevelEstimate(opening, Findings.None), opening.TopLevel);
        var summary = new TallySummary(schema with { Targets = [] }, rough, whole);
        var edges = new List<double>(rough.Edges.ToArray());
        foreach (var level in schema.Targets.Where(target => target.IsAtLevel).Select(target => target.At).Distinct())
        {
            var margin = 4 * Math.Sqrt(level * (1 - level) / schema.Plan.Levels[0].Outer);
            foreach (var law in new[] { summary.Corrected, summary.Plain })
            {
                var (low, high) = (law.FirstCrossing(level - margin), law.LastCrossing(level + margin));
                (low, high) = (low - law.Resolution(low), high + law.Resolution(high));
                edges.AddRange(whole.Kept.SelectMany(chunk => chunk.Halves.Losses()).Where(loss => loss >= low && loss <= high));
            }
        }

        return new(edges, rough.Centre);
    }
}
