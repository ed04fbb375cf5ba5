using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>
/// Paths that take few values, such as defaults or digital payoffs, put the inner means on a lattice. The distribution
/// function then has a sawtooth error that falls only as 1 / paths, and that no weights cancel.
/// </summary>
internal static class Lattice
{
    /// <summary>Sums of the same values in another order differ by less than this share of the noise.</summary>
    private const double Rounding = 1e-7;

    /// <summary>The spacing of the means between two losses, or 0 where they don't repeat.</summary>
    public static double StepOf(HalfMeans rows, double low, double high, double noise)
    {
        if (noise == 0) return 0;
        var (from, to) = (low - (4 * noise), high + (4 * noise));
        double[] halves = [.. rows.First.Where(half => half >= from && half <= to).Take(TallySchema.KeptScenarios)];
        Array.Sort(halves);
        double[] gaps = [.. halves.Zip(halves.Skip(1), (one, next) => next - one).Where(gap => gap > Rounding * noise)];
        Array.Sort(gaps);

        // One value that repeats is a cap. On a lattice, many do.
        var repeated = Enumerable.Range(1, Math.Max(0, halves.Length - 1)).Count(at =>
            halves[at] - halves[at - 1] <= Rounding * noise && (at == 1 || halves[at - 1] - halves[at - 2] > Rounding * noise));
        return noise > 0 && repeated >= 2 && repeated > gaps.Length / 5 ? gaps[gaps.Length / 4] * rows.FirstShare : 0;
    }

    /// <summary>How far the lattice can move a quantile: half a step at each number of paths, times the weight on it.</summary>
    /// <param name="plan">What was sampled.</param>
    /// <param name="step">The spacing at the top level.</param>
    public static double Shift(Plan plan, double step) => plan.Richardson ? 2 * step : Enumerable.Range(0, plan.R)
        .Sum(level => Math.Abs(plan.Weights[level] - plan.Weights.ElementAtOrDefault(level + 1))
            * Math.ScaleB(step, plan.R - 2 - level));
}
