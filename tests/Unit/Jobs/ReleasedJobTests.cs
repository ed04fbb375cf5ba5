using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc;

namespace Unit.Jobs;

/// <summary>
/// Jobs that the first release (a97d8c0) and the second (d6b344b) finished, or saved when they were stopped. The numbers are
/// what the same build gave on finishing each. These tests use only the command and the public API.
/// </summary>
public sealed class ReleasedJobTests : Scratch
{
    private const string Tail = "run life --method tail --var 0.995 --es 0.995 --inner random --tau 1e4 --rmse 1";

    /// <summary>It has three levels.</summary>
    private const string Ml2r = "run gaussian --method ml2r --cdf 1 --es 0.9 --set inner-sd=20 " +
        "--c1 500 --v1 1 --growth 500 --sigma2 0.15 --budget 3e6";

    private const string Study =
        "study gaussian --cdf 2 --method nested,ml2r --c1 2 --v1 0.05 --sigma2 0.03 --budget 2e4 --replications 6";

    private static readonly string Fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Jobs");

    [Theory]
    [InlineData("first-finished-tail", Tail, 253.07047963669362, 285.9691513193003, 6_373_888, 6_373_888)]
    [InlineData("first-stopped-tail", Tail, 253.07047963669362, 285.9691513193003, 6_373_888, 2_703_872)]
    [InlineData("first-finished-ml2r", Ml2r, 0.8782256124798131, 1.7293765694464756, 2_993_048, 2_993_048)]
    [InlineData("first-stopped-ml2r", Ml2r, 0.8782256124798131, 1.7293765694464756, 2_993_048, 1_993_272)]
    [InlineData("second-finished-tail", Tail, 253.21350831136158, 285.869655740707, 3_694_208, 3_694_208)]
    [InlineData("second-stopped-tail", Tail, 253.21350831136158, 285.869655740707, 3_694_208, 1_498_752)]
    [InlineData("second-finished-ml2r", Ml2r, 0.8782256124798131, 1.7293765694464756, 2_993_048, 2_993_048)]
    [InlineData("second-stopped-ml2r", Ml2r, 0.8782256124798131, 1.7293765694464756, 2_993_048, 1_350_200)]
    public void A_run_keeps_all_its_work_and_gives_the_same_values(
        string name, string run, double first, double second, long paths, long stored)
    {
        Restore(name);
        var merged = Mlmc("merge --json", Dir);
        if (stored < paths) merged.AssertFails(1, "shard 0");
        else AssertValues(merged);

        var resumed = Succeed($"{run} --json --job", Dir);
        AssertValues(resumed);
        Assert.Equal(stored, resumed.Resumed);
        AssertValues(Succeed("merge --json", Dir));

        void AssertValues(Outcome outcome)
        {
            Assert.Equal(first, outcome.Number("value"), 1e-12 * first);
            Assert.Equal(second, outcome.Number("value", 1), 1e-12 * second);
            Assert.Equal(paths, outcome.InnerSamples);
        }
    }

    [Theory]
    [InlineData("first-finished-tail", 6_373_888)]
    [InlineData("second-stopped-tail", 1_498_752)]
    public void A_run_is_refined_with_its_work_kept(string name, long stored)
    {
        Restore(name);
        var refined = Succeed($"{Regex.Replace(Tail, @"--rmse \S+", "--rmse 0.2")} --json --job", Dir);
        Assert.Equal((stored, 2), (refined.Resumed, refined.Json["stages"].AsArray().Count));
        refined.AssertNear(refined.Number("exact"), 3.5 * 0.2);
        Assert.Equal(refined.Bits, Succeed("merge --json", Dir).Bits);
    }

    [Theory]
    [InlineData("first-finished-study", 0.009841562135534467, 0.011314831537035134, 239_628, 239_628)]
    [InlineData("second-finished-study", 0.009841562135534467, 0.011314831537035134, 239_628, 239_628)]
    [InlineData("second-stopped-study", 0.009841562135534467, 0.011314831537035134, 239_628, 79_876)]
    public void A_study_keeps_its_replications_and_gives_the_same_errors(
        string name, double nested, double ml2r, long paths, long stored)
    {
        Restore(name);
        var resumed = Succeed($"{Study} --json --job", Dir);
        Assert.Equal(nested, (double)resumed.Json["rows"][0]["scores"][0]["rmse"], 1e-12);
        Assert.Equal(ml2r, (double)resumed.Json["rows"][1]["scores"][0]["rmse"], 1e-12);
        Assert.Equal((paths, stored), (resumed.InnerSamples, resumed.Resumed));
    }

    [Theory]
    [InlineData("second-stopped-table", 12_944)]
    [InlineData("second-stopped-table-late", 60_416)]
    public void A_stopped_job_on_a_table_keeps_its_work_and_gives_the_same_value(string name, long stored)
    {
        Restore(name);
        string[][] lines = [.. File.ReadLines(Path.Combine(Fixtures, "second-table.csv")).Skip(1).Select(row => row.Split(','))];
        double[][] rows = Array.ConvertAll(lines, cells => new[] { double.Parse(cells[1], CultureInfo.InvariantCulture) });
        var table = ScenarioTable.Create(["a"], rows, Array.ConvertAll(lines, cells => cells[0]));
        var resumed = NestedModel.OnTable(table, (row, draw) => row["a"] + (5 * draw.Normal()))
            .Estimate(Target.ExpectedShortfall(0.9), null, null, new() { Job = Dir, Rounds = 3 });
        Assert.Equal(1.668447464218231, resumed.Value, 1e-12);
        Assert.Equal((68_608, stored), (resumed.InnerSamples, resumed.ResumedInnerSamples));
    }

    private void Restore(string name)
    {
        Directory.CreateDirectory(Dir);
        foreach (var file in Directory.GetFiles(Path.Combine(Fixtures, name))) File.Copy(file, In(Path.GetFileName(file)));
    }
}
