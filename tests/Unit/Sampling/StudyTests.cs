using MathNet.Numerics.Distributions;
using Mlmc;
using static Unit.Estimation.Toy;

namespace Unit.Sampling;

public class StudyTests
{
    private static readonly (Target, double)[] References = [(Target.Cdf(1), Normal.CDF(0, 1, 1))];

    private static readonly RunOptions Known = new() { Constants = new(0.12, 0.1, 0.14) };

    /// <summary>A nested estimate is a binomial share, whose mean is known at every K.</summary>
    [Fact]
    public void A_study_measures_the_true_error_of_nested_Monte_Carlo()
    {
        const int replications = 400;
        var row = Gaussian.Study(References, StudyCase.Paper(Goal.Budget(1e4)).Take(1), replications, 1, Known).Rows[0];
        var mean = Normal.CDF(0, 1, 1 / Math.Sqrt(1 + (1.0 / row.Plan.K)));
        var (bias, variance, score) = (mean - References[0].Item2, mean * (1 - mean) / row.Plan.Levels[0].Outer, row.Scores[0]);
        Assert.Equal(bias, score.Bias.Value, 4 * Math.Sqrt(variance / replications));
        Assert.Equal(1, score.Rmse / Math.Sqrt((bias * bias) + variance), 4 / Math.Sqrt(2.0 * replications));
        Assert.InRange(score.Coverage, 0.95 - (4 * Math.Sqrt(0.95 * 0.05 / replications)), 1);
        Assert.Equal(row.Plan.ExactCost, row.Cost);
    }

    [Fact]
    public void A_case_gives_the_same_figures_whatever_the_threads_and_its_neighbours()
    {
        var cases = StudyCase.Paper(Goal.Budget(2e4), tau: 1);
        var all = Gaussian.Study(References, cases, 6, 1, Known with { Threads = 3 });
        var alone = Gaussian.Study(References, [cases[4]], 6, 1, Known with { Threads = 1 });
        Assert.Equal(all.Rows[4].Scores[0], alone.Rows[0].Scores[0]);
        Assert.Equal(5, all.Rows.Select(row => row.Scores[0].Rmse).Distinct().Count());
    }

    /// <summary>With ten errors of one size, the interval is the χ² one: χ²(10) has the quantiles 3.247 and 20.483.</summary>
    [Fact]
    public void A_score_has_the_textbook_interval_and_efficiency()
    {
        static Score Scored(double size) =>
            new(Var, 5, [.. Enumerable.Range(0, 10).Select(at => at < 7 ? (5 + size, 4.0, 8.0) : (5 - size, 0, 4))]);
        var score = Scored(2);
        Assert.Equal((2, 0.8, 0.7, 2), (score.Rmse, score.Bias.Value, score.Coverage, score.HalfWidth));
        Assert.Equal(2 * Math.Sqrt(10 / 20.483), score.RmseLow, 1e-3);
        Assert.Equal(2 * Math.Sqrt(10 / 3.247), score.RmseHigh, 1e-3);
        var (ratio, low, high) = score.EfficiencyOver(Scored(6));
        Assert.Equal(9, ratio, 1e-12);
        Assert.Equal(81, low * high, 1e-9);
        Assert.Equal(1.96 * Math.Sqrt(0.4), Math.Log(high / ratio), 1e-12);
    }

    [Fact]
    public void Bad_settings_are_all_named()
    {
        var refusal = Assert.Throws<InvalidInputException>(
            () => Gaussian.Study([(Var, double.NaN)], StudyCase.Paper(Goal.Rmse(-1)), 1));
        Assert.Equal(["reference", "replications", "rmse"], refusal.Faults.Select(fault => fault.Setting));
    }
}
