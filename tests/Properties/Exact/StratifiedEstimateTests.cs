using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Estimation;
using Mlmc.Methods.Tail;
using Mlmc.Samples;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>The tail method's estimates, against its formulas summed scenario by scenario.</summary>
public class StratifiedEstimateTests
{
    private const int Count = 400;
    private const double Noise = 7.25, Tail = 0.0503;

    /// <summary>The losses 1 to 400, of which the upper half is drawn four times too often.</summary>
    private static HalfMeans Shifted => Hand.Ladder(Count, Noise) with { Weights = [.. Hand.Ranks(Count).Select(Weight)] };

    private static double Width => (Exceeded(Tail / 1.5) - Exceeded(1.5 * Tail)) / Math.Log(2.25);

    private static double NearWeight =>
        Hand.Ranks((int)Exceeded(Tail / 1.5)).Where(loss => loss >= Exceeded(1.5 * Tail)).Average(Weight);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Quantile_and_shortfall_follow_the_strata_and_the_blur(bool richardson)
    {
        var plan = Hand.PlanOf(Shifted) with { Richardson = richardson };
        var summary = Hand.Summarize(plan, [Shifted], [Target.ValueAtRisk(1 - Tail), Target.ExpectedShortfall(1 - Tail)]);
        var (estimates, blur) = (summary.Read().Estimates, Noise / Width);
        var quantile = estimates[0].Value;
        var bias = Width * blur * blur / 2 * (richardson ? Math.Pow(blur / (1 - Tail), 2) / 2 : 1);
        var (excess, error) = Stratified(loss => Math.Max(loss - quantile, 0) / Tail, LargestExcess(quantile) / Tail, richardson);
        estimates[1].AssertIs(quantile + excess, error, bias);

        // The few strata beyond the quantile take Student's t a little above the normal quantile.
        // The upper end reaches further, for the skewness of an excess.
        Assert.InRange((estimates[1].Value - estimates[1].Low - bias) / error, 2.0, 2.2);
        Assert.InRange((estimates[1].High - estimates[1].Value - bias) / error, 2.3, 2.7);

        // Richardson's rule has a density of its own, which differs a little from that of the means.
        var unit = richardson ? summary.Corrected.Around(1 - Tail).Scale / Tail : Width / Tail;
        Assert.Equal(Exceeded(Tail), quantile, richardson ? 1.0 : 0);
        estimates[0].AssertIs(
            quantile, Stratified(loss => loss > quantile ? unit : 0, unit, richardson).Error, bias * Tail / Width * unit);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_probability_is_summed_in_the_tail_that_the_weights_were_made_for(int sign)
    {
        var rows = Hand.Around(Hand.Ranks(Count).Select(loss => sign * loss), Noise) with { Weights = Shifted.Weights };

        // The weights no longer average 1, which only a sum over the wrong side would notice.
        rows.Weights[0] = 4;
        var (tail, error) = Stratified(loss => loss > 319.5 ? 1 : 0, 1, false);
        var (above, below) = (Hand.Read(rows, Target.Exceedance(sign * 319.5)), Hand.Read(rows, Target.Cdf(sign * 319.5)));
        var (inside, outside) = sign > 0 ? (above, below) : (below, above);
        var width = (Exceeded(tail / 1.5) - Exceeded(1.5 * tail)) / Math.Log(2.25);
        Close.Equal(tail, inside.Value);
        Close.Equal(1 - tail, outside.Value);
        Close.Equal(tail, (inside.Low + inside.High) / 2);
        Close.Equal(tail, inside.LevelMeans[0].Mean);
        Close.Equal(1 - tail, outside.LevelMeans[0].Mean);
        Close.Equal(error, inside.StandardError.Value, 0.01);
        Close.Equal(tail * Math.Pow(Noise / width, 2) / 2, inside.Estimates[0].BiasAllowance.Value, 0.04);

        // Forty strata have equal gaps, which makes 80 degrees of freedom.
        var reach = (inside.High - inside.Value - inside.Estimates[0].BiasAllowance) / inside.StandardError;
        Close.Equal(StudentT.InvCDF(0, 1, 80, 0.975), reach.Value, 0.001);
    }

    [Fact]
    public void Weights_show_the_width_of_a_tail_far_below_one_in_the_sample()
    {
        var rows = Shifted with { Weights = [.. Shifted.Weights.Select(weight => weight / 1e4)] };
        Close.Equal(Width, Hand.Summarize(rows).Reader(Target.ValueAtRisk(1 - (Tail / 1e4))).Shape.Scale);
    }

    [Fact]
    public void An_excess_keeps_its_own_mean_as_the_levels()
    {
        var result = Hand.Read(Shifted, Target.Excess(320));
        Close.Equal(Stratified(loss => Math.Max(loss - 320, 0), 0, false).Mean, result.Value);
        Close.Equal(result.Value, result.LevelMeans[0].Mean);
    }

    // Beyond 320 the weights are ⅛ and ⅜, forty of each: 20² / 6.25. The kept scenarios stand for all that were drawn.
    [Theory]
    [InlineData(320, 1, 64)]
    [InlineData(320, 3, 192)]
    [InlineData(10, 1, 10)]
    [InlineData(400, 1, 0)]
    public void The_tail_counts_its_effective_scenarios(double threshold, int multiple, double effective)
    {
        var plan = Hand.PlanOf(Shifted) with { Levels = [new(multiple * Count, Hand.Paths)] };
        Close.Equal(effective, Hand.Summarize(plan, [Shifted], []).Reader(Target.Cdf(threshold)).Measured.ScenariosInTail);
    }

    [Theory]
    [InlineData(399, 5, false)]
    [InlineData(399, 5.1, true)]
    [InlineData(0, 9, false)]
    public void A_weight_above_5_in_the_tail_shows_a_missed_region(int row, double weight, bool warns)
    {
        var rows = Shifted;
        rows.Weights[row] = weight;
        Assert.Equal(warns, Hand.Read(rows, Target.Exceedance(320)).Warns("missed-region"));
    }

    // n strata with equal gaps have 2n degrees of freedom, and a sample has as many more as it is larger than its opening.
    [Theory]
    [InlineData(1, 1, 4)]
    [InlineData(5, 1, 10)]
    [InlineData(5, 3, 30)]
    [InlineData(0, 1, 1e6)]
    public void Few_strata_with_a_gap_widen_the_interval_by_Students_t(int gaps, int multiple, double freedom)
    {
        double[] each = [.. Enumerable.Range(0, 10).Select(stratum => stratum < gaps ? 1.5 : 0)];
        var multiplier = new PayoffEstimate(0, 1, StratifiedEstimate.Freedom(each, 20 * multiple), default, 0).CriticalValue;
        Close.Equal(StudentT.InvCDF(0, 1, freedom, 0.975), multiplier, freedom > 4 ? 0.002 : 0.02);
    }

    private static double Weight(double loss) => loss <= Count / 2 ? 1.75 : loss % 2 == 0 ? 0.125 : 0.375;

    /// <summary>The largest weighted excess, in units of the near scenarios' weight.</summary>
    private static double LargestExcess(double threshold) =>
        Hand.Ranks(Count).Max(loss => Weight(loss) * (loss - threshold)) / NearWeight;

    /// <summary>q(p): the least loss that is exceeded with a probability of at most p.</summary>
    private static double Exceeded(double tail)
    {
        var (loss, mass) = (Count, 0.0);
        while ((mass += Weight(loss) / Count) <= tail + 1e-15) loss--;
        return loss;
    }

    private static (double Mean, double Error) Stratified(Func<double, double> f, double unit, bool richardson)
    {
        var terms = Array.ConvertAll(Hand.Ranks(Count), loss =>
            Weight(loss) * (richardson ? (2 * f(loss)) - (f(loss - Noise) / 2) - (f(loss + Noise) / 2) : f(loss)));
        var squares = terms.Chunk(2).Sum(pair => Math.Pow(pair[0] - pair[1], 2));
        return (terms.Average(), Math.Sqrt(squares + Math.Pow(unit * NearWeight, 2)) / Count);
    }
}
