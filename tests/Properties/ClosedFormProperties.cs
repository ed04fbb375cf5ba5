using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Properties.Generators;

namespace Properties;

/// <summary>The paper's Table 1, and Theorem 5. Every setting has |c1| ≤ a, without which neither holds for ML2R.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class ClosedFormProperties
{
    private static Arbitrary<Setting> Settings => Setting.For(Method.Ml2r, Method.Mlmc);

    [Property]
    public Property Table_1_a_plan_meets_its_error_proxy() => Prop.ForAll(Settings, setting =>
        Close.AtMost(setting.Error, setting.ErrorProxy(setting.Plan(Planner.ClosedForm))));

    [Property]
    public Property Table_1_the_bias_keeps_to_its_share_and_the_variance_takes_the_rest() => Prop.ForAll(Settings, setting =>
    {
        var (proxies, error, scenarios, k, shares) = setting.Design(Planner.ClosedForm);
        var order = setting.Constants.Alpha * (setting.Method == Method.Ml2r ? shares.Length : 1);
        var share = error * error / (1 + (2 * order));
        Close.AtMost(share, Math.Pow(proxies.Bias(k), 2));
        Close.Equal((error * error) - share, proxies.UnitVariance(k, shares) / scenarios);
        Assert.Equal(0, k % setting.KMin);
    });

    [Property]
    public Property Table_1_ignores_tau_which_only_adds_its_price_for_each_scenario() => Prop.ForAll(Settings, setting =>
    {
        var (plan, free) = (setting.Plan(Planner.ClosedForm), (setting with { Tau = 0 }).Plan(Planner.ClosedForm));
        Assert.Equal(free.Levels.AsEnumerable(), plan.Levels);
        var meanPaths = plan.K * plan.Q.Select((share, r) => Math.ScaleB(share, r)).Sum();
        Close.Equal(1 + (setting.Tau / meanPaths), plan.Cost / free.Cost);
    });

    [Property(MaxTest = 300)]
    public Property Theorem_5_the_optimized_plan_never_costs_more() => Prop.ForAll(Settings, setting =>
        Close.AtMost(setting.Design(Planner.ClosedForm).Cost, setting.Design().Cost));

    // The paper states Theorem 5 with no condition. ML2R's closed form is blind to c1, so it is cheap by missing the goal.
    [Property(MaxTest = 30)]
    public Property Theorem_5_fails_for_a_large_c1_and_the_plan_says_so() => Prop.ForAll(Setting.For(Method.Ml2r), setting =>
    {
        var biased = setting with { Constants = setting.Constants with { C1 = 1e200, Beta = 0.5 } };
        var plan = biased.Plan(Planner.ClosedForm);
        Assert.True(plan.Cost < biased.Design().Cost && biased.ErrorProxy(plan) > setting.Error);
        Assert.NotEmpty(Warning.About(plan));
        Assert.Empty(Warning.About(setting.Plan(Planner.ClosedForm)));
    });

    // The cost isn't monotone in ε, so a plan's own cost may well buy a smaller error.
    [Property(MaxTest = 40)]
    public Property A_budget_gets_the_smallest_error_whose_plan_fits() => Prop.ForAll(Settings, setting =>
    {
        var fitting = setting.Design(Planner.ClosedForm);
        return Prop.When(fitting.FillsEveryLevel && fitting.Cost < 1e14, () =>
        {
            var budget = fitting.Cost * (1 + Close.Rounding);
            var plan = setting.Plan(Planner.ClosedForm, Goal.Budget(budget));
            Assert.InRange(plan.ExactCost, 1, budget);
            Close.AtMost(setting.Error, plan.Epsilon.Value);
            foreach (var step in Enumerable.Range(1, 100))
            {
                var finer = (setting with { Error = plan.Epsilon.Value * Math.Pow(0.98, step) }).Design(Planner.ClosedForm);
                Assert.False(finer.Cost <= budget && finer.FillsEveryLevel, $"The error {finer.Error} fits too.");
            }
        });
    });
}
