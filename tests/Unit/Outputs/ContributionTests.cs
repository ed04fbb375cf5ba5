using Mlmc;
using Unit.Estimation;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Outputs;

public class ContributionTests : Scratch
{
    private static readonly RunOptions Random = new() { Inner = InnerSampling.Random };

    [Theory]
    [InlineData(Method.Tail, 0.2)]
    [InlineData(Method.Ml2r, 0.5)]
    [InlineData(Method.Mlmc, 0.5)]
    [InlineData(Method.Nested, 0.5)]
    public void Every_method_gives_contributions_that_add_up(Method method, double widest) => TwoLines.AssertContributions(
        TwoLines.Traced.Estimate(
            TwoLines.Targets, Goal.Budget(method == Method.Tail ? 3e6 : 3e7), 1, Random with { Method = method }),
        widest);

    [Fact]
    public void A_scalar_model_has_them_too_and_so_does_a_target_that_is_read_later()
    {
        var result = TwoLines.Scalar.Estimate(Toy.Var, Goal.Rmse(0.01), 1);
        TwoLines.AssertContributions(result, 0.2);
        TwoLines.AssertHolds(0.64 * Toy.Shortfall, result.Read(Toy.Es).Estimates[0].Contributions[1]);
        Assert.Empty(result.Read(Target.Exceedance(2)).Estimates[0].Contributions);
    }

    // With 64 paths a mean's noise has the variance 1/16, so choosing by the total would give the noisy line 0.4225 / 1.0625 of
    // it.
    [Fact]
    public void The_noisy_line_is_not_credited_with_its_noise()
    {
        var plan = Plan.ByHand(64, [2_000_000], new() { Method = Method.Nested }).ThrowIfFail();
        var estimate = TwoLines.Traced.Sample(plan, [Target.ExpectedShortfall(0.9)], 1).Estimates[0];
        var (share, error) = (estimate.Contributions[0].Value / estimate.Value, 0.48 / Math.Sqrt(20_000) / estimate.Value);
        Assert.Equal(0.36, share, 4 * error);
        Assert.True(0.4225 / 1.0625 > 0.36 + (8 * error));
    }

    [Fact]
    public void A_constant_line_is_exact_and_a_lone_line_is_the_estimate()
    {
        var estimate = NestedModel.CreateMany(draw => draw.Normal(), (y, draw) => [y + draw.Normal(), 7], ["risky", "fixed"])
            .Estimate(Toy.Var, Goal.Rmse(0.05), 1).Estimates[0];
        var constant = estimate.Contributions[1];
        Assert.Equal("fixed", constant.Name);
        Assert.All([constant.Value, constant.Low, constant.High], value => Assert.Equal(7, value, 1e-12));
        Assert.Equal(estimate.High - 7, estimate.Contributions[0].High, 1e-9);
        Assert.Empty(Toy.Gaussian.Estimate(Toy.Var, Goal.Rmse(0.05), 1).Estimates[0].Contributions);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    [InlineData(1e5)]
    public void Tiny_samples_and_caps_still_give_numbers_that_add_up(double budget)
    {
        var capped = NestedModel.CreateMany(draw => draw.Factor("y", draw.Normal()), (y, _) => [Real.Min(y, 1), 2], ["a", "b"]);
        foreach (var model in new[] { capped, TwoLines.Traced })
        {
            Assert.All(model.Estimate(TwoLines.Targets, Goal.Budget(budget), 1).Estimates, estimate =>
            {
                Assert.Equal(estimate.Value, estimate.Contributions.Sum(part => part.Value), 1e-9);
                Assert.All(estimate.Contributions, part => Assert.InRange(part.Value, part.Low, part.High));
                Assert.NotEmpty(estimate.Factors);
                Assert.All(estimate.Factors, factor => Assert.InRange(factor.Percentile, 0, 1));
            });
        }
    }

    [Theory]
    [InlineData(Method.Tail, 3e5)]
    [InlineData(Method.Ml2r, 2e7)]
    public void Shards_and_threads_change_no_bit(Method method, double budget)
    {
        var options = Random with { Method = method };
        var whole = TwoLines.Traced.Estimate(TwoLines.Targets, Goal.Budget(budget), 1, options with { Threads = 1 });
        Job.Prepare(Dir, 3, TwoLines.Traced, TwoLines.Targets, Goal.Budget(budget), 1, options);
        foreach (var shard in new[] { 2, 0, 1 }) Job.Open(Dir).RunShard(shard, TwoLines.Traced);
        var merged = Job.Open(Dir).Merge();
        Assert.Equal(method == Method.Ml2r, File.Exists(In("grid.bin")));
        AssertSame(whole, merged);
        Assert.Equal((2, 2), (merged.Estimates[1].Contributions.Length, merged.Estimates[0].Factors.Length));
        Assert.Equal(whole.Estimates[1].Contributions.ToArray(), merged.Estimates[1].Contributions.ToArray());
        Assert.Equal(whole.Estimates[0].Factors.ToArray(), merged.Estimates[0].Factors.ToArray());
    }

    [Fact]
    public void A_job_refuses_a_model_with_other_names()
    {
        static NestedModel Named(string output) => NestedModel.CreateMany(draw => draw.Normal(), (y, _) => [y, y], ["a", output]);
        Named("b").Estimate(Toy.Var, Goal.Budget(1e3), 1, new() { Job = Dir });
        var refusal = Assert.Throws<InvalidInputException>(
            () => Named("c").Estimate(Toy.Var, Goal.Budget(1e3), 1, new() { Job = Dir }));
        Assert.Contains("outputs '[a, b]', not '[a, c]'", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_tables_shortfall_is_split_as_its_own_tail_is()
    {
        var toy = new ToyTable(10_000);
        Model[] models =
        [
            NestedModel.ManyOnTable(toy.Table, (row, draw) => [row["a"] + draw.Normal(), row["b"] * row["b"] / 2], ["a", "b"]),
            ScalarModel.ManyOnTable(toy.Table, (row, draw) => [row["a"] + draw.Normal(), row["b"] * row["b"] / 2], ["a", "b"]),
        ];
        var tail = toy.Rows.OrderBy(row => ToyTable.Loss(row[0], row[1])).TakeLast(1000).ToArray();
        Assert.All(models, model =>
        {
            var estimate = model.Estimate(Target.ExpectedShortfall(0.9), seed: 1).Estimates[0];
            TwoLines.AssertHolds(tail.Average(row => row[0]), estimate.Contributions[0]);
            Assert.Equal(estimate.Value, estimate.Contributions.Sum(part => part.Value), 1e-12);
            Assert.Equal(["a", "b"], estimate.Factors.Select(factor => factor.Name));
        });
    }

    [Fact]
    public void Names_that_do_not_fit_are_refused()
    {
        static string Refusal(Action make) => Assert.Throws<InvalidInputException>(make).Message;
        static void Many(params string[] names) => NestedModel.CreateMany(draw => draw.Normal(), (y, _) => [y, y], names);
        Assert.Contains("returned 2 output(s), but 3", Refusal(() => Many("a", "b", "c")));
        Assert.Contains("'a' is named twice", Refusal(() => Many("a", "a")));
        Assert.Contains("blank", Refusal(() => Many("a", " ")));
        Assert.Contains("is empty", Refusal(() => Many()));
        Assert.Contains("inner function", Refusal(
            () => NestedModel.Create(draw => draw.Normal(), (y, draw) => draw.Factor("y", y))));
        Assert.Contains("'y' is named twice", Refusal(
            () => NestedModel.Create(draw => draw.Factor("y", draw.Factor("y", 1)), (y, _) => y)));

        static string Failure(Model model) => Assert.Throws<RunFailedException>(() => model.Estimate(Toy.Var, seed: 1)).Message;
        Assert.Contains("returned 1 output(s), but 2", Failure(
            ScalarModel.CreateMany(draw => draw.Normal(), (y, _) => [y], ["a", "b"])));
        Assert.Contains("the same ones", Failure(
            ScalarModel.Create(draw => draw.Normal() is > 0 and var y ? draw.Factor("y", y) : 0, (y, _) => y)));
        Assert.Contains("'log' is not finite", Failure(
            NestedModel.Create(draw => draw.Factor("log", Real.Log(draw.Normal())), (_, draw) => draw.Normal())));
    }
}
