using Mlmc.Samples;

namespace Mlmc.Estimation;

/// <summary>Neighbouring windows of equal width, and a test statistic on their masses.</summary>
/// <param name="Cuts">The windows' ends, in order.</param>
/// <param name="Masses">The estimated probability in each window.</param>
/// <param name="Slopes">The statistic's derivative by each mass, for the delta method.</param>
internal sealed record BumpWindows(double[] Cuts, double[] Masses, double[] Slopes)
{
    /// <summary>The slope of the window that holds a loss, or 0 outside them.</summary>
    public double SlopeAt(double loss) => Array.FindIndex(Cuts, cut => loss <= cut) is > 0 and var end ? Slopes[end - 1] : 0;
}

/// <summary>
/// Looks for an atom in a finished sample. Inner noise smears one into a bump exactly as wide as the noise, so that more
/// paths would narrow it. A mode is wider, and would stay so. Five windows, each about as wide as the noise, tell them apart.
/// The logarithm of the density bends down in the middle window for both. For a mode it goes on bending in the next windows,
/// and for a step in the density it is straight on one side. For an atom it bends back up on each side, or falls to nothing.
/// </summary>
/// <param name="rows">The scenarios, or some of them.</param>
/// <param name="massBeyond">The estimated probability that an inner mean lies on one fixed side of a loss.</param>
/// <param name="scenarioMass">
/// What one scenario near the threshold adds to that probability. An empty window counts as holding one.
/// </param>
/// <param name="variance">The sampling variance of Σ slope × mass.</param>
internal sealed class DensityBump(
    HalfMeans rows, Func<double, double> massBeyond, double scenarioMass, Func<BumpWindows, double> variance)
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

    /// <summary>A normal mode that is twice as wide as the noise holds this many times its neighbours' geometric mean.</summary>
    private const double SharpRatio = 2;

    /// <summary>Seven places are tried, so a bump of this many standard errors is chance about once in a thousand.</summary>
    private const double Evidence = 3.5;

    /// <summary>The test for a pilot's round, whose scenarios are taken to be independent.</summary>
    public static DensityBump Of(HalfMeans rows)
    {
        double Sum(Func<int, double> term) => Enumerable.Range(0, rows.Count).Sum(term) / rows.Count;
        var (law, lightest) = (Distribution.Of(rows), Enumerable.Range(0, rows.Count).Min(rows.Weight));
        double Variance(BumpWindows windows) =>
            Sum(row => Math.Pow(windows.SlopeAt(rows.Mean(row)) * rows.Weight(row), 2)) / rows.Count;
        return new(rows, law.Cdf, lightest / rows.Count, Variance);
    }

    /// <summary>An upper estimate of the mass of an atom at or beside the threshold. It is 0 where none shows.</summary>
    public double MassNear(double threshold, TailShape shape) => WindowsNear(threshold, shape)
        .Select(windows => AtomIn(windows) is > 0 and var mass && Crosses(windows, threshold, shape) ? mass : 0).Append(0).Max();

    /// <summary>
    /// Whether the threshold is within the noise's reach of a mode that the noise hasn't resolved. The bias doesn't follow its
    /// expansion there until the scenarios have more paths.
    /// </summary>
    public bool IsSharpNear(double threshold, TailShape shape) => WindowsNear(threshold, shape).Any(windows =>
        Bend(windows, 2) is var (height, error) && height > Math.Max(Evidence * error, windows.Masses[2] * (1 - (1 / SharpRatio)))
        && Crosses(windows, threshold, shape));

    private bool Crosses(BumpWindows windows, double threshold, TailShape shape) =>
        TailShape.NoiseCarries(rows, (windows.Cuts[2], windows.Cuts[3]), threshold, shape.Noise);

    private IEnumerable<BumpWindows> WindowsNear(double threshold, TailShape shape)
    {
        // On a lattice, the windows must hold equally many of its points.
        var step = shape.LatticeStep;
        var reach = step > 0 ? Math.Ceiling(2 * Reach * shape.Noise / step) * step / 2 : Reach * shape.Noise;
        return from place in Enumerable.Range(-3, reach > 1e-12 * Math.Abs(threshold) ? 7 : 0)
               let centre = threshold + (step / 8) + (place * reach / 2)
               let cuts = Enumerable.Range(0, 6).Select(at => centre + (((2 * at) - 5) * reach)).ToArray()
               let beyond = Array.ConvertAll(cuts, cut => massBeyond(cut))
               select new BumpWindows(
                   cuts, [.. beyond.Zip(beyond.Skip(1), (one, next) => Math.Max(Math.Abs(next - one), scenarioMass))], []);
    }

    /// <summary>How far one window's mass is above its neighbours' geometric mean, and the error of that.</summary>
    private (double Height, double Error) Bend(BumpWindows windows, int at)
    {
        var masses = windows.Masses;
        var (smooth, slopes) = (Math.Sqrt(masses[at - 1] * masses[at + 1]), new double[masses.Length]);
        (slopes[at - 1], slopes[at], slopes[at + 1]) = (-smooth / masses[at - 1] / 2, 1, -smooth / masses[at + 1] / 2);
        return (masses[at] - smooth, Math.Sqrt(variance(windows with { Slopes = slopes })));
    }

    private double AtomIn(BumpWindows windows)
    {
        var (masses, (height, error)) = (windows.Masses, Bend(windows, 2));
        if (height <= Evidence * error) return 0;

        // A small atom takes half of its height from each neighbour's bend. A quarter of that is demanded, beyond chance.
        bool BendsUp(int side) =>
            Bend(windows, side) is var (bend, bendError) && bend + (2 * bendError) < -masses[side] * height / masses[2] / 8;

        // At a cap nothing lies beyond. A mere end of the law has as much before it as in it, so the peak must be twice that.
        bool IsEmpty(int side) => masses[side] < Spill * masses[2];
        bool Ends(int side) => IsEmpty(side) || (IsEmpty(4 - side) && masses[side] < masses[2] / 2) || BendsUp(side);
        return Ends(1) && Ends(3) ? (height + (2 * error)) / Contrast : 0;
    }
}
