using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Numerics;
using Mlmc.Results;
using Unit.Estimation;

namespace Unit.Tables;

public class ProxyMethodTests
{
    private static readonly ToyTable Toy = new(5000);
    private static readonly Target Var = Target.ValueAtRisk(0.99);

    private static readonly NestedModel Traced =
        NestedModel.OnTable(Toy.Table, (row, draw) => row["a"] + (row[1] * row[1] / 2) + draw.Normal());

    [Theory]
    [InlineData(TargetKind.ValueAtRisk, 0.99)]
    [InlineData(TargetKind.ValueAtRisk, 0.5)]
    [InlineData(TargetKind.ValueAtRisk, 0.02)]
    [InlineData(TargetKind.ExpectedShortfall, 0.99)]
    [InlineData(TargetKind.ExpectedShortfall, 0.2)]
    [InlineData(TargetKind.Exceedance, 3)]
    [InlineData(TargetKind.Exceedance, -1.5)]
    [InlineData(TargetKind.Cdf, 3)]
    [InlineData(TargetKind.Excess, 2)]
    public void Any_target_is_found_to_half_the_tables_own_error(TargetKind kind, double at)
    {
        var result = Traced.Estimate(Target.Of(kind, at), seed: 1);
        var estimate = result.Estimates[0];
        estimate.AssertNear(Toy.Exact(estimate.Target), estimate.TableError.Value / 2);
        Assert.Equal((Method.Proxy, 4), (result.Plan.Method, result.Rounds));
        Assert.Equal(estimate.TableError.Value / 2, result.Goal.Error.Value, 1e-12);
    }

    [Fact]
    public void The_tables_own_error_is_that_of_a_sample_quantile()
    {
        var model = NestedModel.OnTable(Toy.Table, (row, draw) => row["a"] + draw.Normal());
        var exact = Math.Sqrt(0.9 * 0.1 / 5000) / Normal.PDF(0, 1, Normal.InvCDF(0, 1, 0.9));

        // The density rests on about 400 rows, so it is good to 5%.
        Assert.Equal(exact, model.Estimate(Target.ValueAtRisk(0.9), seed: 1).Estimates[0].TableError.Value, 4 * 0.05 * exact);
    }

    [Fact]
    public void A_scalar_model_gets_its_rows_and_the_threads_change_no_bit()
    {
        var model = ScalarModel.OnTable(Toy.Table, (row, draw) => ToyTable.Loss(row["a"], row["b"]) + draw.Normal());
        var result = model.Estimate(Var, Goal.Rmse(0.03), 1, new() { Threads = 1, Rounds = 3 });
        result.Estimates[0].AssertNear(Toy.Exact(Var), 0.03);
        Assert.Equal(result, model.Estimate(Var, Goal.Rmse(0.03), 1, new() { Threads = 3, Rounds = 3 }));
    }

    [Theory]
    [InlineData(1e4, 0)]
    [InlineData(1e5, 0)]
    [InlineData(3e5, 50)]
    public void A_budget_is_nearly_spent_and_never_passed(double budget, double tau)
    {
        Target[] targets = [Var, Target.ExpectedShortfall(0.9), Target.ValueAtRisk(0.1)];
        var result = Traced.Estimate(targets, Goal.Budget(budget), 1, new() { Tau = tau });
        Assert.InRange(result.Cost, 0.7 * budget, budget);
        Assert.Equal(budget < 3 * 5000 * (tau + 2), result.HiddenProbability is not null);
    }

    [Fact]
    public void A_limit_that_ends_the_run_is_warned_of() =>
        Assert.Contains("goal-missed", Traced.Estimate(Var, Goal.Rmse(1e-4).Within(5e4), 1).Codes());

    [Fact]
    public void The_default_goal_at_an_atom_has_a_modest_cost()
    {
        var result = NestedModel.OnTable(Toy.Table, (row, draw) => Real.Min(row["a"], 2) + draw.Normal()).Estimate(Var, seed: 1);
        result.Estimates[0].AssertNear(2, result.Goal.Error.Value);
        Assert.InRange(result.Cost, 0, 3e7);
    }

    [Fact]
    public void A_probability_at_an_atom_takes_the_atom_into_its_interval()
    {
        var model = NestedModel.OnTable(Toy.Table, (row, draw) => Real.Max(row["a"] - 0.5, 0) + draw.Normal());
        var result = model.Estimate(Target.Exceedance(0), Goal.Budget(1e6), 1);
        Assert.InRange(Toy.Rows.Average(row => row[0] > 0.5 ? 1.0 : 0), result.Low, result.High);
        Assert.Contains("atom", result.Codes());
    }

    [Fact]
    public void A_goal_that_an_atom_puts_out_of_reach_has_a_modest_cost_and_one_beside_it_is_no_false_alarm()
    {
        var model = NestedModel.OnTable(Toy.Table, (row, draw) => Real.Max(row["a"] - 0.5, 0) + draw.Normal());
        var (on, beside) = (Of(0), Of(0.3));
        Assert.InRange(on.Cost, 0, EstimationProblem.DefaultPathLimit);
        Assert.Equal((true, false), (on.Codes().Contains("atom"), beside.Codes().Contains("atom")));
        Assert.InRange(Toy.Rows.Average(row => row[0] > 0.8 ? 1.0 : 0), beside.Low, beside.High);

        Result Of(double threshold) => model.Estimate(Target.Exceedance(threshold), Goal.Rmse(0.005), 1);
    }

    [Fact]
    public void A_shortfall_reaches_a_goal_that_needs_all_its_rows_and_spends_a_budget_on_them()
    {
        var target = Target.ExpectedShortfall(0.99);
        var result = Traced.Estimate(target, Goal.Rmse(0.002), 1);
        Assert.Empty(result.Warnings);
        Assert.Equal(Toy.Exact(target), result.Value, 3.5 * 0.002);
        Assert.InRange(Traced.Estimate(target, Goal.Budget(5e6), 1).Cost, 5e6 / 3, 5e6);
    }

    [Theory]
    [InlineData(1e4, false)]
    [InlineData(1, true)]
    public void A_shift_contradicts_the_survey_unless_a_rare_jump_explains_it(double variance, bool contradicts)
    {
        var run = TableRun.Start(new(Toy.Table, Objective.Of([Var], null), 3, 0, 1));
        run = run.After(new(run.NextOrder(), [.. Toy.Losses.Select(loss => new RowResult(loss, 1, 1))]));
        var fresh = Toy.Losses.Take(50).Select((loss, row) => (row, 1L << 20, new RowResult(loss + 3, variance, 63)));
        Assert.Equal(contradicts, Contradiction.In(run, [.. fresh]) is not null);
    }

    [Fact]
    public void A_payoff_that_only_a_few_rows_have_shown_is_allowed_for_in_all()
    {
        var model = NestedModel.OnTable(
            Toy.Table, (row, draw) => row["a"] + (row[1] * row[1] / 2) + draw.Normal() + (1000 * draw.Bernoulli(5e-4)));
        var result = model.Estimate(Var, Goal.Rmse(0.1), 1);
        Assert.Equal(Toy.Exact(Var) + 0.5, result.Value, 3.5 * 0.1);
    }

    [Fact]
    public void One_credible_jump_is_named_and_widens_the_interval_but_not_the_orders()
    {
        Result With(RowResult first)
        {
            var run = TableRun.Start(new(Toy.Table, Objective.Of([Var], Goal.Rmse(0.1)), 3, 0, 1));
            while (!run.IsDone && run.NextOrder() is var order)
            {
                var results = order.Rows.Select(row => new RowResult(Toy.Losses[row], 1 + (row % 7 / 7.0), 1)).ToArray();
                if (run.Rounds.IsEmpty) results[0] = first;
                run = run.After(new(order, results));
            }

            return Estimator.Read(RunState.Finished(new("", 1), [run.Problem.Objective], [run]));
        }

        var (usual, jumped) = (With(new(Toy.Losses[0], 1, 1)), With(RowResult.Of([0, 10_000], 2)));
        Assert.InRange(jumped.Cost, 0, 2 * usual.Cost);
        Assert.Contains("'1'", Assert.Single(jumped.Warnings, warning => warning.Code == "heavy-tails").Message);
        Assert.True(jumped.High - jumped.Low > usual.High - usual.Low);
        Assert.InRange(jumped.Value + (10_000 / jumped.Cost), jumped.Low, jumped.High);
    }

    [Fact]
    public void A_wild_row_with_a_small_chance_cannot_carry_a_shortfall_past_every_loss()
    {
        var run = TableRun.Start(new(Toy.Table, Objective.Of([Target.ExpectedShortfall(0.999)], Goal.Rmse(0.5)), 3, 0, 1));
        while (!run.IsDone && run.NextOrder() is var order)
        {
            // The last round's chances are made tiny, and its first row is found far out.
            var isLast = run.Rounds.Length == 2;
            var results = order.Rows.Select((row, at) => new RowResult(isLast && at == 0 ? 50 : Toy.Losses[row], 1e-4, 1));
            var samples = order.Samples.Select(one => one with { Chances = Array.ConvertAll(one.Chances, _ => 0.01) });
            run = run.After(new(isLast ? order with { Samples = [.. samples] } : order, [.. results]));
        }

        var result = Estimator.Read(RunState.Finished(new("", 1), [run.Problem.Objective], [run]));
        Assert.InRange(result.Value, 0, 51);
        Assert.Contains("missed-region", result.Codes());
    }

    [Fact]
    public void Rows_that_the_last_proxy_put_far_below_every_target_are_not_thrown_above_it()
    {
        // The loss bends at the top, so the new fit wants the square of the last proxy.
        double[] last = [.. Toy.Rows.Select((row, at) => at < 5 ? -1000 : row[0])];
        var results = Array.ConvertAll(last, value => new RowResult(Math.Exp(value), 1e-2, 1));
        var order = Order.Of([.. last.Select(value => value == -1000 ? 0L : 2)], []);
        var tally = RowTally.Empty(last.Length).With(order, results[5..]);
        var known =
            new RowStatistics(last, PathNoise.Of(last, tally), []).About([TableTarget.Of(Var, last)], tally, default, 0.1);
        var refitted = known.Refitted([], tally, default);
        Assert.All(refitted.Proxy[..5], value => Assert.True(value < refitted.Posteriors[0].Threshold, $"{value}"));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(7, 0)]
    [InlineData(7, 1)]
    public void A_loss_that_no_factor_moves_comes_out_as_it_is(double loss, double noise)
    {
        var result =
            NestedModel.OnTable(Toy.Table, (_, draw) => loss + (noise * draw.Normal())).Estimate(Var, Goal.Budget(1e6), 1);
        Assert.InRange(loss, result.Low - (result.High - result.Low), result.High + (result.High - result.Low));
        Assert.InRange(result.High - result.Low, 0, noise + 1e-6);
    }

    [Fact]
    public void Columns_may_be_constant_repeated_mostly_zero_or_of_any_scale()
    {
        double[][] rows =
            [.. Toy.Rows.Select(row => new[] { 1e-200 * row[0], 1e90 * row[1], 7, 1e90 * row[1], row[0] > 3 ? 1 : 0 })];
        var table = ScenarioTable.Create(["a", "b", "c", "d", "e"], rows);
        var model = ScalarModel.OnTable(table, (row, draw) => ToyTable.Loss(1e200 * row[0], row[1] / 1e90) + draw.Normal());
        var result = model.Estimate(Var, Goal.Rmse(0.05), 1);
        result.Estimates[0].AssertNear(Toy.Exact(Var), 0.05);
        Assert.InRange(result.Cost, 0, 2 * Traced.Estimate(Var, Goal.Rmse(0.05), 1).Cost);
    }

    [Fact]
    public void A_proxy_of_the_users_own_is_measured_against_the_answer()
    {
        var table = ScenarioTable.Create(["a", "b"], Toy.Rows, proxy: Toy.Losses.Select(loss => 0.8 * loss));
        var model = NestedModel.OnTable(table, (row, draw) => row[0] + (row[1] * row[1] / 2) + draw.Normal());
        var estimate = model.Estimate(Var, Goal.Rmse(0.03), 1).Estimates[0];
        Assert.Equal(0.8 * Toy.Exact(Var), estimate.Proxy.Value, 1e-12);
        Assert.Equal(-0.2 * Toy.Exact(Var), estimate.Proxy.Error, 4 * 0.03);
        Assert.Equal(estimate.High - estimate.Low, estimate.Proxy.High - estimate.Proxy.Low, 1e-12);
    }

    [Fact]
    public void Further_targets_are_read_with_an_interval_and_a_function_is_refused()
    {
        var result = Traced.Estimate(Var, seed: 1);
        foreach (var target in new[] { Target.ValueAtRisk(0.5), Target.ExpectedShortfall(0.9), Target.Mean })
            result.Read(target).Estimates[0].AssertNear(Toy.Exact(target), 0.5);
        Assert.Throws<InvalidInputException>(() => result.Read(Target.Expectation(Math.Sin)));
    }

    [Fact]
    public void What_does_not_apply_to_a_table_is_refused()
    {
        static void Refused(string reason, Func<object> call) =>
            Assert.Contains(reason, Assert.Throws<InvalidInputException>(call).Message, StringComparison.Ordinal);
        Refused("rounds '2'", () => Traced.Estimate(Var, options: new() { Rounds = 2 }));
        Refused("use auto or proxy", () => Traced.Estimate(Var, options: new() { Method = Method.Tail }));
        Refused("at least 10000", () => Traced.Estimate(Var, Goal.Budget(9000)));
        Refused("only by Estimate", () => Traced.Pilot(Var));
        Refused("no factor 'c'", () => NestedModel.OnTable(Toy.Table, (row, _) => row["c"]));
        Refused("at least 50", () => ScenarioTable.Create(["a", "b"], Toy.Rows[..49]));
        Refused("Row 1 ", () => ScenarioTable.Create(["a"], Toy.Rows));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_scores_moments_are_those_of_a_quadrature(bool isKink)
    {
        const double Blur = 0.5, Noise = 0.1, Mean = 0.3, Variance = 0.2;
        var (score, topUp) = (new SmoothedScore(isKink, 0), Math.Sqrt((Blur * Blur) - Noise));
        double[] scores =
            [.. Enumerable.Range(0, 100_000)
                .Select(at => score.At(Normal.InvCDF(Mean, Math.Sqrt(Variance + Noise), (at + 0.5) / 1e5), topUp))];
        var (mean, variance) = (scores.Average(), scores.Average(one => one * one) - Math.Pow(scores.Average(), 2));
        Assert.Equal(mean, score.MeanOf([new(1, Mean, Variance)], Blur), 1e-4);

        // A hinge's variance is bounded from above.
        Assert.InRange(
            score.VarianceOf([new(1, Mean, Variance)], Blur, Noise, mean), 0.999 * variance, (isKink ? 1.15 : 1.001) * variance);
    }

    [Fact]
    public void A_systematic_sample_draws_each_place_with_its_own_chance()
    {
        double[] chances = [0.25, 1, 0.5, 0.125, 0.875];
        var drawn = Enumerable.Range(0, 64).SelectMany(start => Chances.Draw(chances, (start + 0.5) / 64)).ToArray();
        Assert.Equal(chances, chances.Select((_, at) => drawn.Count(one => one == at) / 64.0));
    }
}
