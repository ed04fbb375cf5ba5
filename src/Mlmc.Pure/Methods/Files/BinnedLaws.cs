using System.Runtime.CompilerServices;
using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Methods.Files;

/// <summary>The laws of a sample that is all at hand. Only masses are binned, which is much less work than a tally.</summary>
/// <param name="Corrected">F̂, from all the levels.</param>
/// <param name="Plain">The law of the top level's inner means.</param>
internal sealed record BinnedLaws(Distribution Corrected, Distribution Plain)
{
    public static BinnedLaws Of(TallySchema schema, Grid grid, IReadOnlyList<ExternalSample> levels)
    {
        var corrected = Law(grid, schema.Plan.Weights.Select((weight, r) => (levels[r], schema.Series[r].Rule, weight)));
        return new(corrected, schema.PlainSeries == 0 ? corrected : Law(grid, [(levels[^1], TermRule.Plain, 1)]));
    }

    private static Distribution Law(Grid grid, IEnumerable<(ExternalSample Level, TermRule Rule, double Weight)> parts)
    {
        var ranges = new (double Least, double Most)[grid.Bins];
        Array.Fill(ranges, (double.PositiveInfinity, double.NegativeInfinity));
        var binned = parts.Select(part => (part.Level, part.Weight, Masses: Bin(grid, part.Level, part.Rule, ranges))).ToArray();
        int[] filled = [.. Enumerable.Range(0, grid.Bins).Where(bin => ranges[bin].Least <= ranges[bin].Most)];
        var (below, above) = (new double[filled.Length + 1], new double[filled.Length + 1]);
        foreach (var (level, weight, masses) in binned)
        {
            // Weights can add up to a level exactly, and the rounding of a plain sum would then move the quantile.
            var (rising, falling, total) = (default(StableSum), default(StableSum), level.TotalWeight);
            for (var bin = 1; bin <= filled.Length; bin++)
            {
                rising += StableSum.Of(masses[filled[bin - 1]]);
                falling += StableSum.Of(masses[filled[^bin]]);
                below[bin] += weight * (rising.Value / total);
                above[^(bin + 1)] += weight * (falling.Value / total);
            }
        }

        return new([.. filled.Select(bin => ranges[bin].Least)], [.. filled.Select(bin => ranges[bin].Most)], below, above);
    }

    /// <summary>Gives the mass in each bin, and widens the bins' ranges to hold the losses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Bin(Grid grid, ExternalSample level, TermRule rule, (double Least, double Most)[] ranges)
    {
        var (masses, rows, weights) = (new double[grid.Bins], level.Halves, level.Weights);
        for (var row = 0; row < rows.Count; row++)
        {
            var weight = weights?[row] ?? 1;
            Add(rows.Mean(row), rule.Mean * weight);
            if (rule.First != 0) Add(rows.First[row], rule.First * weight);
            if (rule.Second != 0) Add(rows.Second[row], rule.Second * weight);
        }

        return masses;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void Add(double loss, double mass)
        {
            var bin = grid.BinOf(loss);
            masses[bin] += mass;
            ranges[bin] = (double.MinNative(ranges[bin].Least, loss), double.MaxNative(ranges[bin].Most, loss));
        }
    }
}
