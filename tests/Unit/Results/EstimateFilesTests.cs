using Mlmc;
using static Unit.Results.Simulated;

namespace Unit.Results;

/// <summary>mlmc estimate on files in a folder: levels, next plans, errors and reports.</summary>
public sealed class EstimateFilesTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mlmc-files-");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void Files_whose_paths_double_are_the_levels_of_ml2r_in_any_order()
    {
        double[][][] levels = [Paths(4000, 2, seed: 1), Paths(2000, 4, seed: 2), Paths(1000, 8, seed: 3)];
        string[] files = [.. levels.Select((level, r) => Save($"{r}.csv", Long(level)))];
        var outcome = Estimate("--var 0.9 --es 0.9", files);
        var terms = Plain(levels[0]).Concat(Difference(levels[1], 2.0 / 3)).Concat(Difference(levels[2], 8.0 / 3));
        var (var, es) = Measures(terms, 0.9);
        Assert.Equal(var, outcome.Number("value"), 1e-12);
        Assert.Equal(es, outcome.Number("value", 1), 1e-9);
        Assert.Equal(Measures(Plain(levels[2]), 0.9).Var, outcome.Number("plain"), 1e-12);
        Assert.DoesNotContain("shared-scenarios", outcome.Warnings);
        outcome.AssertNear(Var90, halfWidth: 0.5);

        var shuffled = Estimate("--var 0.9 --es 0.9", files[2], files[0], files[1]);
        Assert.Equal(outcome.Json["estimates"].ToJsonString(), shuffled.Json["estimates"].ToJsonString());
    }

    [Fact]
    public void Files_whose_paths_do_not_double_are_refused()
    {
        var (four, twelve) = (Save("four.csv", Long(Paths(9, 4, seed: 1))), Save("twelve.csv", Long(Paths(9, 12, seed: 2))));
        Estimate("", twelve, four).AssertFails(2, "twelve.csv' has 12 paths", "four.csv' has 4", "double");
        Estimate("", four, four).AssertFails(2, "four.csv' has 4 paths", "double");
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(5, "")]
    [InlineData(1, "run2-")]
    public void Levels_that_hold_the_same_scenarios_warn(int step, string prefix)
    {
        var random = new Random(4);
        var losses = Normals(1000, random);
        var again = Rows(Around(losses[..500], 8, random)).Where((_, row) => row / 8 % step == 0).Select(row => prefix + row);
        var outcome = Estimate("--var 0.9", Save("a.csv", Long(Around(losses, 4, random))), Save("b.csv", Long(again)));
        Assert.Contains("shared-scenarios", outcome.Warnings);
    }

    [Theory]
    [InlineData(1, 0, 0.08)]
    [InlineData(1, 1000, 0.06)]
    [InlineData(3, 0, 0.08)]
    public void The_next_plan_reaches_the_error_that_was_asked(double noise, int tau, double rmse)
    {
        const int Runs = 20;
        var pilot = Save("pilot.csv", Wide(Paths(2000, 16, seed: 5, noise)));
        var plan = Estimate(FormattableString.Invariant($"--wide --var 0.9 --rmse {rmse} --tau {tau}"), pilot).Json["nextPlan"];
        var levels = plan["levels"].AsArray().Select(level => ((int)level["outer"], (int)level["inner"])).ToArray();
        Assert.Equal(0, levels[^1].Item2 % 4);

        var random = new Random(6);
        ResultsFile Level((int Scenarios, int Paths) level)
        {
            var halves = Around(Normals(level.Scenarios, random), 2, random, noise / Math.Sqrt(level.Paths / 2));
            using var stream = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(Wide(halves)));
            return ResultsFile.Read(stream, "next", Reading.Wide with { PathsPerValue = level.Paths / 2 }, default);
        }

        var squares = Enumerable.Range(0, Runs)
            .Average(_ => Math.Pow(ResultsFile.Estimate(levels.Select(Level), [Target.ValueAtRisk(0.9)]).Value - Var90, 2));

        // A root mean square has the relative standard error 1 / √(2n). Plans may be cautious, but not by a factor of 3.
        Assert.InRange(Math.Sqrt(squares) / rmse, 1.0 / 3, 1 + (4 / Math.Sqrt(2 * Runs)));
    }

    [Theory]
    [InlineData("a,1,1 a,2,2 b,1,3 b,2,", "row 5, scenario 'b'", "empty")]
    [InlineData("a,1,1 a,2,#N/A b,1,3 b,2,4", "row 3, scenario 'a'", "#N/A")]
    [InlineData("a,1,1 a,2,2 b,1,3 b,1,4", "row 5, scenario 'b'", "path 1 is repeated")]
    [InlineData("a,1,1 a,3,2 b,1,3 b,2,4 b,3,5", "row 3, scenario 'a'", "path 2 is missing")]
    [InlineData("a,1,1 a,2,2 b,1,3 b,2,4 b,3,5 c,1,6 c,2,7", "row 6, scenario 'b'", "same number")]
    [InlineData("a,1,1 a,2,2 b,1,3", "row 4, scenario 'b'", "cut short")]
    [InlineData("a,1,\"1,234\" a,2,\"2,345\"", "row 2, scenario 'a'", "--decimal")]
    public void A_bad_file_exits_with_2_and_names_the_place(string rows, string place, string cause) =>
        Estimate("", Save("night.csv", Long(rows.Split(' ')))).AssertFails(2, $"night.csv, {place}:", cause);

    [Theory]
    [InlineData("", "--values is required")]
    [InlineData("--values gains", "losses")]
    [InlineData("--values own-funds", "--base")]
    [InlineData("--values losses --rmse 0", "--rmse")]
    [InlineData("--values losses --tau -1", "--tau")]
    [InlineData("--values losses --var 99.5", "--var")]
    [InlineData("--values losses", "no such file")]
    public void Flags_are_checked_before_the_file_is_opened(string flags, string cause) =>
        Outcome.Of($"estimate {flags}", [Path.Combine(folder.FullName, "absent.csv")]).AssertFails(2, cause);

    [Fact]
    public void The_report_says_what_was_read_and_what_to_do_next()
    {
        var report = Path.Combine(folder.FullName, "report");
        var file = Save("night.csv", Long(Paths(1000, 8, seed: 7)));
        var outcome = Outcome.Of("estimate --values losses --var 0.9 --rmse 0.01", [file, "--out", report]);
        Assert.Equal(0, outcome.Code);
        Assert.All([outcome.Out, File.ReadAllText(Path.Combine(report, "report.html"))], text =>
            Assert.Matches(@"(?s)Uncorrected.*Bias may account for.*8,000.*1,000.*error of 0\.01 next time", text));
        var saved = outcome with { Out = File.ReadAllText(Path.Combine(report, "result.json")) };
        Assert.Equal(Estimate("--var 0.9", file).Number("value"), saved.Number("value"));
    }

    [Fact]
    public void Hostile_names_stay_text()
    {
        const string Name = "=1+<script>\u001b[2J";
        var report = Path.Combine(folder.FullName, "report");
        var text = Long(Paths(50, 4, seed: 8)).Replace("value", Name, StringComparison.Ordinal);
        var file = Save(OperatingSystem.IsWindows() ? "=1+&.csv" : $"{Name}.csv", text);
        var good = Outcome.Of("estimate --values losses", [file, "--value-column", Name, "--out", report]);
        var bad = Outcome.Estimate(Long([$"{Name},1,{Name}"]), "");
        Assert.Equal((0, 2), (good.Code, bad.Code));
        Assert.DoesNotContain('\u001b', good.Out + good.Error + bad.Error);
        Assert.All(Directory.GetFiles(report).Where(part => Path.GetExtension(part) is ".html" or ".svg"), page =>
            Assert.DoesNotMatch("<script|\u001b", File.ReadAllText(page)));
    }

    private static Outcome Estimate(string flags, params string[] files) =>
        Outcome.Of($"estimate --values losses --json {flags}", files);

    private string Save(string name, string text)
    {
        var path = Path.Combine(folder.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}
