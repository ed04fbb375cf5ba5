using Mlmc;
using static Unit.Estimation.Toy;

namespace Unit.Library;

/// <summary>An error on a target, and the paper's ε on its f, can't be taken for each other.</summary>
public sealed class ErrorUnitTests
{
    [Theory]
    [InlineData(TargetKind.ValueAtRisk)]
    [InlineData(TargetKind.ExpectedShortfall)]
    public void A_pilot_at_a_level_plans_in_its_targets_unit_and_refuses_a_bare_error(TargetKind kind)
    {
        var target = Target.Of(kind, 0.95);
        var pilot = Gaussian.Pilot(target, Goal.Budget(1e6), 1);
        var plan = pilot.PlanFor(Goal.Rmse(0.01)).ThrowIfFail();
        Assert.Equal(0.01 * (target.IsQuantile ? pilot.Density.Value : 0.05), plan.Epsilon.Value, 1e-12);
        Assert.Equal(plan, Plan.ForEpsilon(pilot.Constants, plan.Epsilon.Value).ThrowIfFail());
        Assert.InRange(Gaussian.Sample(plan, [target], 1).StandardError.Value, 0.01 / 2, 0.01 * 1.5);

        var edited = pilot.Constants with { Growth = 3 };
        Assert.Contains(
            "ForEpsilon", Assert.Throws<InvalidInputException>(() => Plan.For(edited, Goal.Rmse(0.01)).ThrowIfFail()).Message);
        Assert.Equal(Plan.For(pilot.Constants, Goal.Budget(1e6)).ThrowIfFail(), pilot.PlanFor(Goal.Budget(1e6)).ThrowIfFail());
        Assert.Contains("'-1'", Assert.Throws<InvalidInputException>(() => pilot.PlanFor(Goal.Rmse(-1)).ThrowIfFail()).Message);
    }

    [Fact]
    public void For_a_probability_the_two_are_one()
    {
        var pilot = Gaussian.Pilot(Target.Cdf(2), Goal.Budget(1e6), 1);
        Assert.Equal(Plan.For(pilot.Constants, Goal.Rmse(1e-3)).ThrowIfFail(), pilot.PlanFor(Goal.Rmse(1e-3)).ThrowIfFail());
    }
}
