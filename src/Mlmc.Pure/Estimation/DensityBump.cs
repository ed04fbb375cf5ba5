using Mlmc.Samples;

namespace Mlmc.Estimation;

/// <summary>
/// Looks for a loss that has a probability of its own. Inner noise smears it into a bump as wide as the noise, which
/// no expansion of the bias describes. A smooth tail has no such bump: the mass in a window is close to the geometric
/// mean of the masses in the two windows beside it.
/// </summary>
internal static class DensityBump
{
    /// <summary>A window reaches this many deviations of the noise to each side, and so holds 84% of an atom.</summary>
    private const double Reach = 1.4;

    /// <summary>What an atom adds to its window, less what it adds to each neighbour.</summary>
    private const double Contrast = 0.76;

    /// <summary>The most that the curvature of a smooth tail may explain. An atom alone gives 10.</summary>
    private const double MaxCurvature = 1.6;

    /// <summary>An upper estimate of the mass of an atom at or beside the threshold. It is 0 where none shows.</summary>
    public static double MassNear(TallySummary summary, Payoff side, double threshold, TailShape edge)
    {
        // On a lattice, the windows must hold equally many of its points.
        var reach = edge.LatticeStep > 0 ? Math.Ceiling(
            2 * Reach * edge.Noise / edge.LatticeStep) * edge.LatticeStep / 2 : Reach * edge.Noise;
        if (reach <= 1e-12 * Math.Abs(threshold)) return 0;

        // A normal tail's log-density bends by about 1 / (2 h² ln(1/p)). Twice that is allowed.
        var bend = 2 * Math.Pow(Reach * edge.NoiseToWidth, 2) / -Math.Log(Math.Max(edge.Tail, 1e-12));
        var curvature = Math.Min(MaxCurvature, Math.Exp(bend));
        return new[] { (Shift: 0, Errors: 3), (Shift: -1, Errors: 4), (Shift: 1, Errors: 4) }.Max(test =>
        {
            var bump = Bump(
                summary, side, threshold + (edge.LatticeStep / 8) + (test.Shift * reach), reach, curvature, edge.NearWeight);
            return bump.Excess > test.Errors * bump.Error ? (bump.Height + (2 * bump.Error)) / Contrast : 0;
        });
    }

    private static (double Height, double Excess, double Error) Bump(
        TallySummary summary, Payoff side, double centre, double reach, double curvature, double nearWeight)
    {
        double scenarios = summary.Plan.Levels[^1].Outer;
        double[] cuts = [centre - (3 * reach), centre - reach, centre + reach, centre + (3 * reach)];
        var sums = Array.ConvertAll(cuts, cut => summary.Of(summary.Schema.PlainSeries, side, cut).Value);
        var masses = sums.Zip(sums.Skip(1), (one, next) => Math.Max(Math.Abs(next - one), nearWeight / scenarios)).ToArray();
        var smooth = Math.Sqrt(masses[0] * masses[2]);
        double[] slopes = [-curvature * smooth / masses[0] / 2, 1, -curvature * smooth / masses[2] / 2];

        var variance = summary.TopLevel.Weights is null
            ? slopes.Zip(masses, (slope, mass) => slope * slope * mass).Sum() / scenarios
            : (StratifiedVariance(summary.TopLevel, cuts, slopes) / scenarios)
                + slopes.Sum(slope => Math.Pow(slope * nearWeight / scenarios, 2));
        return (masses[1] - smooth, masses[1] - (curvature * smooth), Math.Sqrt(variance));
    }

    /// <summary>The variance of one weighted scenario's part in the test.</summary>
    private static double StratifiedVariance(HalfMeans rows, double[] cuts, double[] slopes)
    {
        double Part(int row) => Array.FindIndex(cuts, cut => rows.Mean(row) <= cut) is > 0 and var window
            ? slopes[window - 1] * rows.Weight(row)
            : 0;
        double Gap(int stratum) => Part(2 * stratum) - Part((2 * stratum) + 1);
        return Enumerable.Range(0, rows.Count / 2).Sum(stratum => Math.Pow(Gap(stratum), 2)) / rows.Count;
    }
}
