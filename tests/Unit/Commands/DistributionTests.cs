using System.Text.Json.Nodes;
using Mlmc;
using Unit.Jobs;
using Unit.Results;

namespace Unit.Commands;

/// <summary>--distribution, and targets on merge.</summary>
public class DistributionTests : Scratch
{
    private static readonly double[] Levels = [0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999];

    [Fact]
    public void It_gives_twelve_quantiles_and_the_mean_beside_the_targets()
    {
        var (json, life) = (Mlmc("run life --distribution --seed 1 --json").Json, BuiltInModel.Create("life"));
        double Exact(double level) => life.Exact(Target.ValueAtRisk(level)).Value;
        var (rows, range) = (json["distribution"].AsArray(), Exact(0.9) - Exact(0.1));
        Assert.Equal(["var", "es"], json["estimates"].AsArray().Select(one => (string)one["target"]));
        Assert.Equal(Levels, rows.Select(row => (double)row["level"]));
        Assert.All(rows, row => AssertNear(row, Exact((double)row["level"]), 0.05 * range));
        AssertNear(json["mean"], life.Exact(Target.ExpectedShortfall(1e-9)).Value, 0.05 * range);
        Assert.Equal((double)json["estimates"][0]["low"], (double)rows[10]["low"]);
    }

    [Fact]
    public void A_job_keeps_it_and_merge_adds_targets_after_the_jobs_own()
    {
        const string Run = "gaussian --var 0.9 --distribution --rmse 0.02 --seed 1 --json";
        var expected = Mlmc($"run {Run}");
        Succeed($"prepare {Run} --shards 2 --job", Dir);
        RunShards(Dir, 0, 1);
        Assert.Equal(expected.Bits, Mlmc("merge --json", Dir).Bits);

        var further = Mlmc("merge", Dir, "--es", "0.9", "--var", "0.5", "--json");
        Assert.Equal([0.9, 0.9, 0.5], further.Json["estimates"].AsArray().Select(one => (double)one["at"]));
        Assert.Equal((double)expected.Json["distribution"][5]["value"], further.Number("value", 2));
        Assert.Equal(further.Number("exact", 1), further.Number("value", 1), 4 * further.Number("standardError", 1));
        Assert.Equal(expected.Json["distribution"].ToJsonString(), further.Json["distribution"].ToJsonString());
    }

    [Fact]
    public void Merge_reads_it_from_a_job_that_was_not_planned_for_it_and_refuses_a_bad_level()
    {
        Succeed($"prepare {Binned} --shards 1 --job", Dir);
        RunShards(Dir, 0);
        var json = Mlmc("merge --distribution --json", Dir).Json;
        Assert.Equal(2, json["estimates"].AsArray().Count);
        AssertNear(json["distribution"][5], 0, 0.1);
        AssertNear(json["mean"], 0, 0.1);
        Mlmc("merge", Dir, "--var", "2").AssertFails(2, "--var");
    }

    [Fact]
    public void A_files_quantiles_are_the_same_whether_asked_for_or_read_afterwards()
    {
        var (input, path) = (Simulated.Wide(Simulated.Paths(70_000, 2, seed: 1)), Path.Combine(Root, "results.csv"));
        File.WriteAllText(path, input);
        var asked = Outcome.Estimate(input, "--wide --distribution").Json["distribution"][4];
        var file = ResultsFile.Read(path, new() { Values = ResultValues.Losses, Wide = true });
        var read = ResultsFile.Estimate([file], [Target.ValueAtRisk(0.995)]).Read(Target.ValueAtRisk(0.25));
        Assert.Equal((double)asked["value"], read.Value);
    }

    [Fact]
    public void A_warning_names_its_target_and_an_unknown_end_is_unbounded()
    {
        const string Run = "run gaussian --method ml2r --var 0.999999 --c1 0.5 --v1 0.05 --sigma2 0.03 --budget 1e4 --seed 1";
        var warning = Mlmc($"{Run} --json").Json["warnings"].AsArray().Single(one => (string)one["code"] == "tail-unresolved");
        Assert.Equal(("var", 0.999999), ((string)warning["target"], (double)warning["at"]));
        Assert.Matches(@"95% high[\s\S]* unbounded ", Succeed($"{Run} --out", Dir).Out);
        Assert.Contains(",unbounded,", File.ReadAllText(Path.Combine(Dir, "estimates.csv")), StringComparison.Ordinal);
        var quantiles = File.ReadAllLines(Path.Combine(Dir, "quantiles.csv"));
        Assert.StartsWith("Level,Loss,95% low,95% high", quantiles[0], StringComparison.Ordinal);
    }

    /// <summary>Twice the interval's reach is about four standard errors.</summary>
    private static void AssertNear(JsonNode estimate, double exact, double mostReach)
    {
        var reach = ((double)estimate["high"] - (double)estimate["low"]) / 2;
        Assert.InRange(reach, 0, mostReach);
        Assert.Equal(exact, (double)estimate["value"], 2 * reach);
    }
}
