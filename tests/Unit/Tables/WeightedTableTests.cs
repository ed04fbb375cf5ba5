using Mlmc;
using Mlmc.Methods.Proxy;
using static Mlmc.Target;

namespace Unit.Tables;

/// <summary>Tables whose rows aren't equally likely.</summary>
public sealed class WeightedTableTests : BatchScratch
{
    /// <summary>Whole numbers, so that a table with repeated rows has the same law. High losses are the lightest.</summary>
    private static readonly double[] Weights = Array.ConvertAll(Toy.Losses, loss => loss > 2 ? 1.0 : loss > 1 ? 4 : 16);

    private static readonly double[] Repeated =
        [.. Toy.Losses.SelectMany((loss, row) => Enumerable.Repeat(loss, (int)Weights[row]))];

    private static readonly Target[] Kinds =
    [
        ValueAtRisk(0.98), ValueAtRisk(0.1), ValueAtRisk(0.5), ExpectedShortfall(0.97), ExpectedShortfall(0.3), Exceedance(2.5),
        Cdf(-1), Excess(2),
    ];

    public static TheoryData<int> Places => [.. Enumerable.Range(0, Kinds.Length)];

    [Theory]
    [MemberData(nameof(Places))]
    public void A_weighted_table_has_the_value_of_its_repeated_rows(int at)
    {
        var weighted = TableTarget.Of(Kinds[at], Toy.Losses, Toy.Table.WithWeights(Weights).Weights);
        Assert.Equal(Exact(Kinds[at]), weighted.ValueOn(Toy.Losses), 1e-12);
    }

    [Theory]
    [InlineData(0.25, 1)]
    [InlineData(0.26, 2)]
    [InlineData(0.75, 2)]
    [InlineData(0.76, 4)]
    public void A_quantile_is_the_least_loss_that_reaches_its_level(double level, double expected)
    {
        double[] losses = [4, 3, 2, 1];
        Assert.Equal(expected, TableTarget.Of(ValueAtRisk(level), losses, [1, 0, 2, 1]).ValueOn(losses));
    }

    [Theory]
    [MemberData(nameof(Places))]
    public void Each_target_is_estimated_to_its_goal(int at)
    {
        var result = On(Toy.Table.WithWeights(Weights)).Estimate(Kinds[at], seed: 1);
        Assert.Equal(Exact(Kinds[at]), result.Value, 4 * result.Estimates[0].Error);
        Assert.InRange(result.Estimates[0].Error, 0, 1.5 * result.Goal.Error.Value);
    }

    [Fact]
    public void The_mean_the_law_and_the_listed_rows_heed_the_weights()
    {
        var result = On(Toy.Table.WithWeights(Weights)).Estimate(ValueAtRisk(0.98), seed: 1);
        var mean = result.Read(Mean).Estimates[0];
        Assert.Equal(Repeated.Average(), mean.Value, 4 * mean.Error);
        var median = result.Read(ValueAtRisk(0.5)).Estimates[0];
        Assert.Equal(Exact(median.Target), result.Quantile(0.5), 4 * median.Error);
        Assert.Equal(Weights.Select(
            weight => Math.Round(weight / Weights.Sum(), 12)), result.Listing.Rows.Select(row => Math.Round(row.Weight, 12)));
    }

    [Fact]
    public void Equal_weights_change_nothing() => Assert.Equal(
        On(Toy.Table).Estimate(ValueAtRisk(0.95), seed: 1).Value,
        On(Toy.Table.WithWeights(Toy.Losses.Select(_ => 0.3))).Estimate(ValueAtRisk(0.95), seed: 1).Value);

    [Fact]
    public void One_row_may_hold_nearly_all_the_weight_and_others_none()
    {
        var table = Toy.Table.WithWeights(Toy.Losses.Select((_, row) => row == 7 ? 1e6 : row % 2));
        var result = On(table).Estimate(ValueAtRisk(0.9), Goal.Rmse(0.05), 1);
        Assert.Equal(Toy.Losses[7], result.Value, 4 * result.Estimates[0].Error);
    }

    [Fact]
    public void A_survey_that_a_budget_cuts_short_still_sees_a_heavy_stress()
    {
        var large = new ToyTable(20_000);
        double[][] rows = [.. large.Rows.Select((row, at) => new[] { row[0], at == 0 ? 1 : 0 })];
        double[] weights = [80, .. Enumerable.Repeat(1.0, rows.Length - 1)];
        var table = ScenarioTable.Create(["a", "stress"], rows).WithWeights(weights);
        var model = NestedModel.OnTable(table, (row, draw) => row["a"] + (10 * row["stress"]) + draw.Normal());
        double[] repeated = [.. rows.SelectMany((row, at) => Enumerable.Repeat(row[0] + (10 * row[1]), (int)weights[at]))];

        var result = model.Estimate(ExpectedShortfall(0.995), Goal.Budget(3e4), 1);
        Assert.Equal(ToyTable.Exact(repeated, ExpectedShortfall(0.995)), result.Value, 4 * result.Estimates[0].Error);
        var mean = result.Read(Mean).Estimates[0];
        Assert.Equal(repeated.Average(), mean.Value, 4 * mean.Error);
    }

    [Fact]
    public void Rows_with_no_weight_do_not_resolve_a_tail() => Assert.Contains(
        On(Toy.Table.WithWeights(Toy.Losses.Select((_, row) => row % 20 == 0 ? 1.0 : 0))).Estimate(ValueAtRisk(0.95), seed: 1)
            .Warnings,
        warning => warning.Code == "tail-unresolved");

    [Theory]
    [InlineData(-1, "weight -1 in scenario '1'")]
    [InlineData(double.NaN, "weight NaN in scenario '1'")]
    [InlineData(0, "only weights of 0")]
    public void Weights_that_are_no_probabilities_are_refused(double weight, string message) => Assert.Contains(
        message, Assert.Throws<InvalidInputException>(() => Toy.Table.WithWeights(Toy.Losses.Select(_ => weight))).Message);

    [Fact]
    public void A_batch_takes_its_weights_from_a_column_and_keeps_them()
    {
        var table = Saved("scenario,a,b,weight\n"
            + string.Concat(Toy.Rows.Select((row, at) => ToyTable.Line($"S{at + 1}", [.. row, Weights[at]]))));
        Mlmc($"batch start {Settings} --job", Dir, "--table", table).AssertFails(2, "--weight-column weight");
        var state = Mlmc($"batch start {Settings} --weight-column weight --job", Dir, "--table", table);
        Assert.Contains("each with its own probability", state.Error);
        Assert.Equal("scenario,paths,seed,a,b", File.ReadLines(OrderOf(state)).First());
        Mlmc($"batch start {Settings} --ignore-columns weight --job", Dir, "--table", table).AssertFails(2, "table");

        while (OrderOf(state) is { } order) state = Next(Summaries(ToyTable.Run(order)));
        Assert.Equal(Exact(ValueAtRisk(0.95)), state.Number("value"), 4 * 0.05);
        File.Delete(Path.Combine(Dir, "state", "weights.bin"));
        Mlmc("batch status", Dir).AssertFails(1, "weights.bin");
    }

    private static NestedModel On(ScenarioTable table) =>
        NestedModel.OnTable(table, (row, draw) => row["a"] + (row["b"] * row["b"] / 2) + draw.Normal());

    private static double Exact(Target target) => ToyTable.Exact(Repeated, target);
}
