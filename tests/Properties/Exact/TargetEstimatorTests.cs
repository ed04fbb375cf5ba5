using Mlmc;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>
/// Each kind of target, on the losses 1 to 1000 with a noise of ¼. Only the scenario at a threshold has a difference, so the
/// differences' mean equals its own standard error, and the bias allowance is twice that mean.
/// </summary>
public class TargetEstimatorTests
{
    private static readonly double TenthError = Math.Sqrt(0.1 * 0.9 / 999);

    private static readonly Target Square = Target.Expectation(loss => loss * loss);

    private static HalfMeans Ladder => Hand.Ladder(1000, 0.25);

    [Theory]
    [InlineData(900)]
    [InlineData(100)]
    public void A_probability_reaches_Wilsons_end_away_from_0_and_its_own_errors_toward_it(double threshold)
    {
        var estimates = Hand.Read(Ladder, Target.Exceedance(threshold), Target.Cdf(threshold)).Estimates;
        var (tail, rest) = threshold > 500 ? (estimates[0], estimates[1]) : (estimates[1], estimates[0]);
        var pad = 1.96 * 1.96 / 2000;
        var half = Math.Sqrt(Math.Pow(1.96 * TenthError, 2) + (pad * pad)) + 0.001;
        tail.AssertIs(0.1, TenthError, 0.001);
        tail.AssertSpans(0.1 - (1.96 * TenthError) - 0.001, 0.1 + pad + half);
        rest.AssertIs(0.9, TenthError, 0.001);
        rest.AssertSpans(0.9 - pad - half, 0.9 + (1.96 * TenthError) + 0.001);
    }

    [Fact]
    public void A_count_of_0_leaves_room_for_about_four_scenarios()
    {
        var estimate = Hand.Read(Ladder, Target.Exceedance(2000)).Estimates[0];
        estimate.AssertIs(0, 0, 0);
        estimate.AssertSpans(0, 1.96 * 1.96 / 1000);
    }

    [Theory]
    [InlineData(0.9, 900, 934 - 850)]
    [InlineData(0.1, 100, 150 - 67)]
    public void A_quantiles_errors_go_through_the_density(double level, int rank, int span)
    {
        var (summary, unit) = (Hand.Summarize(Ladder), span / Math.Log(2.25) / 0.1);
        var reading = summary.Reader(Target.ValueAtRisk(level));
        reading.Estimate().AssertSymmetric(rank, unit * TenthError, unit * 0.001);
        Close.Equal(unit * 0.001, reading.SmoothBias);
    }

    // The margin is 1.96 × 0.00949, or 18.6 scenarios, which reaches across the gap after the 915th.
    [Fact]
    public void A_quantiles_interval_holds_every_loss_that_the_test_does_not_reject()
    {
        var result =
            Hand.Read(Hand.Around(Hand.Ranks(1000).Select(rank => rank + (rank > 915 ? 100 : 0))), Target.ValueAtRisk(0.9));
        Assert.Equal(919 + 100, result.High);
    }

    [Fact]
    public void A_spike_at_the_quantile_leaves_the_interval_as_wide_as_its_standard_error_implies()
    {
        var losses = Hand.Ranks(1000).Select(rank => Math.Abs(rank - 900) <= 25 ? 900 + ((rank - 900) / 1000) : rank);
        Hand.Read(Hand.Around(losses), Target.ValueAtRisk(0.9))
            .Estimates[0].AssertSymmetric(900, Hand.TenthScale / 0.1 * TenthError, 0);
    }

    [Fact]
    public void A_quantile_too_deep_for_the_sample_is_open_on_that_side_and_takes_the_density_at_ten_scenarios()
    {
        var estimates = Hand.Read(Hand.Ladder(100), Target.ValueAtRisk(0.98), Target.ValueAtRisk(0.02)).Estimates;
        var error = (94 - 85) / Math.Log(2.25) / 0.1 * Math.Sqrt(0.02 * 0.98 / 99);
        Assert.Equal((double.PositiveInfinity, double.NegativeInfinity), (estimates[0].High, estimates[1].Low));
        estimates[0].AssertIs(98, error, 0);
        Close.Equal(98 - (1.96 * error), estimates[0].Low);
    }

    // The binomial margin at 90.5% is 18.2 scenarios.
    [Fact]
    public void A_quantile_at_a_cap_keeps_the_binomial_margin() => Assert.Equal(
        887, Hand.Read(Hand.Around(Hand.Ranks(1000).Select(loss => Math.Min(loss, 900))), Target.ValueAtRisk(0.905)).Low);

    [Fact]
    public void Shortfall_is_the_quantile_plus_the_excess_over_the_tail_probability()
    {
        var (mean, error) = Hand.Textbook(Hand.Ranks(1000).Select(loss => Math.Max(loss - 900, 0)));
        var summary = Hand.Summarize(Ladder);
        var (excess, shortfall) = (summary.Reader(Target.Excess(900)), summary.Reader(Target.ExpectedShortfall(0.9)));
        excess.Estimate().AssertSymmetric(mean, error, 0.25e-3);
        shortfall.Estimate().AssertSymmetric(950.5, error / 0.1, 0.25e-2);
        Close.Equal(0.25e-3, excess.SmoothBias);
        Close.Equal(0.25e-2, shortfall.SmoothBias);
    }

    [Theory]
    [InlineData(38, true)]
    [InlineData(39, false)]
    public void Shortfall_has_no_upper_end_with_fewer_than_about_four_in_the_tail(int scenarios, bool open)
    {
        var result = Hand.Read(Hand.Ladder(scenarios), Target.ExpectedShortfall(0.9));
        Assert.Equal(open, double.IsPositiveInfinity(result.High));
        Close.Equal(result.Value - (1.96 * result.StandardError.Value), result.Low);
    }

    [Fact]
    public void An_excess_is_never_negative_and_is_open_above_the_largest_loss()
    {
        var estimates = Hand.Read(Hand.Ladder(100), Target.Excess(99), Target.Excess(100)).Estimates;
        estimates[0].AssertSpans(0, 0.01 + (1.96 * 0.01));
        Assert.Equal((0, 0, double.PositiveInfinity), (estimates[1].Value, estimates[1].Low, estimates[1].High));
    }

    // The bias of a square is the variance of the noise. Richardson's rule removes it, and allows c1 × 2 / 32 for the rest.
    [Theory]
    [InlineData(false, 0, 9)]
    [InlineData(true, -9, 4.5)]
    public void An_expectation_has_a_symmetric_interval(bool richardson, double correction, double bias)
    {
        var (rows, (mean, error)) = (Hand.Ladder(10, 3), Hand.Textbook(Hand.Ranks(10).Select(loss => loss * loss)));
        var result = Hand.Summarize(Hand.PlanOf(rows) with { Richardson = richardson }, [rows], [Square]).Read();
        result.Estimates[0].AssertSymmetric(mean + correction, error, bias);
        Assert.Equal(-9, result.TopDifference);
        Assert.Empty(result.Warnings);
    }

    // The differences at the second level are −1, −4 and −9, and ML2R doubles them.
    [Fact]
    public void Levels_add_their_weighted_means_and_variances()
    {
        HalfMeans[] levels = [Hand.Ladder(4), new([0, 0, 0], [2, 4, 6], 0.5)];
        var (first, second) = (Hand.Textbook([1, 4, 9, 16]), Hand.Textbook([-1, -4, -9]));
        var result = Hand.Summarize(Hand.PlanOf(levels) with { Tau = 5 }, levels, [Square]).Read();
        var c1 = 16 * (second.Error - second.Mean);
        result.Estimates[0].AssertSymmetric(7.5 + (2 * second.Mean), double.Hypot(first.Error, 2 * second.Error), c1 / 64);
        Close.Equal(7.5, result.LevelMeans[0].Mean);
        Close.Equal(second.Mean, result.LevelMeans[1].Mean);
        Close.Equal(49.0 / 3, result.LevelMeans[1].Variance.Value);
        Assert.Equal((80, 80 + (5 * 7)), (result.InnerSamples, result.Cost));
    }

    [Fact]
    public void One_scenario_gives_values_with_no_errors()
    {
        var result = Hand.Read(Hand.Around([3]), Square, Target.Cdf(5));
        Assert.Equal((9, double.NegativeInfinity, double.PositiveInfinity), (result.Value, result.Low, result.High));
        Assert.Equal((1, 0, 1), (result.Estimates[1].Value, result.Estimates[1].Low, result.Estimates[1].High));
        Assert.All(result.Estimates, estimate => Assert.Null(estimate.StandardError));
        Assert.Null(result.LevelMeans[0].Variance);
        Assert.True(result.Warns("single-scenario"));
    }

    // Noise carries an atom √(2 ln(2/p)) deviations into a tail of p. Its mean excess is φ(0) deviations.
    [Theory]
    [InlineData(1e-4)]
    [InlineData(0.12)]
    public void An_atom_that_the_pilot_found_widens_each_target_in_its_own_unit(double mass)
    {
        var (summary, reach) = (Hand.Summarize(Ladder), 0.25 * Math.Sqrt(2 * Math.Log(20)));
        var (findings, excess) = (new Findings { Atom = new(900, 0, mass) }, mass * 0.25 / Math.Sqrt(Math.Tau));
        (Target Target, double Widening)[] cases =
        [
            (Target.Exceedance(900), 0.6 * mass),
            (Target.Excess(900), excess),
            (Target.ValueAtRisk(0.9), Math.Min(reach, mass * Hand.TenthScale / 0.1)),
            (Target.ExpectedShortfall(0.9), Math.Min(reach, excess / 0.1)),
            (Target.Exceedance(800), 0),
        ];
        foreach (var (target, widening) in cases)
        {
            var (with, without) = (summary.Reader(target, findings), summary.Reader(target));
            Close.Equal(without.Estimate().BiasAllowance.Value + widening, with.Estimate().BiasAllowance.Value);
            with.Estimate().AssertSpans(without.Estimate().Low - widening, without.Estimate().High + widening);
            Assert.Equal(without.SmoothBias, with.SmoothBias);

            // A kink's mean moves so little that it warns only above its standard error.
            var warns = widening > (target.IsStopLoss ? with.Estimate().StandardError : 0);
            Assert.Equal(warns, with.Warnings.Any(warning => warning.Code == "atom"));
        }
    }

    [Fact]
    public void A_flat_loss_has_no_density_so_its_quantile_allows_for_all_of_the_noises_reach()
    {
        var estimate = Hand.Read(Hand.Around(new double[100], 1), Target.ValueAtRisk(0.9)).Estimates[0];
        estimate.AssertIs(0, 0, Math.Sqrt(2 * Math.Log(20)));
    }

    // Halves on the whole numbers put the means on steps of ½, which move a quantile by up to ¼.
    [Fact]
    public void A_lattice_adds_half_a_step_to_a_quantile_and_its_mass_to_a_probability()
    {
        var rows = Hand.Around(Hand.Ranks(1000).Select(rank => Math.Ceiling(rank / 10)), 1);
        var summary = Hand.Summarize(Hand.PlanOf(rows) with { Constants = new(0, 0, 1) }, [rows], []);
        TargetEstimator Read(Target target) => summary.Reader(target);
        var (quantile, probability) = (Read(Target.ValueAtRisk(0.9)), Read(Target.Exceedance(90)));
        Assert.Equal((0.25, 0.25), (quantile.Estimate().BiasAllowance, quantile.SmoothBias));
        quantile.Estimate().AssertSymmetric(90, (94 - 85) / Math.Log(2.25) / 0.1 * TenthError, 0.25);
        Close.Equal(0.25 * 0.1 * Math.Log(2.25) / (94 - 85), probability.Estimate().BiasAllowance.Value);
        Assert.Equal(probability.Estimate().BiasAllowance, probability.SmoothBias);
        Assert.Equal(0, Read(Target.Excess(90)).SmoothBias);
    }

    // The standard error is about 9.5, and the margin 18.6 scenarios.
    [Theory]
    [InlineData(8, 0)]
    [InlineData(16, 15)]
    public void A_bin_wider_than_the_standard_error_widens_a_quantile_and_warns(int bin, double widening)
    {
        var (rows, grid) = (Hand.Ladder(1000), new Grid(Hand.Ranks(125).Select(step => step * bin), 900));
        var summary = Hand.Summarize(Hand.PlanOf(rows), [rows], [Target.ValueAtRisk(0.9), Target.ExpectedShortfall(0.9)], grid);
        var result = summary.Read();
        Assert.Equal(900 - 18.6 - widening, result.Low, 1.0);
        Assert.Equal(900 + 18.6 + widening, result.High, 1.0);
        Assert.Equal(widening > 0 ? 1 : 0, result.Warnings.Count(warning => warning.Code == "coarse-histogram"));
    }
}
