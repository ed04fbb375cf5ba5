using LanguageExt;
using Mlmc;
using Mlmc.Planning;
using Mlmc.Proposals;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>Plans by hand, their rounding and their refusals.</summary>
public class PlanTests
{
    private static readonly Constants Paper = new(0.025, 0.01, 0.005);

    [Fact]
    public void A_plan_by_hand_doubles_its_paths_and_counts_its_cost()
    {
        var plan = Plan.ByHand(3, [50, 30, 20], new() { Tau = 2, Inner = InnerSampling.Sobol }).OrThrow();
        Assert.Equal("ml2r: 50 x 3 + 30 x 6 + 20 x 12", plan.ToString());
        Assert.Equal((100, 570, 770, InnerSampling.Sobol), (plan.J, plan.InnerSamples, plan.ExactCost, plan.Inner));
        Assert.Equal([0.5, 0.3, 0.2], plan.Q.AsEnumerable());
        Close.Equal(770, plan.Cost);
        Close.Equal(8.0 / 3, plan.Weights[2]);
        Assert.Equal(InnerSampling.Random, Plan.ByHand(1, [1]).OrThrow().Inner);
    }

    [Fact]
    public void Plans_are_equal_only_if_they_draw_and_combine_alike()
    {
        Plan Make() => Plan.ByHand(3, [50, 30]).OrThrow();
        var plan = Make();
        Plan[] others =
        [
            null, plan with { Tau = 1 }, plan with { Weights = [1, 1] }, plan with { Levels = [new(30, 3), new(50, 6)] },
            plan with { Richardson = true }, plan with { Proposal = Proposal.Unshifted(1) },
        ];
        Assert.Equal((true, plan.GetHashCode()), (plan.Equals(Make()), Make().GetHashCode()));
        Assert.All(others, other => Assert.False(plan.Equals(other)));
    }

    [Fact]
    public void Bad_settings_are_refused_by_name()
    {
        Assert.StartsWith("k '0'", Refusal(Plan.ByHand(0, [1])));
        Assert.StartsWith("levels '0'", Refusal(Plan.ByHand(1, [])));
        Assert.StartsWith("levels '2'", Refusal(Plan.ByHand(1, [1, 1], new() { Method = Method.Nested })));
        Assert.StartsWith("scenarios '0'", Refusal(Plan.ByHand(1, [1, 0])));
        Assert.StartsWith("paths", Refusal(Plan.ByHand(1_000_000_000, [2_000_000_000, 1_000_000_000])));
        Assert.StartsWith("alpha", Refusal(Plan.ByHand(1, [9, 9, 9], alpha: 1e-300)));
        Assert.Matches("^v1 .* rmse .* tau ", Refusal(Plan.For(Paper with { V1 = -1 }, Goal.Rmse(0), new() { Tau = -1 })));
        Assert.StartsWith("levels", Assert.Throws<InvalidInputException>(() => Weights.Extrapolation(1, 0)).Message);
        Assert.StartsWith("alpha", Assert.Throws<InvalidInputException>(() => Weights.OfLevels(-1, 2)).Message);
        var refusal = Assert.Throws<InvalidInputException>(() => Cardano.Root(double.NaN, 0, -1));
        Assert.Matches("^c1 .* rmse .* tau ", refusal.Message);
        Assert.Throws<ArgumentNullException>("constants", () => Plan.For(null, Goal.Rmse(1)));
        Assert.Throws<ArgumentNullException>("goal", () => Plan.For(Paper, null));
        Assert.Throws<ArgumentNullException>("scenarios", () => Plan.ByHand(1, null));
    }

    [Fact]
    public void A_goal_that_no_plan_meets_is_refused_with_the_reason()
    {
        var closedForm = new PlanOptions { Planner = Planner.ClosedForm };
        var nested = new PlanOptions { Method = Method.Nested };
        Assert.Contains("too small", Refusal(Plan.For(Paper, Goal.Budget(5), closedForm)));
        Assert.Contains("cost 1.0e20 ", Refusal(Plan.For(new(0, 0, 1), Goal.Rmse(1e-10))));
        Assert.Contains("cost 1.0e300 ", Refusal(Plan.For(new(1e300, 0, 1), Goal.Rmse(1e-10), nested)));
    }

    [Fact]
    public void Scenarios_round_up_for_an_error_and_down_for_a_budget()
    {
        var exact = new Constants(0, 0, 1);
        Assert.Equal(new(12, 1), Plan.For(exact, Goal.Rmse(0.3)).OrThrow().Levels.Single());
        Assert.Equal(new(33, 1), Plan.For(exact, Goal.Budget(101), new() { Tau = 2 }).OrThrow().Levels.Single());
        Assert.Equal(new(33, 1), Plan.For(exact, Goal.Budget(99), new() { Tau = 2 }).OrThrow().Levels.Single());
    }

    [Fact]
    public void A_plan_that_rounds_past_its_budget_gives_up_one_scenario_of_its_largest_level()
    {
        Fin<Plan> Rounded(double scenarios, ImmutableArray<double> shares, double budget) => Planners.Rounded(
            new(new(Paper, Method.Ml2r, shares.Length, 0), 1, scenarios, 1, shares), Paper, Goal.Budget(budget), new());
        Assert.Equal("ml2r: 7 x 1 + 2 x 2", Rounded(10, [0.75, 0.25], 99).OrThrow().ToString());
        Assert.Equal("ml2r: 5 x 1 + 2 x 2", Rounded(8, [0.75, 0.25], 9.9).OrThrow().ToString());
        Assert.Contains("too small", Refusal(Rounded(2, [0.5, 0.5], 2.9)));
    }

    [Fact]
    public void A_design_knows_what_rounding_can_do_to_it()
    {
        var design = new Design(new(Paper, Method.Ml2r, 2, 5), 1, 4, 3, [0.75, 0.25]);
        Assert.Equal((35, 35 + 8 + 11, true), (design.Cost, design.MostCost, design.FillsEveryLevel));
        Assert.False((design with { J = 3.9 }).FillsEveryLevel);
        Assert.Equal(double.PositiveInfinity, (design with { J = double.NaN }).MostCost);
    }

    [Theory]
    [InlineData(Planner.Optimized)]
    [InlineData(Planner.ClosedForm)]
    public void Differences_with_no_variance_leave_one_level_by_the_search(Planner planner)
    {
        var plan = Plan.For(Paper with { V1 = 0 }, Goal.Rmse(1e-4), new() { Planner = planner }).OrThrow();
        Assert.Equal((1, Planner.Optimized, 1e-4), (plan.R, plan.Planner, plan.Epsilon));
    }

    private static string Refusal(Fin<Plan> outcome) => outcome.Match(plan => $"{plan}", error => error.Message);
}
