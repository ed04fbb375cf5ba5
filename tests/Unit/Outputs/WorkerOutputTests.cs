using System.Text.Json.Nodes;
using Mlmc;
using Mlmc.Problem;
using Mlmc.Workers;
using Unit.Jobs;

namespace Unit.Outputs;

/// <summary>
/// The fake worker's lines are a quarter of its loss Y, which has no noise, and all the rest. Its factor is 100 + 10 Y.
/// </summary>
public class WorkerOutputTests : Scratch
{
    [Theory]
    [InlineData("lines")]
    [InlineData("lines --max-paths 500")]
    [InlineData("lines-of-r")]
    public void A_workers_parts_and_factors_reach_the_json(string mode)
    {
        var estimate = Succeed("run --var 0.99 --rmse 0.02 --seed 1 --json --worker", FakeWorker.Command(mode))
            .Json["estimates"][0];
        var (value, parts, factor) = ((double)estimate["value"], estimate["contributions"].AsArray(), estimate["factors"][0]);
        Assert.Equal(["quiet", "noisy"], parts.Select(part => (string)part["name"]));
        Assert.Equal(value, parts.Sum(part => (double)part["value"]), 1e-9);
        Assert.Equal(value / 4, (double)parts[0]["value"], (double)parts[0]["high"] - (double)parts[0]["low"]);
        Assert.Equal("index", (string)factor["name"]);
        Assert.Equal(100 + (10 * value), (double)factor["value"], 10 * 4 * 0.02);
        Assert.InRange((double)factor["value"], (double)factor["p10"], (double)factor["p90"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void Unequal_halves_keep_each_part_with_its_output(int dimension)
    {
        var worker = WorkerModel.Create(FakeWorker.Command($"lines --inner-sd 0.01 --outer-dimension {dimension}"));
        var plan = Plan.ByHand(3, [4000], new() { Method = Method.Nested }).ThrowIfFail();
        var estimate = worker.Sample(plan, [Target.ExpectedShortfall(0.9)], 1).Estimates[0];
        Assert.Equal(estimate.Value / 4, estimate.Contributions[0].Value, 0.01);
        Assert.Equal(100 + (10 * estimate.Value), estimate.Factors[0].Value, 0.1);
    }

    [Fact]
    public void A_merge_needs_no_worker_to_name_them()
    {
        Succeed("prepare --es 0.99 --rmse 0.05 --seed 1 --shards 2 --job", Dir, "--worker", FakeWorker.Command("lines"));
        RunShards(Dir, 0, 1);
        var whole = Succeed("run --es 0.99 --rmse 0.05 --seed 1 --json --worker", FakeWorker.Command("lines")).Json["estimates"];
        Assert.True(JsonNode.DeepEquals(whole, Succeed("merge --json", Dir).Json["estimates"]));
        Assert.NotNull(whole[0]["contributions"]);
    }

    [Fact]
    public void A_joint_expectation_reads_a_workers_parts() => Assert.Equal(
        0.25 * 0.75,
        WorkerModel.Create(FakeWorker.Command("lines"))
            .Estimate(Target.JointExpectation(means => means[0] * means[1]), Goal.Rmse(0.005), 1).Value,
        4 * 0.005);

    [Theory]
    [InlineData("lines-without-parts", "\"parts\" with")]
    [InlineData("lines-without-factors", "\"factors\" with")]
    [InlineData("lines-that-do-not-add-up", "to add up to its mean")]
    public void A_reply_that_breaks_its_greetings_promise_fails_the_check(string mode, string complaint)
    {
        var check = Mlmc("check --worker", FakeWorker.Command(mode));
        Assert.Equal(1, check.Code);
        Assert.Contains(complaint, check.Out + check.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_field_of_the_workers_own_is_passed_over_and_a_repeated_name_is_refused()
    {
        static Greeting Of(string fields) =>
            Greeting.Parse(System.Text.Encoding.UTF8.GetBytes($$"""{"protocol": 1, "outerDimension": 1, {{fields}}}"""));
        Assert.Equal(ModelLabels.None, Of("\"factors\": 12, \"outputs\": [1, 2]").Labels);
        Assert.Contains("twice", Assert.Throws<RunFailedException>(() => Of("\"outputs\": [\"a\", \"a\"]")).Message);
    }
}
