namespace Mlmc.Estimation;

/// <summary>Three neighbouring windows of equal width, and a linear test statistic on their masses.</summary>
/// <param name="Cuts">Their four ends, in order.</param>
/// <param name="Masses">The estimated probability in each.</param>
/// <param name="Slopes">The statistic's derivative by each mass, for the delta method.</param>
internal sealed record BumpWindows(double[] Cuts, double[] Masses, double[] Slopes);

/// <summary>
/// Looks for an atom in a finished sample. Inner noise smears one into a bump as wide as the noise, which no expansion of
/// the bias describes. In an exponential tail there is no such bump: the mass in a window is the geometric mean of the
/// masses in the two windows beside it.
/// </summary>
/// <param name="massBeyond">The estimated probability that an inner mean lies on one fixed side of a loss.</param>
/// <param name="scenarioMass">What one scenario near the threshold adds to that. An empty window counts as holding one.</param>
/// <param name="variance">The sampling variance of Σ slope × mass.</param>
internal sealed class DensityBump(Func<double, double> massBeyond, double scenarioMass, Func<BumpWindows, double> variance)
{
    /// <summary>A window reaches this many deviations of the noise to each side, and so holds 84% of an atom.</summary>
    private const double Reach = 1.4;

    /// <summary>The share of an atom in its own window, 84%, less the 8% in each neighbour.</summary>
    private const double Contrast = 0.76;

    /// <summary>The most by which a smooth law's middle window may pass the geometric mean. An atom alone gives 10.</summary>
    private const double MaxCurvature = 1.6;

    /// <summary>An upper estimate of the mass of an atom at or beside the threshold. It is 0 where none shows.</summary>
    public double MassNear(double threshold, TailShape shape)
    {
        // On a lattice, the windows must hold equally many of its points.
        var step = shape.LatticeStep;
        var reach = step > 0 ? Math.Ceiling(2 * Reach * shape.Noise / step) * step / 2 : Reach * shape.Noise;
        if (reach <= 1e-12 * Math.Abs(threshold)) return 0;

        // A normal tail's log-density bends by about 1 / (2 h² ln(1/p)). Twice that is allowed.
        var bend = 2 * Math.Pow(Reach * shape.NoiseToWidth, 2) / -Math.Log(Math.Max(shape.Tail, 1e-12));
        var curvature = Math.Min(MaxCurvature, Math.Exp(bend));

        // A bump must pass three standard errors at the threshold, or four at half a window to either side.
        return new[] { (Shift: 0, Errors: 3), (Shift: -1, Errors: 4), (Shift: 1, Errors: 4) }.Max(test =>
        {
            var bump = Measure(threshold + (step / 8) + (test.Shift * reach), reach, curvature);
            return bump.Unexplained > test.Errors * bump.Error ? (bump.Height + (2 * bump.Error)) / Contrast : 0;
        });
    }

    private (double Height, double Unexplained, double Error) Measure(double centre, double reach, double curvature)
    {
        double[] cuts = [centre - (3 * reach), centre - reach, centre + reach, centre + (3 * reach)];
        var beyond = Array.ConvertAll(cuts, cut => massBeyond(cut));
        var masses = beyond.Zip(beyond.Skip(1), (one, next) => Math.Max(Math.Abs(next - one), scenarioMass)).ToArray();
        var smooth = Math.Sqrt(masses[0] * masses[2]);
        double[] slopes = [-curvature * smooth / masses[0] / 2, 1, -curvature * smooth / masses[2] / 2];
        return (masses[1] - smooth, masses[1] - (curvature * smooth), Math.Sqrt(variance(new(cuts, masses, slopes))));
    }
}
