using Mlmc;

namespace Unit.Planning;

public class PlannerEdgeTests
{
    private static readonly Constants Paper = new(0.025, 0.01, 0.005);

    private static readonly double[] Extremes = [double.Epsilon, 1e-300, 1e-17, 1e-3, 1e3, 1e17, 1e300, double.MaxValue];

    public static TheoryData<Method, Planner> EveryPlanner => new()
    {
        { Method.Nested, Planner.Optimized },
        { Method.Nested, Planner.Cardano },
        { Method.Mlmc, Planner.Optimized },
        { Method.Mlmc, Planner.ClosedForm },
        { Method.Ml2r, Planner.Optimized },
        { Method.Ml2r, Planner.ClosedForm },
    };

    [Theory]
    [MemberData(nameof(EveryPlanner))]
    public void The_sign_of_c1_changes_nothing(Method method, Planner planner)
    {
        var options = new PlanOptions { Method = method, Planner = planner };
        foreach (var goal in new[] { Goal.Rmse(1e-4), Goal.Budget(5e8) })
        {
            var negative = Sound(Paper with { C1 = -Paper.C1 }, goal, options);
            Assert.Equal(Sound(Paper, goal, options), negative with { Constants = Paper });
        }
    }

    // ML2R's closed form never looks at c1.
    [Theory]
    [MemberData(nameof(EveryPlanner))]
    public void No_bias_or_no_variance_in_the_differences_leaves_one_level(Method method, Planner planner)
    {
        var options = new PlanOptions { Method = method, Planner = planner };
        foreach (var goal in new[] { Goal.Rmse(1e-4), Goal.Budget(5e8) })
        {
            var levels = (method, planner) == (Method.Ml2r, Planner.ClosedForm) ? Sound(Paper, goal, options).R : 1;
            Assert.Equal(levels, Sound(Paper with { C1 = 0 }, goal, options).R);
            Assert.Equal(1, Sound(Paper with { V1 = 0 }, goal, options).R);
        }
    }

    // At 0.05 the paper's R(ε) is below 1, and at |c1| / τ Cardano's branches meet.
    [Theory]
    [MemberData(nameof(EveryPlanner))]
    public void Errors_at_the_edges_of_the_formulas_give_plans(Method method, Planner planner)
    {
        foreach (var (error, tau) in new[] { (0.05, 0), (0.05, 40), (Paper.C1 / 25, 25), (Paper.C1 / 40, 40), (100, 0) })
        {
            var plan = Sound(Paper, Goal.Rmse(error), new() { Method = method, Planner = planner, Tau = tau });
            Assert.Equal(error, plan.Epsilon);
        }
    }

    [Theory]
    [MemberData(nameof(EveryPlanner))]
    public void Extreme_settings_give_a_plan_or_a_refusal_that_names_the_goal(Method method, Planner planner)
    {
        var random = new Random(1);
        double Pick(double usual) => random.Next(3) == 0 ? Extremes[random.Next(Extremes.Length)] : usual;
        for (var trial = 0; trial < 150; trial++)
        {
            var alpha = planner == Planner.Cardano ? 1 : Pick(1);
            var constants = new Constants(Pick(trial % 5 == 0 ? 0 : -0.025), Pick(0.01), Pick(0.005), Pick(2), alpha, Pick(0.5));
            var goal = trial % 2 == 0 ? Goal.Rmse(Pick(1e-3)) : Goal.Budget(Math.Clamp(Pick(1e6), 1, 1e15));
            var options = new PlanOptions { Method = method, Planner = planner, Tau = Pick(0), KMin = trial % 7 == 0 ? 1 : 10 };
            Plan.For(constants, goal, options).Match(
                plan => AssertSound(plan, goal),
                refusal =>
                {
                    Assert.Matches("^(rmse|budget) '.*' is (out of reach|too small|not allowed): ", refusal.Message);
                    Assert.DoesNotMatch("NaN|Infinity|would cost [^ ]*e(-|[0-9] )", refusal.Message);
                });
        }
    }

    [Theory]
    [InlineData(1e-300, 1, 1e10, 1e-3)]
    [InlineData(0.025, 1e308, 100, 1e153)]
    public void A_cheap_plan_is_found_though_a_step_towards_it_could_overflow(double c1, double sigma2, double tau, double error)
    {
        foreach (var planner in new[] { Planner.Optimized, Planner.Cardano })
        {
            var options = new PlanOptions { Method = Method.Nested, Planner = planner, Tau = tau };
            var plan = Sound(new(c1, 0.01, sigma2), Goal.Rmse(error), options);
            Assert.Equal(1, plan.K);
            Assert.Equal(1, plan.J / (sigma2 / error / error), 1e-12);
        }
    }

    // In each of these, the approximate cost is least with levels that get a sliver of a scenario.
    [Theory]
    [InlineData(Method.Ml2r, 0.01, 0.75, 2)]
    [InlineData(Method.Ml2r, 0.01, 1, 2)]
    [InlineData(Method.Mlmc, 1e-20, 1, 0.5)]
    public void Levels_stop_where_whole_scenarios_cost_more_than_they_save(Method method, double v1, double alpha, double beta)
    {
        var (constants, options) = (new Constants(0.2, v1, 0.2, 2, alpha, beta), new PlanOptions { Method = method });
        var nested = Sound(constants, Goal.Rmse(0.01), options with { Method = Method.Nested });
        var plan = Sound(constants, Goal.Rmse(0.01), options);
        Assert.InRange(plan.ExactCost, 1, nested.ExactCost);
        Assert.All(plan.Levels, level => Assert.True(level.Outer >= 2));
    }

    [Fact]
    public void A_budget_gives_up_a_last_level_of_one_scenario_that_gains_little()
    {
        foreach (var budget in new[] { 1e5, 1e6, 1e7, 1e8, 1e9 })
        {
            var plan = Sound(new(0.2, 0.01, 0.2, Beta: 2), Goal.Budget(budget), new());
            Assert.All(plan.Levels, level => Assert.True(level.Outer >= 2, $"{plan}"));
        }
    }

    [Fact]
    public void Cardanos_root_stays_finite_where_tau_dwarfs_the_bias() =>
        Assert.Equal(1, Cardano.Root(1e-300, 1, 5e29) / 1e-190, 1e-12);

    [Theory]
    [InlineData(double.NaN, 1, 0, "c1")]
    [InlineData(1, 0, 0, "rmse")]
    [InlineData(1, 1, -1, "tau")]
    public void Cardanos_root_refuses_bad_input(double c1, double error, double tau, string setting) =>
        Assert.StartsWith(setting, Assert.Throws<InvalidInputException>(() => Cardano.Root(c1, error, tau)).Message);

    [Fact]
    public void An_alpha_too_small_for_finite_weights_is_refused()
    {
        Assert.StartsWith("alpha", Assert.Throws<InvalidInputException>(() => Weights.OfLevels(1e-300, 3)).Message);
        Assert.StartsWith("alpha", Plan.ByHand(1, [9, 9, 9], alpha: 1e-300).Match(_ => "", refusal => refusal.Message));
    }

    // Just below a whole number of scenarios, the quotient that gives J can round up to it.
    [Fact]
    public void A_budget_on_the_edge_of_one_more_scenario_is_kept()
    {
        foreach (var tau in new[] { 0, 0.1, 0.7, 2, 1e6 / 3 })
        {
            for (var scenarios = 1; scenarios <= 200; scenarios++)
            {
                var (cost, options) = (scenarios * (1 + tau), new PlanOptions { Method = Method.Nested, Tau = tau });
                Sound(Paper with { C1 = 0 }, Goal.Budget(cost), options);
                if (scenarios == 1) continue;
                Sound(Paper with { C1 = 0 }, Goal.Budget(Math.BitDecrement(cost)), options);

                // So large a bias spends all of the budget on one scenario.
                Sound(Paper with { C1 = 1e9 }, Goal.Budget(Math.BitDecrement(tau + scenarios)), options);
            }
        }
    }

    private static Plan Sound(Constants constants, Goal goal, PlanOptions options)
    {
        var plan = Plan.For(constants, goal, options).OrThrow();
        AssertSound(plan, goal);
        return plan;
    }

    private static void AssertSound(Plan plan, Goal goal)
    {
        var story = $"{plan} for {goal}, tau {plan.Tau} and {plan.Constants}";
        double[] numbers = [plan.J, plan.Cost, plan.ExactCost, plan.Epsilon.Value, .. plan.Q, .. plan.Weights];
        Assert.True(numbers.All(double.IsFinite), story);
        Assert.True(plan.Levels.All(level => level is { Outer: >= 1, Inner: >= 1 }) && plan.InnerSamples > 0, story);
        Assert.True(plan.ExactCost <= (goal.Cost ?? double.MaxValue), story);
        Assert.Equal(1, plan.Q.Sum(), 1e-12);
    }
}
