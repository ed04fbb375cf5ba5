using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Planning;
using Properties.Generators;

namespace Properties;

/// <summary>The paper's Table 2.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class OptimizedPlanProperties
{
    private static Arbitrary<Setting> Settings => Setting.For(Method.Ml2r, Method.Mlmc, Method.Nested);

    [Property]
    public Property Table_2_a_plan_meets_its_error_proxy_with_no_scenario_to_spare() => Prop.ForAll(Settings, setting =>
    {
        var plan = setting.Plan();
        var fewer = plan with { Levels = [.. plan.Levels.Select(level => level with { Outer = level.Outer - 1 })] };
        Close.AtMost(setting.Error, setting.ErrorProxy(plan));
        Close.AtMost(setting.ErrorProxy(fewer), setting.Error);
    });

    [Property]
    public Property Rounding_adds_at_most_one_scenario_a_level_to_the_approximate_cost() => Prop.ForAll(Settings, setting =>
    {
        var plan = setting.Plan();
        Close.AtMost(plan.ExactCost, plan.Cost);
        Close.AtMost(plan.Cost + plan.Levels.Sum(level => setting.Tau + level.Inner), plan.ExactCost);
    });

    [Property]
    public Property The_plan_is_Table_2s_unless_that_counts_on_fractions_of_a_scenario() => Prop.ForAll(Settings, setting =>
    {
        var (plan, optimum) = (setting.Plan(), setting.Design());
        if (optimum.FillsEveryLevel) Close.Equal(optimum.Cost, plan.Cost);
        Close.AtMost(2 * (setting with { Method = Method.Nested }).Design().MostCost, plan.ExactCost);
    });

    [Property]
    public Property Lemma_1_no_other_shares_reach_the_error_more_cheaply() =>
        Prop.ForAll(Settings, Any.List(Any.Whole(-9, 9), 5, 5), Any.Magnitude(-3, 0), (setting, tilts, size) =>
        {
            var (proxies, error, _, k, best) = setting.Design();
            var shares = proxies.Normalized(level => best[level] * Math.Exp(size * tilts[level % tilts.Length]));
            var scenarios = proxies.UnitVariance(k, shares) / ((error * error) - Math.Pow(proxies.Bias(k), 2));
            Close.AtMost(scenarios * proxies.UnitCost(k, shares), setting.Design().Cost);
        });

    // A cost is at least σ1² K / ε², which often rules out every K that isn't tried.
    [Property(MaxTest = 40)]
    public Property The_search_for_an_error_equals_brute_force() => Prop.ForAll(Settings, given =>
    {
        var setting = given with { Error = Math.Max(given.Error, Math.Abs(given.Constants.C1) / 100) };
        var found = setting.Design();
        var mostK = Math.Min((2 * found.K) + 200, found.Cost * setting.Error * setting.Error / setting.Constants.Sigma2);
        var best = Candidates(setting, mostK).MinBy(one => one.Proxies.CostFor(one.K, setting.Error));
        Assert.Equal((best.K, best.Proxies.Levels), (found.K, found.R));
    });

    [Property(MaxTest = 40)]
    public Property The_search_for_a_budget_equals_brute_force() =>
        Prop.ForAll(Settings, Any.Magnitude(6, 8), (setting, budget) =>
        {
            var found = setting.Design(budget);
            var best = Candidates(setting, (2 * found.K) + 100).OrderBy(one => one.Proxies.ErrorFor(one.K, budget))
                .First(one => Design.ForBudget(one.Proxies, one.K, budget).FillsEveryLevel);
            Assert.Equal((best.K, best.Proxies.Levels), (found.K, found.R));
        });

    [Property]
    public Property The_cost_rises_with_tau() => Prop.ForAll(Settings, Any.Magnitude(-2, 3), (setting, more) =>
        Assert.True((setting with { Tau = setting.Tau + more }).Design().Cost > setting.Design().Cost));

    [Property]
    public Property The_cost_falls_at_least_as_the_square_of_the_error() =>
        Prop.ForAll(Settings, Any.Magnitude(-3, 1), (setting, more) =>
        {
            var looser = setting with { Error = setting.Error * (1 + more) };
            Close.AtMost(setting.Design().Cost / Math.Pow(1 + more, 2), looser.Design().Cost);
        });

    // A budget must pay for a scenario at every level, which a plan for an error may round up to.
    [Property]
    public Property Planning_by_budget_and_by_error_invert_each_other() => Prop.ForAll(Settings, setting =>
    {
        var forError = setting.Design();
        return Prop.When(forError.FillsEveryLevel, () =>
        {
            var forBudget = setting.Design(forError.Cost);
            Assert.Equal((forError.K, forError.R), (forBudget.K, forBudget.R));
            Close.Equal(setting.Error, forBudget.Error);
            Close.Equal(forError.J, forBudget.J);
        });
    });

    [Property]
    public Property A_budget_is_spent_to_within_one_scenario_a_level_and_never_passed() =>
        Prop.ForAll(Settings, Any.Magnitude(0, 11), (setting, scenarios) =>
        {
            var budget = scenarios * (1 + setting.Tau);
            var plan = setting.Plan(goal: Goal.Budget(budget));
            Assert.InRange(plan.ExactCost, budget - plan.Levels.Sum(level => setting.Tau + level.Inner), budget);
        });

    [Property]
    public Property A_multilevel_plan_never_costs_more_than_nested_Monte_Carlo() => Prop.ForAll(Settings, setting =>
        Close.AtMost((setting with { Method = Method.Nested }).Design().Cost, setting.Design().Cost));

    [Property]
    public Property As_tau_grows_the_shares_follow_the_deviations_alone() =>
        Prop.ForAll(Settings, Any.Whole(1, 6), Any.Whole(1, 100), (setting, levels, k) =>
        {
            var proxies = (setting with { Tau = 1e15 }).Proxies(levels);
            foreach (var (limit, share) in proxies.Normalized(level => proxies.Deviation(k, level)).Zip(proxies.BestShares(k)))
            {
                Close.Equal(limit, share);
            }
        });

    /// <summary>In the order that breaks ties: the smaller R, then the smaller K.</summary>
    private static IEnumerable<(ErrorProxies Proxies, double K)> Candidates(Setting setting, double mostK) =>
        from levels in Enumerable.Range(1, setting.Method == Method.Nested ? 1 : OptimizedPlanner.MaxLevels)
        let proxies = setting.Proxies(levels)
        from k in Enumerable.Range(1, (int)Math.Ceiling(mostK))
        select (proxies, (double)k);
}
