using Mlmc;
using Mlmc.Methods;
using Mlmc.Results;
using Mlmc.Steps;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>Each warning on both sides of its threshold, and what a result records.</summary>
public class EstimatorTests
{
    private static readonly Target Square = Target.Expectation(loss => loss * loss);

    [Fact]
    public void A_healthy_sample_has_no_warnings() => Assert.Empty(Hand.Read(
        Hand.Ladder(1000, 0.25), Target.ValueAtRisk(0.9), Target.ExpectedShortfall(0.9), Target.Cdf(100), Square).Warnings);

    [Theory]
    [InlineData(119, true)]
    [InlineData(120, false)]
    public void A_tail_needs_30_scenarios(int scenarios, bool warns) =>
        Assert.Equal(warns, Hand.Read(Hand.Ladder(scenarios), Target.ValueAtRisk(0.75)).Warns("tail-unresolved"));

    // A scenario with a jump of 40 in one half has a mean that is 20 too high. The tail is about 0.5 wide.
    [Theory]
    [InlineData(0, 0)]
    [InlineData(20, 1)]
    [InlineData(200, 1)]
    public void Jumps_near_the_threshold_warn_once_for_all_targets(int perThousand, int warnings)
    {
        var rows = KnownLaw.Sample(20_000, KnownLaw.Quantile, 0.05);
        foreach (var row in Enumerable.Range(0, rows.Count).Where(row => row * 37 % 1000 < perThousand)) rows.Second[row] += 40;
        var result = Hand.Read(rows, Target.ValueAtRisk(0.9), Target.ExpectedShortfall(0.9));
        Assert.Equal(warnings, result.Warnings.Count(one => one.Code == "heavy-tails"));
    }

    [Fact]
    public void Noise_that_is_large_only_in_the_other_tail_is_no_jump()
    {
        var rows = KnownLaw.Sample(20_000, KnownLaw.Quantile, 0.05);
        foreach (var row in Enumerable.Range(0, 100)) (rows.First[row], rows.Second[row]) = (-5.5, -0.5);
        var reader = Hand.Summarize(rows).Reader(Target.ValueAtRisk(0.99));
        Assert.InRange(reader.Shape.Kurtosis, 50, 500);
        Assert.Empty(reader.Warnings);
    }

    // At 75% of 120 losses the near ones span 75 to 100. An unresolved tail has no blur to speak of.
    [Theory]
    [InlineData(120, 1.19, false)]
    [InlineData(120, 1.21, true)]
    [InlineData(119, 5, false)]
    public void Noise_beyond_1_2_widths_warns(int scenarios, double blur, bool warns)
    {
        var rows = Hand.Ladder(scenarios, blur * 0.75 * 25 / Math.Log(2.25));
        Assert.Equal(warns, Hand.Read(rows, Target.ValueAtRisk(0.75)).Warns("noisy-means"));
        Assert.False(Hand.Read(Hand.Ladder(scenarios, 500), Square).Warns("noisy-means"));
    }

    [Fact]
    public void Losses_that_bunch_within_the_noise_are_an_atom_except_to_a_smooth_function()
    {
        var rows = Hand.Around([.. Hand.Ranks(100), .. Enumerable.Repeat(50.5, 100)], 1.125);
        Assert.True(Hand.Read(rows, Target.Cdf(50.5)).Warns("atom"));
        Assert.False(Hand.Read(rows, Square).Warns("atom"));
    }

    // A noise of 3 biases a square by 9, so c1 is 72.
    [Theory]
    [InlineData(49, 49.0 / 8, false)]
    [InlineData(47, 9, true)]
    public void Constants_hold_for_the_first_target_until_the_sample_contradicts_them(double c1, double bias, bool warns)
    {
        var rows = Hand.Ladder(10, 3);
        var plan = Hand.PlanOf(rows) with { Constants = new(c1, 0, 1) };
        var result = Hand.Summarize(plan, [rows], [Square, Target.Expectation(loss => loss)]).Read();
        Assert.Equal([bias, 0], result.Estimates.Select(estimate => estimate.BiasAllowance));
        Assert.Equal(warns, result.Warns("bias-contradicted"));
    }

    [Theory]
    [InlineData(false, null)]
    [InlineData(true, 0.0)]
    public void Without_halves_the_bias_is_unchecked_unless_the_pilot_found_no_noise(bool noiseless, double? bias)
    {
        var rows = Hand.Ladder(100) with { FirstShare = 1 };
        var plan = Hand.PlanOf(rows) with { Constants = new(0, 0, 1) };
        var summary = Hand.Summarize(plan, [rows], [Target.Cdf(50), Square]);
        var result = summary.Read(new() { Noiseless = noiseless });
        Assert.Equal([0, bias], result.Estimates.Select(estimate => estimate.BiasAllowance));
        Assert.Equal(!noiseless, result.Warns("bias-unchecked"));
        Assert.True(summary.Read().Warns("bias-unchecked"));
        Assert.Null(result.TopDifference);
    }

    // The squares 1 and 25 have a standard error of 12, and the bias is 9, which makes 15.
    [Theory]
    [InlineData(10, false)]
    [InlineData(9.9, true)]
    public void An_error_half_again_as_large_as_the_goal_warns(double goal, bool warns)
    {
        var summary = Hand.Summarize(Hand.Around([1, 5], 3), Square);
        var result = summary.Read(goal: Goal.Rmse(goal));
        Assert.Equal((warns, Goal.Rmse(goal)), (result.Warns("goal-missed"), result.Goal));
    }

    [Theory]
    [InlineData(Planner.ClosedForm, Method.Ml2r, -2.1, true)]
    [InlineData(Planner.ClosedForm, Method.Ml2r, 2, false)]
    [InlineData(Planner.ClosedForm, Method.Mlmc, 2.1, false)]
    [InlineData(Planner.Optimized, Method.Ml2r, 2.1, false)]
    public void The_closed_form_of_ML2R_warns_where_c1_passes_the_growth(Planner planner, Method method, double c1, bool warns)
    {
        var rows = Hand.Ladder(10);
        var plan = Hand.PlanOf(rows) with { Planner = planner, Method = method, Constants = new(c1, 0, 1) };
        Assert.Equal(warns, Hand.Summarize(plan, [rows], [Square]).Read().Warns("closed-form-bias"));
    }

    [Fact]
    public void A_result_gives_the_whole_law_and_prints_its_estimates_and_warnings()
    {
        var result = Hand.Read(Hand.Ladder(100), Target.ValueAtRisk(0.9));
        Assert.Equal((0.25, 40), (result.Cdf(25), result.Quantile(0.4)));
        Assert.Throws<InvalidInputException>(() => result.Quantile(1));
        Assert.Throws<InvalidInputException>(() => result.Cdf(double.NaN));
        Assert.Equal($"VaR 90% = 90 in [83.44129, 96.55871]\ntail-unresolved: {result.Warnings[0].Message}", result.ToString());
        Assert.Null(result.HiddenProbability);
    }

    [Fact]
    public void Results_are_equal_if_they_found_the_same_however_much_was_resumed()
    {
        static Mlmc.Result Make() => Hand.Read(Hand.Ladder(10), Target.Cdf(5));
        var result = Make();
        Mlmc.Result[] others =
        [
            null, result with { Seed = 1 }, result with { Estimates = [] }, result with { LevelMeans = [] },
            result with { Warnings = [] },
        ];
        Assert.True(result.Equals(Make() with { ResumedInnerSamples = 8 }));
        Assert.All(others, other => Assert.False(result.Equals(other)));
    }

    [Fact]
    public void A_run_adds_its_pilot_to_the_cost_and_records_how_to_repeat_it()
    {
        var rows = Hand.Ladder(100);
        var decision = new PilotDecision(Hand.PlanOf(rows) with { Tau = 2 }, null, "Why.", PilotSamples: 30, PilotCost: 70);
        RunSetup setup = new("ladder", 7) { Traits = new(1, false, 1 << 24) };
        var run = FrozenPlan.Of(setup, 0, [Target.ValueAtRisk(0.9)], decision);
        var whole = Hand.Kept(rows) with { InnerSamples = 800 };
        var result = Estimator.Read(RunState.Finished(setup, [new(run.Targets, null)], [new PlanSample(run, null, whole, null)]));
        Assert.Equal(("ladder", 7, "Why.", 90), (result.Model, result.Seed, result.Reason, result.Value));
        Assert.Equal((830, 1070), (result.InnerSamples, result.Cost));
        Assert.Null(run.GridFrom(whole));

        var large = decision with { Plan = Plan.ByHand(8, [1_000_000]).OrThrow() };
        var binned = FrozenPlan.Of(setup, 0, run.Targets, large);
        Close.Equal(90, binned.GridFrom(whole).Centre);
    }
}
