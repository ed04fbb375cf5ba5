using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>
/// Paths that take few values, such as defaults or digital payoffs, put the inner means on a lattice. The distribution
/// function then has a sawtooth error that falls only as 1 / paths, and that no weights cancel.
/// </summary>
internal static class Lattice
{
    /// <summary>Means with no lattice make so long a run of near neighbours once in two thousand.</summary>
    private const int LeastCluster = 8;

    /// <summary>
    /// The spacing of the means around two losses, or 0 where they don't cluster. A small smooth term in the loss spreads each
    /// point of a lattice a little, so its means needn't be equal.
    /// </summary>
    public static double StepOf(HalfMeans rows, double low, double high, double noise)
    {
        if (noise == 0) return 0;
        var (from, to) = (low - (4 * noise), high + (4 * noise));
        double[] halves = [.. rows.First.Where(half => half >= from && half <= to).Take(TallySchema.KeptScenarios)];
        if (halves.Length < 2 * LeastCluster) return 0;
        Array.Sort(halves);

        // Half of the range lies in gaps of at least this size.
        double[] gaps = [.. halves.Zip(halves.Skip(1), (one, next) => next - one).OrderDescending()];
        var left = (halves[^1] - halves[0]) / 2;
        var step = gaps.FirstOrDefault(gap => (left -= gap) <= 0);

        // A gap in the law itself also parts the means, but never a scenario's two halves.
        if (!Enumerable.Range(0, rows.Count).Any(row => Math.Abs(rows.First[row] - rows.Second[row]) > step / 2)) return 0;
        List<int> sizes = [];
        for (int start = 0, end = 1; end <= halves.Length; end++)
        {
            if (end < halves.Length && halves[end] - halves[end - 1] <= step / 4) continue;
            if (end - start >= LeastCluster && halves[end - 1] - halves[start] <= step / 2) sizes.Add(end - start);
            start = end;
        }

        // One value that repeats is a cap. On a lattice, the others hold many of the remaining means.
        return sizes.Count > 1 && 2 * (sizes.Sum() - sizes.Max()) > halves.Length - sizes.Max() ? step * rows.FirstShare : 0;
    }

    /// <summary>How far the lattice can move a quantile: half a step at each number of paths, times the weight on it.</summary>
    /// <param name="plan">What was sampled.</param>
    /// <param name="step">The spacing at the top level.</param>
    public static double Shift(Plan plan, double step) => plan.Richardson ? 2 * step : Enumerable.Range(0, plan.R)
        .Sum(level => Math.Abs(plan.NetWeight(level)) * Math.ScaleB(step, plan.R - 2 - level));
}
