using Mlmc;
using Mlmc.Estimation;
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
        var edge = EdgeOf(Hand.Ladder(1000, 0.25), level, leastTail);
        Assert.Equal(Enumerable.Range(low - 1, high - low + 1), edge.Near);
        Assert.Equal((Math.Min(level, 1 - level), 0.25, 1, 0), (edge.Tail, edge.Noise, edge.Kurtosis, edge.LatticeStep));
        Close.Equal(0.25 * Math.Log(2.25) / (high - low), edge.NoiseToWidth);
    }

    // The near losses are 52 to 79, whose middle is 65.5.
    [Fact]
    public void A_thin_tail_takes_the_48_nearest_scenarios() =>
        Assert.Equal(Enumerable.Range(41, 48), EdgeOf(Hand.Ladder(100), 0.68).Near.Order());

    [Fact]
    public void A_scenario_is_near_if_one_of_its_halves_ties_with_an_end()
    {
        var rows = Hand.Ladder(1000);
        (rows.First[799], rows.Second[799], rows.First[949], rows.Second[949]) = (750, 850, 934, 966);
        Assert.Equal([799, .. Enumerable.Range(849, 85), 949], EdgeOf(rows, 0.9).Near.AsEnumerable());
    }

    [Fact]
    public void Noise_far_from_the_level_counts_only_in_a_weighted_sample()
    {
        var rows = Hand.Ladder(1000, 1.25);
        (rows.First[0], rows.Second[0]) = (-99, 101);
        var (squares, fourths) = (((999 * 1.5625) + 1e4) / 1000, ((999 * 1.5625 * 1.5625) + 1e8) / 1000);
        Assert.Equal(1.25, EdgeOf(rows, 0.9).Noise);
        Close.Equal(fourths / squares / squares, EdgeOf(rows, 0.9).Kurtosis);
        Close.Equal(Math.Sqrt(squares), EdgeOf(rows with { Weights = [.. Enumerable.Repeat(1.0, 1000)] }, 0.9).Noise);
    }

    [Fact]
    public void The_noise_is_the_root_of_the_near_scenarios_mean_square()
    {
        var rows = Hand.Ladder(1000);
        (rows.First[899], rows.Second[899]) = (895, 905);
        Close.Equal(5 / Math.Sqrt(85), EdgeOf(rows, 0.9).Noise);
    }

    [Fact]
    public void A_constant_has_no_blur_and_no_kurtosis()
    {
        var edge = EdgeOf(Hand.Around([5, 5, 5]), 0.9);
        Assert.Equal((0, 0, 0, 0), (edge.Width, edge.Noise, edge.NoiseToWidth, edge.Kurtosis));
    }

    // An exponential tail under normal noise has the bias p·(exp(r²/2) − 1), and r² is 4 for one path.
    [Fact]
    public void The_predicted_constants_are_those_of_an_exponential_tail()
    {
        var edge = new TailShape(0.125, 3, 1.5, 3, [], 1);
        Assert.Equal(new(0.25, 0.4 * 0.125 * 2, 0.125 * 0.875, 1), edge.Predicted(false, 16));
        Assert.Equal(new(0.25 * 3, 0.266 * 0.125 * 9 * 8, 2 * 0.125 * 9, 1, Beta: 1.5), edge.Predicted(true, 16));
        Assert.Equal(1 + (6 * 2 / 3), edge.Predicted(false, 16, skew: 6).Growth);
        Assert.Equal(0.125 * 16 / 2, (edge with { Width = 0 }).Predicted(false, 1).C1);
        Assert.Equal((0, 3), (TailShape.SkewOf(10), TailShape.SkewOf(25)));
    }

    [Theory]
    [InlineData(0, 0, new double[] { 10, 10, 12, 12 })]
    [InlineData(1, 1, new double[] { 10, 10, 12, 12, 14 })]
    [InlineData(0, 1, new double[] { 10, 10, 10, 10, 12, 14 })]
    [InlineData(0, 1, new double[] { 10, 12, 14, 14, 14 })]
    [InlineData(0, 1, new double[] { 10, 11, 12, 13 })]
    [InlineData(1, 1, new double[] { 14, 10, 12 + 1e-9, 12, 10 + 1e-9 })]
    [InlineData(1, 4, new double[] { 10, 10 + 1e-7, 12, 12 + 1e-7 })]
    [InlineData(0, 4, new double[] { 10, 10 + 1e-7, 10 + 2e-7, 10 + 2e-7, 12 })]
    [InlineData(7, 1, new double[] { 5, 5, 19, 19 })]
    [InlineData(0, 1, new double[] { 4.9, 4.9, 19, 19 })]
    [InlineData(0, 1, new double[] { 5, 5, 19.1, 19.1 })]
    [InlineData(13, 4, new double[] { 0, 0, 26, 26 })]
    [InlineData(0.5, 1, new double[] { 5, 5, 5.5, 5.5, 6.5, 8.5, 12.5 })]
    [InlineData(0.5, 1, new double[] { 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 14 })]
    [InlineData(0, 1, new double[] { 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 })]
    public void A_lattice_is_several_values_that_repeat_near_the_level(double step, double noise, double[] halves) =>
        Assert.Equal(step, Lattice.StepOf(new(halves, halves, 0.5), 9, 15, noise), 1e-7);

    // ML2R weighs the laws at K, 2K and 4K by 1/3, −2 and 8/3, and their steps are 4, 2 and 1 times the top level's.
    [Fact]
    public void A_lattice_moves_a_quantile_by_half_a_step_for_each_weighted_law()
    {
        var (one, three) = (Plan.ByHand(8, [9]).OrThrow(), Plan.ByHand(8, [9, 9, 9]).OrThrow());
        Assert.Equal(1.5, Lattice.Shift(one, 3));
        Assert.Equal(1.5 * (2 + 2), Lattice.Shift(one with { Richardson = true }, 3));
        Close.Equal(1.5 * ((4.0 / 3) + (2 * 2) + (8.0 / 3)), Lattice.Shift(three, 3));
    }

    private static TailShape EdgeOf(HalfMeans rows, double level, double leastTail = 0) =>
        TailShape.Of(Distribution.Of(rows), rows, level, leastTail);
}
