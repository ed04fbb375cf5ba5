using System.IO.Compression;
using System.Text.Json.Nodes;
using Mlmc;
using Mlmc.Results;
using Unit.Jobs;
using Unit.Tables;
using static Unit.Estimation.Toy;

namespace Unit.Library;

/// <summary>Plans and results that are saved as JSON come back whole.</summary>
public sealed class SavedTests : Scratch
{
    private static readonly Target Low = Target.ValueAtRisk(0.9), Squared = Target.Expectation(loss => loss * loss);

    private static readonly ToyTable Rows = new(600);

    private static readonly ScalarModel OnTable =
        ScalarModel.ManyOnTable(Rows.Table, (row, draw) => [row["a"], row["b"] + draw.Normal()], ["one", "other"]);

    private static readonly NestedModel Lines =
        NestedModel.CreateMany(draw => draw.Normal(), (x, draw) => [x, (x / 2) + draw.Normal()], ["one", "other"]);

    [Theory]
    [InlineData("tail")]
    [InlineData("pool")]
    [InlineData("binned")]
    [InlineData("two goals")]
    [InlineData("stand-alone")]
    [InlineData("own method")]
    [InlineData("refined table")]
    [InlineData("files")]
    [InlineData("comparison")]
    [InlineData("read later")]
    [InlineData("batch")]
    [InlineData("information")]
    public void A_result_comes_back_whole(string kind)
    {
        var result = ResultOf(kind);
        var back = Saved.ReadResult(result.ToJson(), [Squared]);
        Assert.Equal(result, back);
        Assert.Equal(result.Samples, back.Samples);
        Assert.Equal(result.Read(Target.ExpectedShortfall(0.8)), back.Read(Target.ExpectedShortfall(0.8)));
        Assert.Equal(Report.Of(result).ToJson(), Report.Of(back).ToJson());
        Assert.Equal(result.ToJson(), back.ToJson());
    }

    [Theory]
    [InlineData("tail")]
    [InlineData("pool")]
    [InlineData("stand-alone")]
    [InlineData("refined table")]
    public void A_result_that_was_read_back_is_refined_to_the_same_bits(string kind)
    {
        var result = ResultOf(kind);
        var model = kind switch { "stand-alone" => Lines, "refined table" => OnTable, _ => (Model)Gaussian };
        Assert.Equal(model.Refine(result, Goal.Rmse(0.02)), model.Refine(Saved.ReadResult(result.ToJson()), Goal.Rmse(0.02)));
    }

    [Theory]
    [InlineData("tail")]
    [InlineData("pool")]
    [InlineData("binned")]
    public void A_results_plan_comes_back_with_what_its_pilot_found(string kind)
    {
        var result = ResultOf(kind);
        var (back, targets) = (Saved.ReadPlan(result.Plan.ToJson(), [Squared]), result.Estimates.Select(one => one.Target));
        Assert.Equal(result.Plan, back);
        Assert.Equal(Gaussian.Sample(result.Plan, targets, 2), Gaussian.Sample(back, targets, 2));
    }

    [Fact]
    public void Functions_that_hardly_differ_are_told_apart_in_any_order()
    {
        Target[] steps = [Target.Expectation(loss => loss > 2.26 ? 1 : 0), Target.Expectation(loss => loss > 2.37 ? 1 : 0)];
        var result = Gaussian.Estimate([steps[0], steps[1] - steps[0]], Goal.Budget(2e5), 1);
        Assert.Equal(result, Saved.ReadResult(result.ToJson(), steps.Reverse()));
    }

    [Fact]
    public void A_plan_from_constants_comes_back()
    {
        var plan = Plan.For(new(0.025, 0.01, 0.005), Goal.Rmse(1e-4)).ThrowIfFail();
        Assert.Equal((plan, plan.Cost), (Saved.ReadPlan(plan.ToJson()), Saved.ReadPlan(plan.ToJson()).Cost));
    }

    /// <summary>The archive has one result of each kind of stage, as format 1 saved it, beside its plan.</summary>
    [Fact]
    public void Format_1_still_opens()
    {
        using var archive = ZipFile.OpenRead(Path.Combine(AppContext.BaseDirectory, "Fixtures", "saved-format-1.zip"));
        string Text(string name) => new StreamReader(archive.GetEntry(name).Open()).ReadToEnd();
        foreach (var kind in new[] { "tail", "pool", "own method", "refined table", "files" })
        {
            var (text, result) = (Text($"{kind}.json"), Saved.ReadResult(Text($"{kind}.json")));
            var stated = JsonNode.Parse(text)["estimates"][0]["interval"];
            Assert.Equal(((double)stated["low"], (double)stated["high"]), (result.Low, result.High));
            Assert.InRange(Estimator.Read(result.State).Value, result.Low, result.High);
            Assert.Equal(result.Plan, Saved.ReadPlan(Text($"{kind} plan.json")));
        }
    }

    [Fact]
    public void What_is_no_saved_result_is_refused()
    {
        static void Refused(string part, string json) =>
            Assert.Contains(part, Assert.Throws<InvalidInputException>(() => Saved.ReadResult(json)).Message);
        var result = ResultOf("tail");
        Refused("no saved result", Report.Of(result).ToJson());
        Refused("no saved result", result.Plan.ToJson());
        Refused("damaged", result.ToJson()[..^10]);
        Refused("damaged", """{"resultFormat": 1}""");
        Refused("later version", """{"resultFormat": 2}""");
        Refused("give the same targets again", ResultOf("binned").ToJson());
    }

    internal Result ResultOf(string kind) => kind switch
    {
        "tail" => Gaussian.Estimate([Var, Es - Target.Mean], Goal.Rmse(0.04), 1, new() { Regions = [[3]] }),
        "pool" => Gaussian.Estimate(Var, Goal.Rmse(0.04), 1, new() { Method = Method.Proxy }),
        "binned" => Gaussian.Estimate([Squared, Low], Goal.Budget(2e6), 1, new() { Method = Method.Ml2r }),
        "two goals" => Gaussian.Estimate([Var, Low.WithGoal(Goal.Rmse(1e-5))], Goal.Rmse(0.05).Within(5e5), 1),
        "stand-alone" => Lines.Estimate(Low.WithStandalone(), Goal.Rmse(0.04), 1),
        "own method" => Gaussian.Estimate(Target.Exceedance(1), null, 1, OwnMethodTests.Plain),
        "refined table" =>
            OnTable.Refine(OnTable.Refine(OnTable.Estimate(Low, Goal.Rmse(0.3), 1), Goal.Rmse(0.1)), Goal.Rmse(0.04)),
        "files" => ResultsFile.Estimate([FileOf(8), FileOf(16)], [Low], rmse: 0.01),
        "comparison" => Comparisons.Sensitivities(
            values => Of((x, z) => (values["a"] * x) + z), new Dictionary<string, double> { ["a"] = 1 }, ["a"], [Low],
            Goal.Rmse(0.1), 1,
            variants: [("shifted", Of((x, z) => x + z + 1))]),
        "information" => Lines.ValueOfInformation(Goal.Budget(1e5), 1),
        "read later" => ResultOf("tail").Read(Low),
        _ => BatchSoFar(),
    };

    private ResultsFile FileOf(int paths)
    {
        var samples = Gaussian.Draw(ScenarioRequest.New(500, paths, paths), paths);
        var path =
            Save($"{paths}.csv", string.Concat(samples.Select((one, at) => ToyTable.Line($"{paths}-{at}", one.BlockMeans))));
        return ResultsFile.Read(path, new() { Values = ResultValues.Losses, Wide = true });
    }

    private Result BatchSoFar()
    {
        var batch = Batch.Start(Dir, Rows.Table, [Low], seed: 1);
        for (var round = 0; round < 2; round++)
        {
            var rows = ToyTable.Run(batch.Order).SelectMany(row => row.Paths, (row, loss) => ToyTable.Line(row.Name, [loss]));
            batch = batch.Next(
                [Save($"results-{round}.csv", "scenario,value\n" + string.Concat(rows))], new() { Values = ResultValues.Losses });
        }

        return batch.Result;
    }
}
