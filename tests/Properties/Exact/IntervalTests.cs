using Mlmc;
using Mlmc.Estimation;
using Mlmc.Planning;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>The one interval, and the sums and averages of estimates.</summary>
public class IntervalTests
{
    private static readonly Target Var = Target.ValueAtRisk(0.9), Es = Target.ExpectedShortfall(0.9);

    [Theory]
    [InlineData(4, 2.7764)]
    [InlineData(30, 2.0423)]
    [InlineData(1e9, 1.96)]
    public void It_reaches_Students_quantile_of_errors_plus_the_bias(double freedom, double quantile)
    {
        Interval interval = new(10, 2, 0.5) { Freedom = freedom };
        Assert.Equal(10 - (2 * quantile) - 0.5, interval.Low, 1e-3);
        Assert.Equal(10 + (2 * quantile) + 0.5, interval.High, 1e-3);
    }

    [Fact]
    public void A_diagnosis_can_only_widen_it_and_only_the_range_can_narrow_it()
    {
        var interval = new Interval(1, 1, 0).Holding(0.9, 5);
        Assert.Equal((1 - 1.96, 5), (interval.Low, interval.High));
        Assert.Equal(0, (interval with { Range = (0, 9) }).Low);
        Assert.Equal(double.PositiveInfinity, (interval with { StandardError = double.NaN }).High);
    }

    [Fact]
    public void In_a_sum_errors_add_by_their_covariance_and_biases_and_widenings_as_they_are()
    {
        (double, Interval)[] parts = [(1, new(10, 3, 1)), (-2, new Interval(4, 2, 0.5).Holding(4, 4 + (1.96 * 2) + 0.5 + 7))];
        var apart = Interval.Sum(parts, (_, _) => 0);
        Assert.Equal((2, 5, 2), (apart.Value, apart.StandardError, apart.BiasAllowance));
        Close.Equal(2 - (1.96 * 5) - 2 - 14, apart.Low);
        Close.Equal(2 + (1.96 * 5) + 2, apart.High);
        Close.Equal(4 - 3, Interval.Sum(parts, (_, _) => 3 * 2).StandardError);
        Close.Equal(4 + 3, Interval.Sum(parts, (_, _) => null).StandardError);
    }

    [Fact]
    public void No_other_weights_give_an_average_a_smaller_error()
    {
        Interval[] stages = [new(0, 2, 1.5), new(0, 1, 0.2)];
        double Error(double weight) =>
            Interval.Sum([(1 - weight, stages[0]), (weight, stages[1])], (_, _) => 0).LikelyError;
        var best = Interval.WeightsOf(stages)[1];
        Assert.All(Enumerable.Range(0, 101), percent => Assert.InRange(Error(best), 0, Error(percent / 100.0)));
        Assert.Equal(
            [0.25, 0.75], Interval.WeightsOf([new(0, Math.Sqrt(3), 0), new(0, 1, 0)]).Select(weight => Math.Round(weight, 9)));
    }

    [Fact]
    public void Two_equal_stages_halve_the_variance()
    {
        var (low, high) = (Stage(Hand.Ladder(1000), Es), Stage(Hand.Around(Hand.Ranks(1000).Select(rank => rank + 2)), Es));
        var (alone, both) = (Hand.Read(new([Es], null), low), Hand.Read(new([Es], null), low, high));
        both.Estimates[0].AssertSymmetric(alone.Value + 1, alone.StandardError.Value / Math.Sqrt(2), 0);
        Assert.Equal(2 * alone.InnerSamples, both.InnerSamples);
    }

    [Fact]
    public void A_target_is_read_from_the_stages_that_have_searched_for_it()
    {
        var (elsewhere, own) = (Stage(Hand.Ladder(4000), Target.ValueAtRisk(0.5), Es), Stage(Hand.Ladder(1000), Var, Es));
        Assert.Equal(950.5, Hand.Read(new([Es], null), elsewhere, own).Value, 1e-9);
        Assert.Equal(3800.5, Hand.Read(new([Es], null), elsewhere, Stage(Hand.Ladder(1000), Target.Mean)).Value, 1e-9);
        Assert.Equal(3800.5, Hand.Read(new([Es], null), elsewhere, Stage(Hand.Ladder(1000), Var)).Value, 1e-9);
    }

    [Fact]
    public void A_stage_in_doubt_gives_way_to_a_later_one_but_not_to_an_earlier_one()
    {
        var (doubted, sound) =
            (Stage(Hand.Ladder(1000), Es) with { Findings = new() { PathsForJumps = 100 } }, Stage(Hand.Ladder(2000), Es));
        var (mended, spoilt) = (Hand.Read(new([Es], null), doubted, sound), Hand.Read(new([Es], null), sound, doubted));
        Assert.Equal((1900.5, false), (Math.Round(mended.Value, 6), mended.Warns("heavy-tails")));
        Assert.True(spoilt.Warns("heavy-tails"));
    }

    [Fact]
    public void A_combination_has_the_error_of_its_scenarios_combined_influence()
    {
        var target = (2 * Target.Excess(500)) - Target.Mean;
        var (mean, error) = Hand.Textbook(Hand.Ranks(1000).Select(loss => (2 * Math.Max(loss - 500, 0)) - loss));
        var result = Hand.Read(new([target], null), Stage(Hand.Ladder(1000), Target.Excess(500), Target.Mean));
        result.Estimates[0].AssertSymmetric(mean, error, 0);
        Assert.Equal("2 * E[max(L - 500, 0)] - E[L]", $"{target}");
    }

    [Fact]
    public void A_quantile_and_a_shortfall_move_together_so_their_difference_is_steadier_than_their_sum()
    {
        var errors = Hand.Read(new([Var, Es, Es - Var, Es + Var, Var - Var], null), Stage(Hand.Ladder(1000), Var, Es))
            .Estimates.Select(one => one.StandardError.Value).ToArray();
        Assert.InRange(errors[2], 0, errors[0]);
        Assert.InRange(errors[3], double.Hypot(errors[0], errors[1]), errors[0] + errors[1]);
        Assert.Equal(0, errors[4]);
    }

    private static ReadyStage Stage(Mlmc.Samples.HalfMeans rows, params Target[] targets) =>
        new(Hand.Summarize(rows, targets), Findings.None);
}
