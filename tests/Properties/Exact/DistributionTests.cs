using Mlmc;
using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Tallies;
using Properties.Generators;

namespace Properties.Exact;

public class DistributionTests
{
    [Fact]
    public void The_width_beyond_a_level_ignores_a_spike_before_it()
    {
        // An exponential tail of width 1, whose losses from the level 0.5 to 0.69 are one.
        var law = Distribution.Of(KnownLaw.Sample(10_000, at => KnownLaw.Exponential(at is > 0.5 and < 0.69 ? 0.69 : at), 0));
        Assert.Equal(1, law.ScaleBeyond(0.7), 0.01);
        Assert.InRange(law.Around(0.7).Scale, 0, 0.6);
    }

    /// <summary>A quarter of the mass is spread over [0, 2], a quarter lies at 3, and half is spread over [4, 8].</summary>
    private static Distribution Binned => new([0, 3, 4], [2, 3, 8], [([1, 1, 2], 1, 4)]);

    /// <summary>At the losses 1 to 5, F̂ is 0.2, 0.8, 0.2, 1.2 and 1.</summary>
    private static Distribution Wavy =>
        new(Hand.Ranks(5), Hand.Ranks(5), [([1, 1, 1, 1, 1], 1, 5), ([0, 2, -4, 4, -2], 2, 10)]);

    [Fact]
    public void Mass_is_spread_evenly_within_a_bin()
    {
        double[] losses = [-1, 0, 0.5, 2, 2.5, 3, 4, 5, 7, 8, 9];
        Assert.Equal([0, 0, 0.0625, 0.25, 0.25, 0.5, 0.5, 0.625, 0.875, 1, 1], losses.Select(Binned.Cdf));
        foreach (var (level, loss) in new[] { (0.0625, 0.5), (0.3, 3), (0.5, 3), (0.625, 5), (0.875, 7) })
        {
            Close.Equal(loss, Binned.Quantile(level));
        }
    }

    [Fact]
    public void A_level_that_is_never_crossed_gives_an_end_of_the_range()
    {
        Assert.Equal((0, 8), (Binned.Least, Binned.Most));
        Assert.Equal((0, 8), (Binned.Quantile(-0.5), Binned.Quantile(1.5)));
    }

    [Fact]
    public void The_resolution_is_the_spread_of_the_bin_that_holds_a_loss() =>
        Assert.Equal([2, 2, 0, 4, 4, 4], new double[] { 1, 2, 3, 5, 8, 99 }.Select(Binned.Resolution));

    [Fact]
    public void Several_levels_can_cross_twice_and_pass_1_which_is_clamped()
    {
        Assert.Equal([0.2, 0.8, 0.2, 1, 1], Hand.Ranks(5).Select(loss => Math.Round(Wavy.Cdf(loss), 12)));
        foreach (var level in new[] { 0.3, 0.5, 0.7 })
        {
            Assert.Equal((2, 4, 3), (Wavy.FirstCrossing(level), Wavy.LastCrossing(level), Wavy.Quantile(level)));
        }
    }

    [Fact]
    public void The_seventh_of_a_hundred_reaches_the_level_7_percent()
    {
        var law = Distribution.Of(Hand.Ladder(100));
        Assert.Equal(Hand.Ranks(99), Hand.Ranks(99).Select(percent => law.Quantile(percent / 100)));
    }

    // These weights sum to far more than 1, as in a sample whose centre is barely drawn.
    [Fact]
    public void Each_tail_is_summed_from_its_own_end()
    {
        var law = Distribution.Of(Hand.Around([4, 2, 1, 3]) with { Weights = [0.25, 9, 0.5, 0.5] });
        Assert.Equal((0.125, 0.8125, 0.9375), (law.Cdf(1), law.Cdf(2), law.Cdf(3)));
        Assert.Equal((1, 3, 4), (law.Quantile(0.1), law.Quantile(0.9), law.Quantile(0.95)));
    }

    [Theory]
    [InlineData(0.9, 850, 934)]
    [InlineData(0.1, 67, 150)]
    [InlineData(0.5, 250, 667)]
    public void Near_means_within_a_factor_of_one_and_a_half_in_the_tail(double level, double low, double high)
    {
        var near = Distribution.Of(Hand.Ladder(1000)).Around(level);
        Assert.Equal((low, high), (near.Low, near.High));
        Close.Equal((high - low) / Math.Log(2.25), near.Scale);
    }

    [Fact]
    public void Points_to_draw_are_evenly_spaced_in_the_log_odds()
    {
        var points = Distribution.Of(Hand.Ladder(100)).Points(1.0 / 9, 4).ToArray();
        Assert.Equal([0.1, 0.25, 0.5, 0.75, 0.9], points.Select(point => Math.Round(point.Level, 12)));
        Assert.Equal([10, 25, 50, 75, 90], points.Select(point => point.Loss));
    }

    [Fact]
    public void A_histogram_holds_the_density_and_a_constant_has_none()
    {
        Assert.Equal([(10, 50, 0.01), (50, 90, 0.01)], Distribution.Of(Hand.Ladder(100)).Histogram(0.1, 0.9, 2)
            .Select(bin => (bin.From, bin.To, Math.Round(bin.Density, 12))));
        Assert.Empty(Distribution.Of(Hand.Around([3, 3])).Histogram(0.1, 0.9, 2));
        Assert.Equal([0.6, 0, 0.8], Wavy.Histogram(0.1, 0.9, 3).Select(bin => Math.Round(bin.Density, 12)));
    }

    [Fact]
    public void A_threshold_inside_a_bin_takes_its_share_of_the_bin()
    {
        var rows = Hand.Around([2, 3, 5, 6, 10]);
        var summary = Hand.Summarize(Hand.PlanOf(rows), [rows], [], new Grid([1, 7], 4));
        Assert.Equal((0.8, 0.2), (summary.Of(0, Payoff.Above, 3).Value, summary.Of(0, Payoff.Below, 3).Value));
        Assert.Equal((1, 0.2), (summary.Of(0, Payoff.Above, 1.5).Value, summary.Of(0, Payoff.Above, 6.5).Value));
        Close.Equal(((3 * 1.5) + 7) / 5, summary.Of(0, Payoff.Excess, 3).Value);
        Close.Equal(Math.Sqrt(0.8 * 0.2 / 4), summary.Of(0, Payoff.Above, 3).Error);
        Close.Equal(Math.Sqrt(0.8 * 0.2 / 4), summary.Of(0, Payoff.Below, 3).Error);
    }

    [Fact]
    public void Binned_and_kept_scenarios_add_up_to_the_textbook_mean_and_error()
    {
        Target[] targets =
        [
            Target.Cdf(4), Target.Exceedance(4), Target.Excess(4), Target.Expectation(Math.Sqrt), Target.Expectation(Math.Log),
        ];
        var (layout, grid) = (new TallySchema(Hand.PlanOf(Hand.Ladder(7)), [.. targets]), new Grid([2, 4, 8], 9));
        var tally = Tally.Merge(Hand.Kept(Hand.Around([1, 5, 9])), layout.Bin(grid, 0, Hand.Around([3, 4, 7, 12])));
        foreach (var target in targets)
        {
            var (mean, error) = Hand.Textbook(new double[] { 1, 5, 9, 3, 4, 7, 12 }.Select(target.Payoff(4)));
            var read = new TallySummary(layout, grid, tally).Of(0, target, 4);
            Close.Equal(mean, read.Value);
            Close.Equal(error, read.Error);
        }
    }

    [Fact]
    public void Rounding_is_no_variance_and_one_scenario_shows_none()
    {
        Assert.Equal(0, SampleMean.Of(3e9, Math.BitIncrement(3e18), 3).Variance);
        Assert.Equal(new(2, 1), SampleMean.Of(4, 10, 2));
        Assert.Equal(new(4, double.NaN), SampleMean.Of(4, 16, 1));
    }

    [Fact]
    public void A_scenario_at_the_threshold_counts_as_below_it()
    {
        var summary = Hand.Summarize(Hand.Ladder(4) with { Weights = [1, 4, 2, 0.5] });
        Assert.Equal((4, 2), (summary.Heaviest(Payoff.Below, 2), summary.Heaviest(Payoff.Above, 2)));
        Assert.Equal((1, 0), (summary.Heaviest(Payoff.Below, 1), summary.Heaviest(Payoff.Above, 4)));
    }
}
