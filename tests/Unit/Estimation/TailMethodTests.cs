using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Bench;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

public class TailMethodTests
{
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random, Method = Method.Tail };

    public static TheoryData<string, double, double> BuiltIns => new()
    {
        { "life", 0.995, 1 }, { "gaussian", 0.995, 0.01 }, { "gaussian", 0.01, 0.01 }, { "quadratic", 0.975, 0.004 },
        { "put", 0.99, 0.02 }, { "annuity", 0.95, 0.1 },
    };

    [Theory]
    [MemberData(nameof(BuiltIns))]
    public void It_meets_its_goal(string name, double level, double error)
    {
        var (builtIn, target) = (BuiltInModel.Create(name), Target.ValueAtRisk(level));
        Target[] targets = [target, Target.Exceedance(builtIn.Exact(target).Value), Target.Cdf(builtIn.Exact(target).Value)];
        double QuantileAt(double shift) => builtIn.Exact(Target.ValueAtRisk(level + shift)).Value;
        var density = 2e-4 / (QuantileAt(1e-4) - QuantileAt(-1e-4));
        foreach (var options in new[] { Random, new() { Method = Method.Tail } })
        {
            var result = builtIn.Model.Estimate(targets, Goal.Rmse(error), 1, options);
            Assert.Equal((Method.Tail, 1), (result.Plan.Method, result.Plan.R));
            Assert.All(result.Estimates, estimate =>
                estimate.AssertNear(builtIn.Exact(estimate.Target).Value, estimate.Target == target ? error : error * density));
            Assert.DoesNotContain("goal-missed", result.Codes());
            Assert.Equal(result.Estimates[2].Value, 1 - result.Estimates[1].Value, 1e-12);
        }
    }

    [Fact]
    public void Uniform_draws_of_a_scalar_model_are_shifted_too()
    {
        var model = ScalarModel.Create(draw => -Math.Log(draw.Uniform()), (x, draw) => x + draw.Uniform() - 0.5);
        var result = model.Estimate([Es, Var], Goal.Rmse(0.01), 1);
        Assert.Equal(Method.Tail, result.Plan.Method);
        result.Estimates[0].AssertNear(Math.Log(200) + 1, 0.01);

        // The VaR has no goal of its own. Unshifted, the same scenarios would give it an error of 1 / √(pJ): ten times this.
        result.Estimates[1].AssertNear(Math.Log(200), 1 / Math.Sqrt(0.005 * result.Plan.J) / 10);
    }

    [Fact]
    public void It_reaches_a_probability_of_three_in_ten_million()
    {
        var result = Gaussian.Estimate(Target.Exceedance(5), null, 1);
        result.Estimates[0].AssertNear(Normal.CDF(0, 1, -5), 0.02 * Normal.CDF(0, 1, -5));
        Assert.InRange(result.InnerSamples, 1, 1e6);
    }

    [Fact]
    public void Sobol_points_are_used_only_where_they_help()
    {
        // Noise whose sign is a far digit of a sum has no low-dimensional part.
        static Real Sign(Real sum) => Real.Where((1e6 * sum) - Real.Floor(1e6 * sum) > 0.5, 1, -1);
        var rough =
            NestedModel.Create(draw => draw.Normal(), (x, draw) => x + (draw.Normal() * Sign(draw.Normal() + draw.Normal())));
        Assert.Equal(InnerSampling.Sobol, Gaussian.Estimate(Var, Goal.Rmse(0.01), 1).Plan.Inner);
        Assert.Equal(InnerSampling.Random, rough.Estimate(Var, Goal.Rmse(0.02), 1).Plan.Inner);
    }

    [Fact]
    public void A_dear_scenario_gets_more_paths() => Assert.True(
        Gaussian.Estimate(Var, Goal.Rmse(0.005), 1, Random with { Tau = 1000 }).Plan.K
        > Gaussian.Estimate(Var, Goal.Rmse(0.005), 1, Random).Plan.K);

    [Fact]
    public void Auto_falls_back_and_says_why_where_an_explicit_request_is_refused()
    {
        var result = Gaussian.Estimate(Var, Goal.Budget(5e3), 1);
        Assert.Equal(Method.Ml2r, result.Plan.Method);
        Assert.Contains("budget is too small", result.Reason, StringComparison.Ordinal);
        var refusal = Assert.Throws<InvalidInputException>(
            () => Gaussian.Estimate(Var, Goal.Budget(5e3), 1, new() { Method = Method.Tail }));
        Assert.Contains("budget is too small", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void Scenarios_that_come_from_System_Random_still_meet_the_goal_and_every_path_is_counted(double share)
    {
        var paths = 0L;
        var model = ScalarModel.Create(
            draw => (share > 0 ? share * draw.Normal() : 0) + Normal.Sample(draw.Random, 0, Math.Sqrt(1 - (share * share))),
            (x, draw) => Interlocked.Increment(ref paths) > 0 ? x + (0.3 * draw.Normal()) : 0);
        model.Estimate(Var, Goal.Budget(1), 1);
        paths = 0;
        var result = model.Estimate(Var, Goal.Rmse(0.03), 1);
        Assert.Equal((paths, share == 0), (result.InnerSamples, result.Reason.Contains("no normals")));
        Assert.Empty(result.Warnings);
        result.Estimates[0].AssertNear(Quantile, 0.03);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_default_trigger_that_nothing_leads_to_is_found(long seed)
    {
        var known = HardModels.Trigger(2);
        var result = known.Model.Estimate(Target.Exceedance(2.65), Goal.Rmse(1e-4), seed, Random);
        result.Estimates[0].AssertNear(known.Exceedance(2.65), 1e-4);
        Assert.InRange(result.HiddenProbability.Value, 1e-5, 1e-3);
    }

    [Theory]
    [InlineData(Method.Tail, 1e-4)]
    [InlineData(Method.Ml2r, 2.5e-4)]
    public void A_probability_at_a_small_atom_warns_and_covers(Method method, double error)
    {
        var known = HardModels.Atom(0.001);
        var result = known.Model.Estimate(Target.Exceedance(2.5), Goal.Rmse(error), 1, Random with { Method = method });
        Assert.Contains("atom", result.Codes());
        Assert.InRange(known.Exceedance(2.5), result.Estimates[0].Low, result.Estimates[0].High);
        result.Estimates[0].AssertNear(known.Exceedance(2.5), 0.001);
    }

    [Fact]
    public void A_cap_beside_the_quantile_is_cleared_by_more_paths()
    {
        var result = HardModels.Capped(2.8).Model.Estimate(Var, Goal.Rmse(0.01), 1, Random);
        Assert.True(result.Plan.K > HardModels.Capped(99).Model.Estimate(Var, Goal.Rmse(0.01), 1, Random).Plan.K);
        Assert.Empty(result.Warnings);
        result.Estimates[0].AssertNear(Quantile, 0.01);
    }

    [Fact]
    public void Hard_models_get_honest_errors_for_less_than_ML2R_would_cost()
    {
        KnownModel[] models =
        [
            HardModels.Shell(8), HardModels.Regions(3), HardModels.Factors(50), HardModels.Jumps(0.01, 20),
            HardModels.Trigger(10),
        ];
        Assert.All(models, known =>
        {
            var result = known.Model.Estimate([Var, Es], Goal.Rmse(0.03), 1, Random);
            Assert.All(result.Estimates, estimate => estimate.AssertNear(known.Exact(estimate.Target), 1.5 * 0.03));
            Assert.True(result.Cost < known.Model.Estimate(Var, Goal.Rmse(0.03), 1, new() { Method = Method.Ml2r }).Cost);
        });
    }
}
