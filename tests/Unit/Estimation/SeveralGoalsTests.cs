using Mlmc;
using Unit.Jobs;
using static Mlmc.Target;

namespace Unit.Estimation;

/// <summary>A goal for each target, and targets that are combinations.</summary>
public sealed class SeveralGoalsTests : Scratch
{
    private const string TwoTails = "gaussian --var 0.99 --var 0.02 --rmse 0.02 --rmse 0.005 --seed 1";

    private static readonly BuiltInModel Gaussian = BuiltInModel.Create("gaussian");

    private static readonly Target Var = ValueAtRisk(0.99), Es = ExpectedShortfall(0.99);

    [Theory]
    [InlineData(Method.Auto, 0.01)]
    [InlineData(Method.Ml2r, 0.05)]
    public void Each_target_reaches_its_own_error(Method method, double error)
    {
        Target[] targets =
            [Var.WithGoal(Goal.Rmse(2 * error)), Es.WithGoal(Goal.Rmse(error)), ValueAtRisk(0.1).WithGoal(Goal.Rmse(error / 2))];
        var result = Gaussian.Model.Estimate(targets, null, 1, new() { Method = method });
        Assert.All(result.Estimates, one => AssertMet(one, one.Target.Goal.Error.Value));
        Assert.Empty(result.Warnings);
        Assert.Contains(ValueAtRisk(0.1), result.Stages.Select(stage => stage.Target));
        Assert.Equal(result.Estimates[2].Value, result.Quantile(0.1));
    }

    [Fact]
    public void A_goal_that_the_first_plan_meets_at_the_same_level_adds_nothing()
    {
        var both = Gaussian.Model.Estimate([Var, Es.WithGoal(Goal.Rmse(0.1))], Goal.Rmse(0.01), 1);
        Assert.Equal(Gaussian.Model.Estimate([Var, Es], Goal.Rmse(0.01), 1), both);
    }

    [Fact]
    public void The_goal_need_not_be_the_first_targets()
    {
        var result = Gaussian.Model.Estimate([ValueAtRisk(0.5), Es.WithGoal(Goal.RelativeRmse(0.002))], null, 1);
        Assert.Equal(Es, Assert.Single(result.Stages).Target);
        AssertMet(result.Estimates[1], 0.002 * Gaussian.Exact(Es).Value);
    }

    [Theory]
    [InlineData(1.2e5)]
    [InlineData(3e5)]
    public void A_budget_is_never_passed_and_names_the_goal_that_it_stopped(double budget)
    {
        Target[] targets = [Var, ValueAtRisk(0.02).WithGoal(Goal.Rmse(1e-4))];
        var result = Gaussian.Model.Estimate(targets, Goal.Rmse(0.05).Within(budget), 1);
        Assert.InRange(result.Cost, 0, budget);
        Assert.Equal(targets[1], Assert.Single(result.Warnings, warning => warning.Code == "goal-missed").Target);
        Assert.All(result.Estimates, one => AssertMet(one, 0.1));
    }

    [Fact]
    public void The_command_gives_the_errors_to_the_targets_in_order_and_shards_give_the_same_bits()
    {
        var run = Succeed($"run {TwoTails} --json");
        Assert.Equal((0.02, 0.005), (run.Number("rmse"), run.Number("rmse", 1)));
        Assert.InRange(run.Number("standardError", 1), 0, 1.5 * 0.005);
        Assert.Equal([0.99, 0.02], run.Json["stages"].AsArray().Select(stage => (double)stage["at"]));
        Assert.Contains("Planned for", Succeed($"run {TwoTails} --verbose").Out);

        Succeed($"prepare {TwoTails} --shards 2 --job", Dir);
        RunShards(Dir, 1, 0);
        Assert.Equal(run.Bits, Succeed("merge --json", Dir).Bits);
        File.Delete(In("stage-2-shard-1.tally"));
        Mlmc("merge", Dir).AssertFails(1, "shard 1 is missing");
        Assert.Equal(run.Bits, Succeed($"run {TwoTails} --json --job", Dir).Bits);
    }

    [Theory]
    [InlineData("run gaussian --var 0.9 --rmse 1 --rmse 2", "--rmse '2' has no target")]
    [InlineData("run gaussian --rmse 1 --rmse -2", "--rmse '-2' is not allowed")]
    [InlineData("plan --c1 1 --v1 1 --sigma2 1 --rmse 1 --rmse 2", "a plan has one goal")]
    public void A_bad_further_goal_is_refused(string line, string message) => Mlmc(line).AssertFails(2, message);

    [Fact]
    public void Goals_that_conflict_are_refused()
    {
        (Target[] Targets, Goal Goal, string Message)[] cases =
        [
            ([Var.WithGoal(Goal.Rmse(1))], Goal.Rmse(2), "give only one"),
            ([Var, Es.WithGoal(Goal.Budget(1e5))], null, "give it as the run's goal"),
            ([Es - Var], Goal.RelativeRmse(0.1), "give an error in its unit"),
            ([Var, Var.WithGoal(Goal.RelativeRmse(0.1))], Goal.Rmse(1), "give one kind"),
            ([double.NaN * Var], null, "factor"),
        ];
        Assert.All(cases, one => Assert.Contains(
            one.Message, Assert.Throws<InvalidInputException>(() => Gaussian.Model.Estimate(one.Targets, one.Goal)).Message));
    }

    [Fact]
    public void A_combination_is_estimated_stored_and_reported_like_any_target()
    {
        var job = Job.Prepare(Dir, 1, Gaussian.Model, [Var - Mean], Goal.Rmse(0.02), 1);
        job.RunShard(0, Gaussian.Model);
        var result = Job.Open(Dir).Merge();
        Assert.Equal(Var - Mean, result.Estimates[0].Target);
        Assert.Equal(Gaussian.Exact(Var).Value, result.Value, 4 * 0.02);
        Assert.InRange(result.Estimates[0].Error, 0, 1.5 * 0.02);
        Assert.Equal(result.Read(Var).Value - result.Mean.Value, result.Value, 1e-12);
        Assert.Contains("VaR 99% - E[L]", File.ReadAllText(Report.Of(result).WriteTo(Path.Combine(Root, "report"))));
        Assert.Equal(Gaussian.Exact(Es) - Gaussian.Exact(Var), Gaussian.Exact(Es - Var));
    }

    /// <summary>A measured error may pass its goal by half before it warns.</summary>
    private static void AssertMet(Estimate estimate, double goal)
    {
        Assert.Equal(Gaussian.Exact(estimate.Target).Value, estimate.Value, 4 * goal);
        Assert.InRange(estimate.Error, 0, 1.5 * goal);
    }
}
