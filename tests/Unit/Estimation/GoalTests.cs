using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc;
using Mlmc.Bench;
using Mlmc.Commands;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>Budgets, limits on the cost, and relative errors.</summary>
public class GoalTests
{
    [Theory]
    [InlineData(Method.Tail, Method.Tail, 3.9e6)]
    [InlineData(Method.Auto, Method.Proxy, 3.6e6)]
    public void A_budget_that_the_pilot_strains_is_still_spent_in_the_tail(Method asked, Method chosen, double least)
    {
        var problem = LiteratureCases.Named("bdm");
        var result =
            problem.Model.Estimate(problem.Targets, problem.Goal, 1, new() { Inner = InnerSampling.Random, Method = asked });
        Assert.Equal(chosen, result.Plan.Method);
        result.Estimates[0].AssertNear(0.001, 1e-4);
        Assert.InRange(result.Cost, least, 4e6);
    }

    // The errors are a quarter of what ML2R reaches with the same budgets.
    [Theory]
    [InlineData(2e4, 6)]
    [InlineData(1e5, 3.5)]
    public void A_small_budget_finishes_with_what_is_known(double budget, double error)
    {
        var life = BuiltInModel.Create("life");
        var result = life.Model.Estimate(Var, Goal.Budget(budget), 1);
        result.Estimates[0].AssertNear(life.Exact(Var).Value, error);
        Assert.InRange(result.Cost, 0.9 * budget, budget);
    }

    [Theory]
    [InlineData(2.5, 0)]
    [InlineData(4.5, 0)]
    [InlineData(5.5, 100)]
    public void The_budget_that_a_refusal_names_is_enough(double threshold, double tau)
    {
        var (target, tail) = (Target.Exceedance(threshold), new RunOptions { Method = Method.Tail, Tau = tau });
        var refusal = Assert.Throws<InvalidInputException>(() => Gaussian.Estimate(target, Goal.Budget(1000), 1, tail));
        var enough = NumberIn(refusal.Message, @"needs about (\d+)");
        Assert.Equal(Method.Tail, Gaussian.Estimate(target, Goal.Budget(enough), 1, tail).Plan.Method);
    }

    // A probability of ½ needs ¼ / ε² scenarios at least.
    [Fact]
    public void A_limit_too_small_for_a_pilot_still_names_a_cost()
    {
        var warning = Assert.Single(Gaussian.Estimate(Target.Cdf(0), Goal.Rmse(0.001).Within(2000), 1).Warnings);
        Assert.InRange(NumberIn(warning.Message, @"would cost about (\S+)"), 0.25e6, 1e8);
    }

    [Fact]
    public void A_relative_error_near_0_follows_the_value_and_not_the_pilots_first_guess()
    {
        var result = Of((x, z) => x + z - 2.55).Estimate(Var, Goal.RelativeRmse(0.1), 1, new() { Inner = InnerSampling.Random });
        result.Estimates[0].AssertNear(Quantile - 2.55, 0.15 * (Quantile - 2.55));
    }

    [Theory]
    [InlineData(Method.Tail, 0.001)]
    [InlineData(Method.Ml2r, 0.02)]
    public void A_limit_that_ends_the_run_says_what_the_error_would_cost(Method method, double error)
    {
        RunOptions options = new() { Method = method, Inner = InnerSampling.Random };
        var limited = Gaussian.Estimate(Var, Goal.Rmse(error).Within(2e6), 1, options);
        var quoted = NumberIn(limited.Warnings.Single(one => one.Code == "goal-missed").Message, @"would cost about (\S+)");
        Assert.InRange(limited.Cost, 1.8e6, 2e6);
        Assert.InRange(Gaussian.Estimate(Var, Goal.Rmse(error), 1, options).Cost, quoted / 3, 3 * quoted);
        limited.Estimates[0].AssertNear(Quantile, 5 * error);
    }

    [Fact]
    public void A_limit_that_is_not_reached_changes_nothing()
    {
        var free = Gaussian.Estimate(Var, Goal.Rmse(0.01), 1);
        var limited = Gaussian.Estimate(Var, Goal.Rmse(0.01).Within(1e9), 1);
        Assert.Equal((free.Estimates[0], free.Plan, free.Cost), (limited.Estimates[0], limited.Plan, limited.Cost));
        Assert.Equal(free.Codes(), limited.Codes());
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void A_relative_error_is_a_share_of_the_first_targets_value(Method method)
    {
        var result = Of((x, z) => 100 + x + z).Estimate(Es, Goal.RelativeRmse(0.0005), 1, new() { Method = method });

        // The pilot knows the value to well within 1 in 100.
        Assert.Equal(0.0005 * (100 + Shortfall), result.Goal.Error.Value, 0.0005);
        result.Estimates[0].AssertNear(100 + Shortfall, result.Goal.Error.Value);
    }

    [Fact]
    public void The_command_takes_a_share_and_a_limit_together()
    {
        var outcome = Outcome.Of("run life --rmse 0.01% --budget 1e6 --seed 1 --json", []);
        Assert.Equal(["goal-missed"], outcome.Warnings);
        Assert.Equal(1e6, (double)outcome.Json["goal"]["budget"]);
        Assert.Equal(1e-4 * outcome.Number("value"), (double)outcome.Json["goal"]["rmse"], 0.005);
        Assert.InRange(outcome.InnerSamples, 9e5, 1e6);
    }

    [Fact]
    public void With_no_goal_a_run_states_its_plan_and_stops_at_a_billion_paths()
    {
        var outcome = Outcome.Of("run annuity --set guarantee=10 --method ml2r --seed 1 --json", []);
        Assert.InRange(outcome.InnerSamples, 9e8, 1e9);
        Assert.Matches(@"Plan: [\d,]+ inner paths", outcome.Error);
        Assert.Contains("would cost about", outcome.Out, StringComparison.Ordinal);
        Assert.InRange(outcome.Number("exact"), outcome.Number("low"), outcome.Number("high"));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(3600, 0)]
    public void A_small_plan_is_stated_once_if_the_run_proves_long(int patience, int lines)
    {
        List<string> told = [];
        var notice = new PlanNotice(told.Add, TimeSpan.FromSeconds(patience));
        notice.StateIfLong();
        notice.Planned(Plan.ByHand(8, [100]).OrThrow());
        notice.StateIfLong();
        Assert.Equal(lines, told.Count);
    }

    private static double NumberIn(string text, string pattern) =>
        double.Parse(Regex.Match(text, pattern).Groups[1].Value, CultureInfo.InvariantCulture);
}
