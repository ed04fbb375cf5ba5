using Mlmc;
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
