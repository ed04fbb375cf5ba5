using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Attribution;

/// <summary>The scenarios that a run has kept, with weights that make them stand for all.</summary>
/// <param name="Scenarios">The kept scenarios of every level.</param>
/// <param name="Counts">For each level, the scenarios that its weights add up to, on average.</param>
internal sealed record KeptSample(KeptScenario[] Scenarios, double[] Counts)
{
    /// <summary>
    /// The scenarios of the opening, and those that <see cref="Thinning"/> kept of the rest. Only a model with several outputs or
    /// named factors has the latter.
    /// </summary>
    public static KeptSample Of(Chunking chunking, Tally tally)
    {
        IEnumerable<KeptScenario> Rows(KeptChunk chunk, ThinnedChunk? thinned)
        {
            var (rows, first) = (chunk.Halves, chunking[chunk.Chunk].FirstScenario);
            return from row in Enumerable.Range(0, rows.Count)
                   let weight = rows.Weight(row) / (thinned?.Chances[row] ?? 1)
                   select new KeptScenario(rows, chunk.Details, row, chunk.Level, first + (thinned?.Rows[row] ?? row), weight);
        }

        double CountOf(Level size, int level) => tally.Kept[0].Details is not null
            ? size.Outer
            : tally.Kept.Where(chunk => chunk.Level == level).Sum(chunk => chunk.Halves.Count);
        return new(
            [.. tally.Kept.SelectMany(one => Rows(one, null)), .. tally.Thinned.SelectMany(one => Rows(one.Kept, one))],
            [.. chunking.Schema.Plan.Levels.Select(CountOf)]);
    }

    /// <summary>The probability that a scenario stands for, when all the levels are pooled.</summary>
    public double ProbabilityOf(KeptScenario scenario) => scenario.Weight / Total;

    private double Total { get; } = Counts.Sum();

    /// <summary>
    /// For each of the first levels, the coefficients of a scenario's term, times the level's weight over its count.
    /// </summary>
    /// <param name="levels">How many levels to use.</param>
    /// <param name="extrapolates">
    /// Whether the bias from the paths' noise is cancelled, whatever the plan does for its targets.
    /// </param>
    public TermRule[] Rules(int levels, bool extrapolates)
    {
        var weights = Weights.For(extrapolates ? Method.Ml2r : Method.Mlmc, 1, levels);
        var share = Scenarios[0].Halves.FirstShare;
        TermRule RuleOf(int level) =>
            level > 0 ? TermRule.Antithetic() : extrapolates && levels == 1 ? TermRule.Richardson(share) : TermRule.Plain;
        return [.. Enumerable.Range(0, levels).Select(level => RuleOf(level).Times(weights[level] / Counts[level]))];
    }
}
