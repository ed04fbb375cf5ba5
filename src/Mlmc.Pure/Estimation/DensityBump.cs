namespace Mlmc.Estimation;

/// <summary>Neighbouring windows of equal width, and a test statistic on their masses.</summary>
/// <param name="Cuts">Their ends, in order.</param>
/// <param name="Masses">The estimated probability in each.</param>
/// <param name="Slopes">The statistic's derivative by each mass, for the delta method.</param>
internal sealed record BumpWindows(double[] Cuts, double[] Masses, double[] Slopes);

/// <summary>
/// Looks for an atom in a finished sample. Inner noise smears one into a bump exactly as wide as the noise, so that more
/// paths would narrow it. A mode is wider, and would stay so. Five windows, each about as wide as the noise, tell them apart.
/// The logarithm of the density bends down in the middle window for both. For a mode it goes on bending in the next windows,
/// and for a step in the density it is straight on one side. For an atom it bends back up on each side, or falls to nothing.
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

    /// <summary>
    /// An atom alone puts at most this much of its window's mass in a neighbour, wherever the search leaves it in the window.
    /// A normal mode as wide as the noise puts 0.24 there.
    /// </summary>
    private const double Spill = 0.18;

    /// <summary>An upper estimate of the mass of an atom at or beside the threshold. It is 0 where none shows.</summary>
    public double MassNear(double threshold, TailShape shape)
    {
        // On a lattice, the windows must hold equally many of its points.
        var step = shape.LatticeStep;
        var reach = step > 0 ? Math.Ceiling(2 * Reach * shape.Noise / step) * step / 2 : Reach * shape.Noise;
        return reach <= 1e-12 * Math.Abs(threshold)
            ? 0
            : Enumerable.Range(-3, 7).Max(place => MassAt(threshold + (step / 8) + (place * reach / 2), reach));
    }

    private double MassAt(double centre, double reach)
    {
        double[] cuts = [.. Enumerable.Range(0, 6).Select(at => centre + (((2 * at) - 5) * reach))];
        var beyond = Array.ConvertAll(cuts, cut => massBeyond(cut));
        double[] masses = [.. beyond.Zip(beyond.Skip(1), (one, next) => Math.Max(Math.Abs(next - one), scenarioMass))];

        // How far one window's mass is above the geometric mean of its neighbours', and the standard error of that.
        (double Height, double Error) Bend(int window)
        {
            var (smooth, slopes) = (Math.Sqrt(masses[window - 1] * masses[window + 1]), new double[masses.Length]);
            (slopes[window - 1], slopes[window], slopes[window + 1]) =
                (-smooth / masses[window - 1] / 2, 1, -smooth / masses[window + 1] / 2);
            return (masses[window] - smooth, Math.Sqrt(variance(new(cuts, masses, slopes))));
        }

        // Seven places are tried, so 3.5 standard errors keep false alarms near one in a thousand.
        var (height, error) = Bend(2);
        if (height <= 3.5 * error) return 0;

        // A small atom takes half of its height from each neighbour's bend. A quarter of that is demanded, beyond chance.
        bool Ends(int side) => masses[side] < Spill * masses[2]
            || (Bend(side) is var (bend, bendError) && (bend / masses[side]) + (height / masses[2] / 8) < -2 * bendError / masses[side]);
        return Ends(1) && Ends(3) ? (height + (2 * error)) / Contrast : 0;
    }
}
