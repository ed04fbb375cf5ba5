using Mlmc;
using Mlmc.Estimation;
using Mlmc.Samples;
using static Properties.Exact.KnownLaw;

namespace Properties.Exact;

/// <summary>The test for an atom, on normal losses that pause at 2 for a known probability.</summary>
public class DensityBumpTests
{
    private const int Scenarios = 60_000;

    [Theory]
    [InlineData(0.01, 0.05)]
    [InlineData(0.02, 0.1)]
    [InlineData(0.005, 0.02)]
    public void The_mass_of_an_atom_is_bounded_from_above_and_closely(double mass, double noise)
    {
        var rows = Sample(Scenarios, level => Paused(level, mass), noise);
        Assert.InRange(MassAt(rows, 2), mass, 1.5 * mass);
        Assert.InRange(MassAt(rows with { Weights = [.. Enumerable.Repeat(1.0, Scenarios)] }, 2), mass, 1.5 * mass);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    [InlineData(0.2)]
    public void Smooth_tails_show_none(double noise)
    {
        Assert.Equal(0, MassAt(Sample(Scenarios, Quantile, noise), 2));
        Assert.Equal(0, MassAt(Sample(Scenarios, Exponential, noise), 4));
    }

    [Fact]
    public void An_atom_counts_while_its_noise_reaches_the_threshold()
    {
        var rows = Sample(Scenarios, level => Paused(level, 0.01), 0.05);
        Assert.True(MassAt(rows, 2 - (2 * 0.05)) > 0);
        Assert.Equal(0, MassAt(rows, 2 - (8 * 0.05)));
    }

    // The whole law is a mode, which is this many times as wide as the noise.
    [Theory]
    [InlineData(1.5, true)]
    [InlineData(5, false)]
    public void A_mode_is_no_atom_but_may_be_too_sharp_for_the_paths(double widths, bool isSharp)
    {
        var rows = Sample(Scenarios, Quantile, 1 / widths);
        Assert.Equal(0, MassAt(rows, 0));
        Assert.Equal(isSharp, DensityBump.Of(rows).IsSharpNear(0, TailShape.Of(Distribution.Of(rows), rows, 0.5, 0)));
    }

    [Fact]
    public void A_step_in_the_density_is_no_atom_and_its_leak_is_allowed_for()
    {
        // The density falls to a fifth at the level 0.9. Noise s carries φ(0) s of that step across.
        var (edge, noise) = (Quantile(0.9), 0.03);
        var rows = Sample(Scenarios, level => Quantile(level) + (4 * Math.Max(Quantile(level) - edge, 0)), noise);
        var estimate = Hand.Read(rows, Target.Exceedance(edge)).Estimates[0];
        var leak = 0.8 * Math.Exp(-edge * edge / 2) * noise / Math.Tau;
        Assert.Equal(0, MassAt(rows, edge));
        Assert.Equal(0.1 + leak, estimate.Value, leak / 4);
        Assert.InRange(estimate.BiasAllowance.Value, leak / 2, 2 * leak);
    }

    [Fact]
    public void A_quiet_body_is_no_atom_beside_a_noisy_tail()
    {
        // A lognormal loss, whose noise is 40% of itself.
        double[] Half(int half) => [.. Enumerable.Range(0, Scenarios).Select(row =>
            Math.Exp((2 * Quantile((row + 0.5) / Scenarios)) + (0.55 * Spread(row, half))))];
        Assert.Equal(0, MassAt(new(Half(0), Half(1), 0.5), Math.Exp(2 * Quantile(0.995))));
    }

    [Fact]
    public void Means_that_lie_on_a_lattice_are_no_atoms()
    {
        var smooth = Sample(Scenarios, Quantile, 0.05);
        double[] Rounded(double[] half) => Array.ConvertAll(half, loss => Math.Round(8 * loss) / 8);
        Assert.Equal(0, MassAt(new(Rounded(smooth.First), Rounded(smooth.Second), 0.5), 2));
    }

    private static double Paused(double level, double mass) =>
        level < 1 - Above(2) ? Quantile(level) : Math.Max(2, Quantile(level) - Quantile(1 - Above(2) + mass) + 2);

    private static double MassAt(HalfMeans rows, double threshold) =>
        Hand.Summarize(rows).Reader(Target.Exceedance(threshold)).Measured.AtomMass;
}
