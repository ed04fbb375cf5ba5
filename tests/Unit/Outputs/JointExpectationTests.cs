using Mlmc;
using Unit.Estimation;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Outputs;

public class JointExpectationTests : Scratch
{
    /// <summary>The two lines' difference is standard normal, and their larger is their mean plus half of its size.</summary>
    private static readonly double Larger = Math.Sqrt(2 / Math.PI) / 2;

    private static readonly Target Best = Target.JointExpectation(means => Math.Max(means[0], means[1]));

    [Theory]
    [InlineData(false, 0.01)]
    [InlineData(false, 0.002)]
    [InlineData(true, 0.01)]
    public void The_best_of_two_is_found_to_its_goal(bool isScalar, double goal)
    {
        var result = (isScalar ? TwoLines.Scalar : (Model)TwoLines.Traced).Estimate(Best, Goal.Rmse(goal), 1);
        Assert.Equal(Larger, result.Value, 4 * goal);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Outputs_that_cancel_in_their_sum_still_show_their_noise_whichever_target_is_first()
    {
        var model = NestedModel.CreateMany(
            draw => draw.Normal(), (y, draw) => y + (2 * draw.Normal()) is var gain ? [gain, -gain] : [], ["buy", "sell"]);
        Assert.Equal(2 * Larger, model.Estimate(Best, Goal.Rmse(0.01), 1).Value, 4 * 0.01);
        var forSum = model.Estimate([Toy.Var, Best], Goal.Rmse(0.01), 1);
        Assert.Contains("bias-unchecked", forSum.Codes());
        Assert.Contains("bias-unchecked", model.Sample(model.Estimate(Toy.Var, seed: 1).Plan, [Best], 1).Codes());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void One_that_the_plan_never_saw_allows_for_noise_that_cancels_in_the_sum(double quiet)
    {
        var model = NestedModel.CreateMany(
            draw => (A: draw.Normal(), B: quiet * draw.Normal()),
            (y, draw) => (Own: y.A + (3 * draw.Normal()), Shared: y.B + (quiet * draw.Normal())) is var (own, shared)
                ? [shared + own, shared - own]
                : [],
            TwoLines.Names);
        var read = model.Estimate(Toy.Var, Goal.Rmse(0.05), 1, new() { Method = Method.Ml2r }).Read(Best);
        Assert.True(read.Codes().Contains("bias-unchecked") || (read.Low <= 2 * Larger && 2 * Larger <= read.High), $"{read}");
    }

    [Fact]
    public void A_large_offset_costs_no_precision()
    {
        var shifted = Target.JointExpectation(means => 1e10 + Math.Max(means[0], means[1]));
        var plan = Plan.ByHand(16, [100_000, 10_000]).ThrowIfFail();
        var both = TwoLines.Traced.Sample(plan, [Best, shifted], 1).Estimates;
        Assert.Equal(both[0].StandardError.Value, both[1].StandardError.Value, 1e-6);
    }

    [Fact]
    public void It_may_be_read_later_from_a_multilevel_sample_and_with_one_output_from_any()
    {
        var read = TwoLines.Traced.Estimate(Toy.Var, Goal.Budget(1e7), 1, new() { Method = Method.Ml2r }).Read(Best);
        Assert.Equal(Larger, read.Value, read.High - read.Low);
        var square = Toy.Gaussian.Estimate(Target.JointExpectation(means => means[0] * means[0]), Goal.Rmse(0.01), 1);
        Assert.Equal(1, square.Value, 4 * 0.01);
    }

    [Fact]
    public void Shards_give_the_same_bits_and_another_function_is_refused()
    {
        var whole = TwoLines.Traced.Estimate(Best, Goal.Rmse(0.002), 1);
        Job.Prepare(Dir, 2, TwoLines.Traced, [Best], Goal.Rmse(0.002), 1);
        foreach (var shard in new[] { 1, 0 }) Job.Open(Dir, [Best]).RunShard(shard, TwoLines.Traced);
        AssertSame(whole, Job.Open(Dir, [Best]).Merge());
        Assert.True(File.Exists(In("grid.bin")));
        Assert.Throws<InvalidInputException>(
            () => Job.Open(Dir, [Target.JointExpectation(means => Math.Min(means[0], means[1]))]));
    }

    [Fact]
    public void What_cannot_serve_it_says_so()
    {
        static string Refusal(Action run) => Assert.Throws<InvalidInputException>(run).Message;
        var tail = TwoLines.Traced.Estimate(Toy.Var, Goal.Rmse(0.02), 1);
        Assert.Contains("several outputs", Refusal(
            () => TwoLines.Traced.Estimate(Best, options: new() { Method = Method.Tail })));
        Assert.Contains("several outputs", Refusal(() => TwoLines.Traced.Sample(tail.Plan, [Best])));
        Assert.Contains("before the run", Refusal(() => tail.Read(Best)));
        var onTable = NestedModel.ManyOnTable(new ToyTable(100).Table, (row, _) => [row[0], row[1]], TwoLines.Names);
        Assert.Contains("scenario table", Refusal(() => onTable.Estimate(Best)));
        var failure = Assert.Throws<RunFailedException>(
            () => TwoLines.Traced.Estimate(Target.JointExpectation(means => Math.Log(means[1])), seed: 1));
        Assert.Contains("must be finite", failure.Message);
    }
}
