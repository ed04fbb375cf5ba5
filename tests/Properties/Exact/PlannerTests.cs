using System.Text.Json.Nodes;
using Mlmc;
using Mlmc.Planning;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>The planners against a separate brute-force program's rows, and against the paper's formulas as printed.</summary>
public class PlannerTests
{
    private static readonly Constants Paper = new(0.025, 0.01, 0.005);

    [Theory]
    [InlineData("byRmse", "optimized", Planner.Optimized)]
    [InlineData("byRmse", "closed-form", Planner.ClosedForm)]
    [InlineData("byBudget", "optimized", Planner.Optimized)]
    [InlineData("byBudget", "closed-form", Planner.ClosedForm)]
    public void The_library_gives_the_reference_plans(string table, string word, Planner planner)
    {
        var reference = JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "plans.json")));
        var rows = reference[table].AsArray().Where(row => (string)row["planner"] == word).ToArray();
        Assert.NotEmpty(rows);
        foreach (var row in rows)
        {
            double Given(string name) => (double)row["constants"][name];
            var expected = row["plan"];
            var plan = Plan.For(
                new(Given("c1"), Given("v1"), Given("sigma2"), Given("growth"), Given("alpha"), Given("beta")),
                row["budget"] is { } budget ? Goal.Budget((double)budget) : Goal.Rmse((double)expected["epsilon"]),
                new()
                {
                    Method = Enum.Parse<Method>((string)row["method"], ignoreCase: true),
                    Planner = planner,
                    Tau = (double)row["tau"],
                    KMin = (long?)row["kMin"] ?? 10,
                }).OrThrow();
            Assert.Equal(((long)expected["K"], (int)expected["R"], planner), (plan.K, plan.R, plan.Planner));
            Close.Equal((double)expected["epsilon"], plan.Epsilon.Value, 1e-6);
            Close.Equal((double)expected["J"], plan.J, 1e-6);
            Close.Equal((double)expected["cost"], plan.Cost, 1e-6);
            foreach (var (r, share) in plan.Q.Index()) Close.Equal((double)expected["q"][r], share, 1e-6);
        }
    }

    [Theory]
    [InlineData(Method.Ml2r, 0.5, 3)]
    [InlineData(Method.Ml2r, 2, 1)]
    [InlineData(Method.Ml2r, 1.5, 20)]
    [InlineData(Method.Mlmc, 0.5, 3)]
    [InlineData(Method.Mlmc, 2, 2)]
    public void The_closed_form_has_Table_1s_R_and_K(Method method, double alpha, int kMin)
    {
        var planner = new ClosedFormPlanner(new(-0.7, 0.01, 0.005, 3, alpha), method, 0, kMin);
        var scale = Math.Pow(method == Method.Ml2r ? 3 : 0.7, 1 / alpha);
        foreach (var error in Hand.Ranks(30).Select(step => 5 * Math.Pow(0.7, step)))
        {
            var (log, depth) = (Math.Log2(scale / kMin), Math.Log2((1 + (4 * alpha)) / error / error) / alpha);
            var levels = Math.Max(1, Math.Ceiling(method == Method.Ml2r
                ? 0.5 + log + Math.Sqrt(Math.Max(0, Math.Pow(0.5 + log, 2) + depth))
                : 1 + log + (Math.Log2(Math.Sqrt(1 + (2 * alpha)) / error) / alpha)));
            var (order, halvings) = method == Method.Ml2r ? (alpha * levels, (levels - 1) / 2) : (alpha, levels - 1);
            var k = Math.Pow((1 + (2 * order)) / error / error, 1 / (2 * order)) * scale / Math.Pow(2, halvings);
            var design = planner.ForError(error);
            Assert.Equal((levels, kMin * Math.Ceiling(k / kMin)), (design.R, design.K));
        }
    }

    [Theory]
    [InlineData(Method.Ml2r, 0.5, 2e6)]
    [InlineData(Method.Ml2r, 2, 1e3)]
    [InlineData(Method.Ml2r, 2, 3e6)]
    [InlineData(Method.Mlmc, 2, 1e3)]
    [InlineData(Method.Mlmc, 2, 4e4)]
    [InlineData(Method.Mlmc, 0.5, 1e6)]
    public void No_smaller_error_fits_a_budget_than_the_closed_forms(Method method, double alpha, double budget)
    {
        var planner = new ClosedFormPlanner(new(0.7, 0.01, 0.005, 3, alpha), method, 0, 2);
        var design = planner.ForBudget(budget);
        Assert.True(design.FillsEveryLevel && design.Cost <= budget);
        Assert.DoesNotContain(
            Hand.Ranks(40).Select(step => planner.ForError(design.Error * Math.Pow(0.999, step * step))),
            finer => finer.FillsEveryLevel && finer.Cost <= budget);
    }

    // Just below this error MLMC takes one more level, and its cost jumps.
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void A_budget_in_a_jump_of_the_closed_forms_cost_stops_at_the_jump(int levels)
    {
        var planner = new ClosedFormPlanner(new(0.7, 1, 1), Method.Mlmc, 0, 10);
        var jump = Math.Sqrt(3) * 0.7 / Math.ScaleB(10, levels - 1);
        Close.Equal(jump, planner.ForBudget(1.01 * planner.ForError(1.0001 * jump).Cost).Error);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    [InlineData(25)]
    [InlineData(40)]
    [InlineData(1e4)]
    public void Cardanos_root_solves_the_cubic_and_rounds_to_the_cheapest_K(double tau)
    {
        var root = Cardano.Root(-0.025, 1e-3, tau);
        Close.Equal((3 * 625 * root) + (2 * 625 * tau), root * root * root);
        var cheapest = Enumerable.Range(26, 400).MinBy(k => (tau + k) / (1 - (625.0 / k / k)));
        foreach (var planner in new[] { Planner.Cardano, Planner.Optimized })
        {
            var options = new PlanOptions { Method = Method.Nested, Planner = planner, Tau = tau };
            Assert.Equal(cheapest, Plan.For(Paper, Goal.Rmse(1e-3), options).OrThrow().K);
            Assert.Equal(500, Planners.Design(Paper, Goal.Rmse(1e-3), options, leastK: 500).K);
        }

        Assert.Equal(0, Cardano.Root(0, 1e-3, tau));
    }

    [Fact]
    public void The_search_finds_the_cheapest_K_wherever_it_lies()
    {
        foreach (var ratio in Hand.Ranks(60).Select(step => 0.37 * step))
        {
            var cheapest = Enumerable.Range((int)ratio + 1, 50).MinBy(k => k / (1 - (ratio * ratio / k / k)));
            Assert.Equal(cheapest, OptimizedPlanner.ForError(new(ratio, 0, 1), Method.Nested, 0, 1).K);
        }
    }

    // Just below a whole number of paths, the budget less τ can round up to it.
    [Fact]
    public void A_large_bias_spends_the_whole_budget_on_one_scenario()
    {
        foreach (var tau in new[] { 0.1, 0.7, 3 })
        {
            foreach (var paths in Enumerable.Range(2, 20))
            {
                var design = OptimizedPlanner.ForBudget(new(1e9, 0, 1), Method.Nested, tau, Math.BitDecrement(tau + paths));
                Assert.Equal((paths - 1, 1), (design.K, Math.Floor(design.J)));
            }
        }

        Assert.Null(OptimizedPlanner.ForBudget(Paper, Method.Nested, 0, 100, leastK: 101));
    }

    // With β = 2 the approximate cost keeps falling as levels get slivers of a scenario.
    [Theory]
    [InlineData(0.75, true)]
    [InlineData(2, false)]
    public void An_optimum_that_rounds_to_twice_the_cost_yields_to_whole_scenarios(double alpha, bool yields)
    {
        var setting = new Setting(new(0.2, 0.01, 0.2, 2, alpha, 2), Method.Ml2r, 0, 0.01, 10);
        var (plan, optimum) = (setting.Plan(), RoundedUp(setting.Design()));
        Close.AtMost(setting.Error, setting.ErrorProxy(plan));
        if (yields)
        {
            Assert.InRange(plan.InnerSamples, 1, optimum.Sum(level => level.Outer * level.Inner) / 2);
            Assert.All(plan.Q, share => Assert.True(share * plan.J >= 1));
        }
        else
        {
            Assert.Equal(optimum, plan.Levels.Select(level => ((double)level.Outer, (double)level.Inner)));
        }
    }

    [Fact]
    public void An_optimum_with_a_sliver_of_a_scenario_stands_if_rounding_costs_little()
    {
        var setting = Hand.Ranks(10).Select(step => new Setting(new(1, 1, 1, Beta: 2), Method.Mlmc, 0, step / 40, 10))
            .First(one => !one.Design().FillsEveryLevel);
        var plan = setting.Plan();
        Assert.Equal(RoundedUp(setting.Design()), plan.Levels.Select(level => ((double)level.Outer, (double)level.Inner)));
        Assert.InRange(plan.InnerSamples, plan.Cost, 2 * plan.Cost);
    }

    // By brute force, the best plans leave their last level under two scenarios. Fuller ones err 9.4% and 11.2% more.
    [Theory]
    [InlineData(200, 4, 2)]
    [InlineData(100, 2, 2)]
    public void A_budget_gives_up_a_level_of_one_scenario_only_for_a_tenth_more_error(double budget, int best, int chosen)
    {
        var constants = new Constants(1, 1, 1, Beta: 2);
        Assert.Equal(best, OptimizedPlanner.RankedByError(constants, Method.Mlmc, 0, budget)[0].R);
        Assert.Equal(chosen, OptimizedPlanner.ForBudget(constants, Method.Mlmc, 0, budget).R);
    }

    private static (double Outer, double Inner)[] RoundedUp(Design design) =>
        [.. design.Shares.Select((share, r) => (Math.Ceiling(share * design.J), Math.ScaleB(design.K, r)))];
}
