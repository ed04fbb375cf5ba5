using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Bench;
using Unit.Results;
using static Unit.Estimation.Toy;

namespace Unit.Estimation;

/// <summary>One run of each kind of model that can mislead a pilot. The benchmark repeats them over many seeds.</summary>
public class LiteratureTests
{
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random }, Ml2r = new() { Method = Method.Ml2r };

    [Theory]
    [InlineData("median", 4e5)]
    [InlineData("barrier", 1e7)]
    [InlineData("bkoc", 3e5)]
    [InlineData("noise-far", 2e6)]
    [InlineData("lognormal2", 4e5)]
    [InlineData("longcall", 1e7)]
    [InlineData("eig", 4e6)]
    [InlineData("book4", 1e6)]
    [InlineData("evppi-flat", 1e6)]
    [InlineData("cte70", 4e5)]
    [InlineData("bothtails", 4e5)]
    public void Modes_unequal_noise_and_flat_kinks_meet_the_goal_with_no_false_alarm(string name, double mostPaths)
    {
        var problem = LiteratureCases.Named(name);
        var result = problem.Model.Estimate(problem.Targets, problem.Goal, 1);
        result.Estimates[0].AssertNear(problem.Known[0].Exact, problem.Goal.Error.Value);
        Assert.Empty(result.Codes());
        Assert.InRange(result.InnerSamples, 1, mostPaths);
    }

    [Fact]
    public void Rare_large_payoffs_that_a_budget_cannot_tame_are_warned_of()
    {
        var problem = RarePayoffCases.Named("otm-book");
        Assert.Contains("heavy-tails", problem.Model.Estimate(problem.Targets, Goal.Budget(1e7), 1, Ml2r).Codes());
    }

    [Fact]
    public void Rare_payoffs_deep_in_the_tail_count_toward_a_shortfall()
    {
        var model = NestedModel.Create(draw => draw.Normal(), (y, draw) =>
            y + (0.3 * draw.Normal()) + Real.Where(y > 2.7, Real.Where(draw.Uniform() < 1e-3, 2000, 0), 0));
        var exact = (Normal.PDF(0, 1, Normal.InvCDF(0, 1, 0.99)) + (2 * Normal.CDF(0, 1, -2.7))) / 0.01;
        model.Estimate(Target.ExpectedShortfall(0.99), Goal.Rmse(0.05), 1).Estimates[0].AssertNear(exact, 0.05);
    }

    [Fact]
    public void An_excess_over_a_low_threshold_looks_for_rare_payoffs_above_it()
    {
        var model = NestedModel.Create(draw => draw.Normal(), (y, draw) =>
            y + (0.3 * draw.Normal()) + Real.Where(y > 0.5, Real.Where(draw.Uniform() < 1e-3, 2000, 0), 0));
        var exact = Normal.PDF(0, 1, 0.5) + (0.5 * Normal.CDF(0, 1, 0.5)) + (2 * Normal.CDF(0, 1, -0.5));
        var result = model.Estimate(Target.Excess(-0.5), Goal.Rmse(0.1), 1);
        Assert.Equal(exact, result.Value, 4 * 0.1);
        Assert.Single(result.RarePayoffs);
    }

    [Theory]
    [InlineData(2, 0.3, 0.65)]
    [InlineData(3, 0.7, 0.7)]
    public void A_turning_point_of_a_smooth_loss_is_no_atom(int power, double level, double normalLevel)
    {
        var model = Of((x, z) => (power == 2 ? x * x : x * x * x) + z);
        var result = model.Estimate(Target.ValueAtRisk(level), Goal.Rmse(0.02), 1);
        Assert.Equal(Math.Pow(Normal.InvCDF(0, 1, normalLevel), power), result.Value, 4 * 0.02);
        Assert.DoesNotContain("atom", result.Codes());
    }

    [Fact]
    public void A_flat_kink_has_an_interval_under_a_small_budget()
    {
        var model = Of((x, z) => Real.Max(x - 0.5, 0) + (2 * z));
        var result = model.Estimate(Target.Excess(0), Goal.Budget(1e5), 1, Random);
        result.Estimates[0].AssertNear(Normal.PDF(0, 1, 0.5) - (0.5 * Normal.CDF(0, 1, -0.5)), 0.03);
        Assert.InRange(result.Cost, 5e4, 1e5);
    }

    [Fact]
    public void A_loss_with_no_noise_says_how_rare_a_payoff_could_hide_and_a_dearer_run_looks_deeper()
    {
        var (loose, tight) = (Run(0.1), Run(0.001));
        Assert.Equal((1, 1), (loose.Plan.K, tight.Plan.K));
        Assert.InRange(loose.UnseenPathProbability.Value, 1.5 * tight.UnseenPathProbability.Value, 1e-4);

        static Result Run(double error) => Of((x, _) => x).Estimate(Var, Goal.Rmse(error), 1, Ml2r);
    }

    [Fact]
    public void A_plan_that_is_sampled_again_keeps_its_pilots_findings()
    {
        var (model, target) = (HardModels.Atom(0.0005).Model, Target.Exceedance(2.5));
        var first = model.Estimate(target, Goal.Rmse(5e-5), 1);
        var again = model.Sample(first.Plan, [target], 1);
        Assert.Contains("atom", first.Codes());
        Assert.Equal(first.Estimates.ToArray(), again.Estimates.ToArray());
        Assert.Equal(first.Warnings.ToArray(), again.Warnings.ToArray());
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Ml2r)]
    public void An_atom_at_a_later_targets_quantile_is_probed_for(Method method)
    {
        var known = HardModels.Atom(0.001);
        var target = Target.ValueAtRisk(1 - known.Exceedance(2.5) - 0.0005);
        var result =
            known.Model.Estimate([Target.ExpectedShortfall(target.At), target], Goal.Rmse(0.01), 1, new() { Method = method });
        var atom = result.Plan.Basis.Findings.Atom;
        Assert.Equal(2.5, atom.Loss, 4 * atom.Error);
        Assert.InRange(2.5, result.Estimates[1].Low, result.Estimates[1].High);
    }

    [Fact]
    public void A_quantile_beside_a_spike_gets_the_paths_that_resolve_it()
    {
        var (life, target) = (BuiltInModel.Create("life"), Target.ValueAtRisk(0.7));
        var result = life.Model.Estimate(target, Goal.Rmse(0.5), 1);
        Assert.Equal(life.Exact(target).Value, result.Value, 4 * 0.5);
        Assert.InRange(life.Exact(target).Value, result.Low, result.High);
        Assert.InRange(result.StandardError.Value, 0, 0.5);
        Assert.InRange(result.Estimates[0].BiasAllowance.Value, 0, 2 * 0.5);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Cost, 0, 4e6);
    }

    [Fact]
    public void Plain_noise_in_a_large_file_is_no_atom()
    {
        var outcome =
            Outcome.Estimate(Simulated.Wide(Simulated.Paths(200_000, 4, seed: 1)), "--wide --var 0.995 --var 0.5 --es 0.99");
        Assert.DoesNotContain("atom", outcome.Warnings);
    }

    [Fact]
    public void One_heavy_scenario_does_not_outweigh_the_tail()
    {
        var problem = LiteratureCases.Named("noise-far");
        var estimate = problem.Model.Estimate(problem.Targets, problem.Goal, 47, Random).Estimates[0];
        estimate.AssertNear(Quantile, 0.03);
        Assert.True(estimate.StandardError > 0);
    }

    [Fact]
    public void A_small_trial_does_not_inflate_the_plan()
    {
        var result = Gaussian.Estimate(Target.ExpectedShortfall(0.999999), null, 5);
        result.Estimates[0].AssertNear(Normal.PDF(0, 1, Normal.InvCDF(0, 1, 1e-6)) / 1e-6, 0.01);
        Assert.InRange(result.InnerSamples, 1, 5e5);
    }

    [Fact]
    public void A_heavy_outer_tail_costs_about_the_same_however_it_is_drawn()
    {
        Case[] twins = [LiteratureCases.Named("t3"), LiteratureCases.Named("t3-unif")];
        var results = Array.ConvertAll(twins, problem => problem.Model.Estimate(problem.Targets, problem.Goal, 1));
        Assert.All(results, result => result.Estimates[0].AssertNear(twins[0].Known[0].Exact, 0.14));
        Assert.InRange(results[0].Cost, results[1].Cost / 3, 3 * results[1].Cost);
    }

    [Theory]
    [InlineData(1000, true)]
    [InlineData(10_000, false)]
    public void The_tail_pilot_takes_many_factors_and_declines_at_once_past_what_it_can_hold(int factors, bool applies)
    {
        var model = BuiltInModel.Create("gaussian", new Dictionary<string, double> { ["factors"] = factors }).Model;
        var drawn = 0L;
        RunOptions options = new() { Method = Method.Tail, Progress = new Watch(progress => drawn = progress.Done) };
        if (applies)
        {
            var result = model.Estimate(Var, Goal.Rmse(0.01), 1, options);
            result.Estimates[0].AssertNear(Quantile, 0.01);
            Assert.InRange(result.InnerSamples, 1, 1e6);
            return;
        }

        Assert.Contains("factors", Assert.Throws<InvalidInputException>(() => model.Estimate(Var, null, 1, options)).Message);
        Assert.Equal(0, drawn);
    }
}
