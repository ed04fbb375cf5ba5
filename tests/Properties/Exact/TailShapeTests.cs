using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using Mlmc;
using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Samples;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>The width, the noise and the lattice that a sample shows at a level.</summary>
public class TailShapeTests
{
    [Theory]
    [InlineData(0.9, 0, 850, 934)]
    [InlineData(0.1, 0, 67, 150)]
    [InlineData(0.999, 0.1, 850, 934)]
    [InlineData(0.001, 0.1, 67, 150)]
    [InlineData(0.9, 2, 250, 667)]
    public void The_width_is_read_at_the_level_or_at_the_least_tail(double level, double leastTail, int low, int high)
    {
        var shape = ShapeOf(Hand.Ladder(1000, 0.25), level, leastTail);
        Assert.Equal(Enumerable.Range(low - 1, high - low + 1), shape.Near);
        Assert.Equal((Math.Min(level, 1 - level), 0.25, 1, 0), (shape.Tail, shape.Noise, shape.Kurtosis, shape.LatticeStep));
        Close.Equal(0.25 * Math.Log(2.25) / (high - low) / (1 - shape.Tail), shape.NoiseToScale);
    }

    // The near losses are 52 to 79, whose middle is 65.5.
    [Fact]
    public void A_thin_tail_takes_the_48_nearest_scenarios() =>
        Assert.Equal(Enumerable.Range(41, 48), ShapeOf(Hand.Ladder(100), 0.68).Near.Order());

    [Fact]
    public void A_scenario_is_near_if_one_of_its_halves_ties_with_an_end()
    {
        var rows = Hand.Ladder(1000);
        (rows.First[799], rows.Second[799], rows.First[949], rows.Second[949]) = (750, 850, 934, 966);
        Assert.Equal([799, .. Enumerable.Range(849, 85), 949], ShapeOf(rows, 0.9).Near.AsEnumerable());
    }

    [Fact]
    public void Noise_far_from_the_level_counts_only_in_the_kurtosis()
    {
        var rows = Hand.Ladder(1000, 1.25);
        (rows.First[0], rows.Second[0]) = (-99, 101);
        var (squares, fourths) = (((999 * 1.5625) + 1e4) / 1000, ((999 * 1.5625 * 1.5625) + 1e8) / 1000);
        Assert.Equal(1.25, ShapeOf(rows, 0.9).Noise);
        Close.Equal(fourths / squares / squares, ShapeOf(rows, 0.9).Kurtosis);
        Close.Equal(1.25, ShapeOf(rows with { Weights = [.. Enumerable.Repeat(1.0, 1000)] }, 0.9).Noise);
    }

    [Fact]
    public void The_noise_is_the_root_of_the_near_scenarios_mean_square()
    {
        var rows = Hand.Ladder(1000);
        (rows.First[899], rows.Second[899]) = (895, 905);
        Close.Equal(5 / Math.Sqrt(85), ShapeOf(rows, 0.9).Noise);
    }

    [Fact]
    public void A_constant_has_no_noise_and_no_kurtosis()
    {
        var shape = ShapeOf(Hand.Around([5, 5, 5]), 0.9);
        Assert.Equal((0, 0, 0, 0), (shape.Scale, shape.Noise, shape.NoiseToScale, shape.Kurtosis));
    }

    [Fact]
    public void An_exponential_tail_shows_its_width_and_normal_noise_its_deviation_and_a_kurtosis_of_3()
    {
        var shape = ShapeOf(KnownLaw.Sample(50_000, level => 5 * KnownLaw.Exponential(level), 0.5), 0.95);
        Close.Equal(5, shape.Scale, 0.02);
        Close.Equal(0.5, shape.Noise, 0.02);
        Close.Equal(3, shape.Kurtosis, 0.02);
    }

    // The bias is integrated over the noise and an exponential density. At 256 paths the third order is under 1% of the second.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_predicted_bias_is_that_of_an_exponential_tail_by_quadrature(bool kink)
    {
        const double Tail = 0.01, Width = 3, PathNoise = 6, Paths = 256;
        var predicted = new TailShape(Tail, Width, PathNoise / 4, 3, [], 1).Predicted(kink, 16);
        var noise = PathNoise / Math.Sqrt(Paths);
        double Smoothed(double loss) => kink
            ? (loss * Normal.CDF(0, noise, loss)) + (noise * noise * Normal.PDF(0, noise, loss))
            : Normal.CDF(0, noise, loss);
        var mean = SimpsonRule.IntegrateComposite(
            loss => Smoothed(loss) * Tail / Width * Math.Exp(-loss / Width), -10 * noise, 40 * Width, 40_000);
        var bias = mean - (Tail * (kink ? Width : 1));
        Close.Equal(bias, predicted.C1 / Paths, 0.005);

        // The growth is that of a logistic law, whose scale is 1 − p widths.
        var growth = predicted.Growth * Math.Pow(1 - Tail, 2);
        Close.Equal(bias - (predicted.C1 / Paths), predicted.C1 * growth / Paths / Paths, 0.01);
    }

    // The halves' errors are m ± d, with m and d independent normals. A flat density makes the integral over the loss free of m.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_predicted_variance_of_a_difference_is_that_of_a_flat_density_by_quadrature(bool kink)
    {
        const double Tail = 0.01, Width = 3, Noise = 0.1, Paths = 16;
        var f = (kink ? Target.Excess(0) : Target.Exceedance(0)).Payoff(0);
        double OverLosses(double gap) => Enumerable.Range(-500, 1000).Select(at => (at + 0.5) * gap / 500)
            .Sum(loss => Math.Pow(f(loss) - (f(loss - gap) / 2) - (f(loss + gap) / 2), 2) * gap / 500);
        var variance = Tail / Width * SimpsonRule.IntegrateComposite(
            gap => 2 * Normal.PDF(0, Noise, gap) * OverLosses(gap), 0, 8 * Noise, 200);
        var predicted = new TailShape(Tail, Width, Noise, 3, [], 1).Predicted(kink, Paths);
        Close.Equal(variance, predicted.V1 / Math.Pow(Paths, predicted.Beta), 0.005);
    }

    // Each point of the lattice has so many means, which are spread evenly over some width.
    [Theory]
    [InlineData(1, 1, 0, 10, new double[] { 10, 12, 14 })]
    [InlineData(13, 4, 0, 8, new double[] { 0, 26 })]
    [InlineData(0.9, 1, 0.2, 20, new double[] { 10, 12, 14 })]
    [InlineData(0, 0, 0, 10, new double[] { 10, 12, 14 })]
    [InlineData(0, 1, 0, 7, new double[] { 10, 12, 14 })]
    [InlineData(0, 1, 1.9, 20, new double[] { 10, 12, 14 })]
    [InlineData(0, 1, 0, 20, new double[] { 4.9, 19 })]
    public void A_lattice_is_several_clusters_of_means_near_the_level(
        double step, double noise, double width, int each, double[] points)
    {
        double[] halves = [.. from point in points from at in Enumerable.Range(0, each) select point + (width * at / (each - 1))];
        Assert.Equal(step, Lattice.StepOf(new(halves, [.. Enumerable.Reverse(halves)], 0.5), 9, 15, noise), 1e-7);

        // With equal halves, the clusters are the law's own.
        Assert.Equal(0, Lattice.StepOf(new(halves, halves, 0.5), 9, 15, noise));
    }

    [Fact]
    public void A_cap_among_other_means_is_no_lattice()
    {
        double[] halves = [.. Enumerable.Range(0, 4000).Select(at => Math.Min(12, 12 + default(KeyedNumbers).Normal(at)))];
        Assert.Equal(0, Lattice.StepOf(new(halves, halves, 0.5), 11, 12, 1));
    }

    // ML2R weighs the laws at K, 2K and 4K by 1/3, −2 and 8/3, and their steps are 4, 2 and 1 times the top level's.
    [Fact]
    public void A_lattice_moves_a_quantile_by_half_a_step_for_each_weighted_law()
    {
        var (one, three) = (Plan.ByHand(8, [9]).OrThrow(), Plan.ByHand(8, [9, 9, 9]).OrThrow());
        Assert.Equal(1.5, Lattice.Shift(one, 3));
        Assert.Equal(1.5 * (2 + 2), Lattice.Shift(one with { Richardson = true }, 3));
        Close.Equal(1.5 * ((4.0 / 3) + (2 * 2) + (8.0 / 3)), Lattice.Shift(three, 3));
    }

    private static TailShape ShapeOf(HalfMeans rows, double level, double leastTail = 0) =>
        TailShape.Of(Distribution.Of(rows), rows, level, leastTail);
}
