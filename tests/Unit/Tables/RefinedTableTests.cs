using Mlmc;
using static Mlmc.Target;

namespace Unit.Tables;

/// <summary>Several goals on a table, and further rounds for a batch, a job or a result.</summary>
public sealed class RefinedTableTests : BatchScratch
{
    private static readonly Target Var = ValueAtRisk(0.95), Es = ExpectedShortfall(0.8);

    private static readonly NestedModel Model =
        NestedModel.OnTable(Toy.Table, (row, draw) => row["a"] + (row["b"] * row["b"] / 2) + draw.Normal());

    [Fact]
    public void One_batch_meets_a_goal_for_each_target()
    {
        var done = RunToEnd(Start("--var 0.95 --es 0.8 --rmse 0.05 --rmse 0.005 --rounds 3 --seed 1 --json"));
        AssertMet(done, 0, Var, 0.05);
        AssertMet(done, 1, Es, 0.005);
    }

    [Fact]
    public void Goals_share_a_budget_that_they_would_pass()
    {
        var result = Model.Estimate([Var, Es.WithGoal(Goal.Rmse(1e-4))], Goal.Rmse(1e-4).Within(2e5), 1);
        Assert.InRange(result.Cost, 1.5e5, 2e5);
        Assert.Equal(
            [Var, Es], result.Warnings.Where(warning => warning.Code == "goal-missed").Select(warning => warning.Target));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_refined_batch_keeps_its_results_and_orders_no_survey(int rounds)
    {
        var first = RunToEnd(Start());
        var refined = Mlmc($"batch refine --rmse 0.015 --rounds {rounds} --json", Dir);
        Assert.EndsWith("order-4.csv", OrderOf(refined));
        Assert.Contains(ToyTable.Run(OrderOf(refined)), row => row.Paths.Length > 2);
        Assert.Equal(first.Number("value"), refined.Number("value"));
        Assert.Empty(refined.Warnings);
        Assert.Equal(refined.Bits, Mlmc($"batch refine --rmse 0.015 --rounds {rounds} --json", Dir).Bits);

        var done = RunToEnd(refined);
        AssertMet(done, 0, Var, 0.015);
        Assert.Equal((3 + rounds, 3 + rounds), ((int)done.Json["rounds"], done.Json["accepted"].AsArray().Count));
        Assert.Equal(done.Bits, Mlmc("batch status --json", Dir).Bits);
    }

    [Fact]
    public void A_refinement_can_be_taken_back_and_made_anew()
    {
        var first = RunToEnd(Start());
        var costly = Mlmc("batch refine --rmse 0.001 --json", Dir);
        Mlmc("batch refine --rmse 0.02", Dir).AssertFails(2, "undo the refinement");
        var undone = Mlmc("batch undo --json", Dir);
        Assert.Equal(first.Bits, undone.Bits);
        Assert.Contains("The refinement is taken back. Don't run", undone.Error);
        Assert.InRange(
            (long)Mlmc("batch refine --rmse 0.02 --json", Dir).Json["orderPaths"], 1, (long)costly.Json["orderPaths"] - 1);
    }

    [Theory]
    [InlineData("", "needs --rmse")]
    [InlineData("--rmse 0.05", "doesn't refine")]
    [InlineData("--rmse 0.01 --rmse 0.01", "has no target")]
    [InlineData("--rmse 0.01 --rounds 0", "from 1 to 20")]
    [InlineData("--rmse 0.01 --budget 2000", "at least")]
    public void A_refinement_that_asks_for_nothing_possible_changes_nothing(string flags, string message)
    {
        var started = Start();
        Mlmc("batch refine --rmse 0.01", Dir).AssertFails(2, "still has an order due");
        RunToEnd(started);
        var files = Snapshot();
        Mlmc($"batch refine {flags}", Dir).AssertFails(2, message);
        Assert.Equal(files, Snapshot());
    }

    [Fact]
    public void A_goal_that_is_met_already_orders_nothing()
    {
        RunToEnd(Start("--var 0.95 --rounds 3 --seed 1 --json"));
        var outcome = Mlmc("batch refine --rmse 5 --json", Dir);
        Assert.Null(OrderOf(outcome));
        Assert.Contains("nothing is ordered", outcome.Error);
    }

    [Fact]
    public void A_goal_just_above_the_error_that_was_reached_orders_nothing()
    {
        var first = Model.Estimate(Var, Goal.Rmse(0.2), 1);
        var between = (first.Estimates[0].Error + 0.2) / 2;
        Assert.InRange(between, first.Estimates[0].Error, 0.2);
        Assert.Equal(first.InnerSamples, Model.Refine(first, Goal.Rmse(between)).InnerSamples);
    }

    [Fact]
    public void A_further_target_neither_spoils_nor_repeats_what_was_measured()
    {
        var first = Model.Estimate(Var, Goal.Budget(2e6), 1);
        var wider = Model.Refine(first, Goal.Rmse(0.1), [Var, Es]);
        Assert.Equal((first.Low, first.High), (wider.Low, wider.High));
        Assert.InRange(wider.Cost, first.Cost + 1, 1.5 * first.Cost);
        Assert.Equal(Toy.Exact(Es), wider.Estimates[1].Value, 4 * wider.Estimates[1].Error);
    }

    [Fact]
    public void A_batchs_limit_holds_for_its_refinement()
    {
        RunToEnd(Start("--var 0.95 --rmse 0.001 --budget 2e4 --rounds 3 --seed 1 --json"));
        Mlmc("batch refine --rmse 0.0005", Dir).AssertFails(2, "budget", "at least");
        Assert.InRange((long)Mlmc("batch refine --budget 2e5 --json", Dir).Json["orderPaths"], 1e5, 2e5);
    }

    [Fact]
    public void A_batch_takes_a_further_target_with_its_own_goal()
    {
        var first = RunToEnd(Start());
        var refined = Batch.Open(Dir).Refine(null, rounds: 2, [Es.WithGoal(Goal.Rmse(0.01)), Var]);
        Assert.Equal(first.Number("value"), refined.Result.Estimates[1].Value);
        var done = RunToEnd(Mlmc("batch status --json", Dir));
        AssertMet(done, 0, Es, 0.01);
        AssertMet(done, 1, Var, 0.05);
    }

    [Fact]
    public void A_job_on_a_table_is_refined_as_a_result_is()
    {
        Result Run(double error, params Target[] more) =>
            Model.Estimate([Var, .. more], Goal.Rmse(error), 1, new() { Job = Dir });
        var (first, refined, wider) = (Run(0.05), Run(0.02), Run(0.02, Es));
        Assert.Equal((4, 5, first.InnerSamples), (first.Rounds, refined.Rounds, refined.ResumedInnerSamples));
        Assert.Equal(Toy.Exact(Var), refined.Value, 4 * 0.02);
        Assert.Equal(Model.Refine(first, Goal.Rmse(0.02)), refined);
        Assert.Equal(Model.Refine(refined, null, [Var, Es]), wider);
        Assert.All([(first, Run(0.05)), (wider, Run(0.02, Es))], pair =>
            Assert.Equal((pair.Item1, pair.Item1.InnerSamples), (pair.Item2, pair.Item2.ResumedInnerSamples)));

        Assert.Throws<InvalidInputException>(
            () => Model.Estimate([Var, Es], Goal.Rmse(0.001).Within(1e4), 1, new() { Job = Dir }));
        Assert.Equal(wider, Run(0.02, Es));
        Job.Undo(Dir);
        Assert.Equal(Model.Refine(refined, Goal.Rmse(0.01)), Run(0.01));
    }

    [Fact]
    public void A_target_that_is_read_afterwards_leaves_the_tables_own_error_out_of_its_interval()
    {
        var exact = NestedModel.OnTable(Toy.Table, (row, draw) => row["a"] + (row["b"] * row["b"] / 2) + (0.01 * draw.Normal()));
        var read = exact.Estimate(Var, Goal.Rmse(0.002), 1).Read(ValueAtRisk(0.94)).Estimates[0];
        Assert.InRange(Toy.Exact(read.Target), read.Low, read.High);
        Assert.InRange(read.High - read.Low, 0, 2 * 1.96 * read.TableError.Value);
    }

    /// <summary>A measured error may pass its goal by half before it warns.</summary>
    private static void AssertMet(Outcome done, int at, Target target, double goal)
    {
        Assert.Equal(Toy.Exact(target), done.Number("value", at), 4 * goal);
        Assert.InRange(done.Number("standardError", at), 0, 1.5 * goal);
        Assert.Equal(goal, done.Number("rmse", at));
    }

    private Outcome RunToEnd(Outcome state)
    {
        while (OrderOf(state) is { } order) state = Next(Summaries(ToyTable.Run(order)));
        return state;
    }
}
