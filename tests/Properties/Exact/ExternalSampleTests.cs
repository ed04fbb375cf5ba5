using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Methods.Files;
using Mlmc.Results;
using Mlmc.Samples;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>Samples that somebody else simulated. The squares of 1 to 10 average 38.5, and a noise of s adds s².</summary>
public class ExternalSampleTests
{
    private static readonly Target Square = Target.Expectation(loss => loss * loss);

    [Fact]
    public void One_sample_is_read_by_Richardsons_rule()
    {
        var result = Read(File("a", 8, Hand.Ladder(10, 3)));
        Assert.Equal((38.5 - 9, 38.5), (result.Value, result.Estimates[0].Plain));
        Assert.Equal(("a", Method.Nested, 80), (result.Model, result.Plan.Method, result.InnerSamples));
        Assert.Contains("halves", result.Reason);
        Assert.Null(result.NextPlan);
    }

    [Fact]
    public void One_value_a_scenario_allows_no_correction_and_no_plan()
    {
        var file = File("a", 1, Hand.Ladder(10) with { FirstShare = 1 });
        var result = Estimator.Read([file], [Square], Goal.Rmse(0.1), 0).OrThrow();
        Assert.Equal((38.5, false, true), (result.Value, result.Plan.Richardson, result.Warns("bias-unchecked")));
        Assert.Contains("no correction", result.Reason);
        Assert.Null(result.NextPlan);
    }

    [Fact]
    public void Samples_whose_paths_double_are_the_levels_of_ML2R()
    {
        var result = Read(File("b", 16, Hand.Ladder(3, 2)), File("a", 8, Hand.Ladder(10, 3)));
        Assert.Equal(("a, b", "ml2r: 10 x 8 + 3 x 16"), (result.Model, result.Plan.ToString()));
        Close.Equal(38.5 - (2 * 4), result.Value);
        Close.Equal(14.0 / 3, result.Estimates[0].Plain.Value);
        Assert.Contains("levels", result.Reason);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Levels_on_the_same_scenarios_warn() => Assert.StartsWith(
        "'a' and 'b'", Assert.Single(Read(File("a", 8, Hand.Ladder(20)), File("b", 16, Hand.Ladder(20))).Warnings).Message);

    [Theory]
    [InlineData(24, 0.5, "must double")]
    [InlineData(16, 1, "one value")]
    public void A_level_that_does_not_fit_is_refused(int paths, double firstShare, string complaint)
    {
        var upper = File("b", paths, Hand.Ladder(3) with { FirstShare = firstShare });
        var refusal = Assert.Throws<InvalidInputException>(() => Read(File("a", 8, Hand.Ladder(3)), upper));
        Assert.Matches($"^file 'b' .*{complaint}", refusal.Message);
    }

    // The means of K paths are normal with variance 1 + s² / K, which gives the true bias of the next plan. Its variance is
    // measured on samples of the same law.
    [Theory]
    [InlineData(0.5, 0.02, 0, 1)]
    [InlineData(0.5, 0.01, 500, 1)]
    [InlineData(0.5, 0.001, 0, 2)]
    [InlineData(0.5, 0.0003, 3, 2)]
    [InlineData(0, 0.01, 0, 1)]
    public void The_next_plan_reaches_the_error_that_was_asked_for(double noise, double error, double tau, int levels)
    {
        var target = Target.Exceedance(1);
        HalfMeans Sample(long paths) => KnownLaw.Sample(20_000, KnownLaw.Quantile, noise * Math.Sqrt(8.0 / paths));
        var plan = Estimator.Read([File("a", 8, Sample(8))], [target], Goal.Rmse(error), tau).OrThrow().NextPlan;
        Assert.Equal((levels, tau), (Math.Min(plan.R, 2), plan.Tau));
        Assert.Equal(0, plan.K % (noise == 0 ? 1 : levels == 1 ? 4 : 2));

        double Tail(double paths) => KnownLaw.Above(1 / Math.Sqrt(1 + (8 * noise * noise / paths)));
        var (mean, variance) = (0.0, 0.0);
        foreach (var (r, (scenarios, paths)) in plan.Levels.Index())
        {
            var (rule, rows) =
                (r > 0 ? TermRule.Antithetic() : plan.R == 1 ? TermRule.Richardson() : TermRule.Plain, Sample(paths));
            var terms = Enumerable.Range(0, rows.Count)
                .Select(row => plan.Weights[r] * rule.Apply(target.Payoff(1), rows.Mean(row), rows.First[row], rows.Second[row]));
            mean += plan.Weights[r] * ((rule.Mean * Tail(paths)) + ((rule.First + rule.Second) * Tail(paths / 2.0)));
            variance += terms.Variance() / scenarios;
        }

        Assert.InRange(double.Hypot(mean - KnownLaw.Above(1), Math.Sqrt(variance)), error / 2, 1.1 * error);
    }

    private static ExternalSample File(string name, long paths, HalfMeans rows) =>
        new(name, paths, rows, [.. Enumerable.Range(0, rows.Count).Select(row => (ulong)row)]);

    private static Mlmc.Result Read(params ExternalSample[] files) => Estimator.Read(files, [Square], null, 0).OrThrow();
}
