using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Columns beside the values: those that break a scenario down, those that weight it, and harmless ones.</summary>
public class IgnoredColumnTests
{
    private const string Weighted = "scenario,p,value\nb,3,1\na,1,5\nc,0,9\nb,3,2\na,1,6\nc,0,9\n";

    [Theory]
    [InlineData("year", "1 2")]
    [InlineData("variable", "gross net")]
    [InlineData("Bereich", "Leben Kranken")]
    [InlineData("when", "0.5 1")]
    [InlineData("part", "1 Total")]
    public void Labels_that_divide_every_scenario_are_refused(string name, string labels) =>
        Assert.Contains($"--where {name}=", Refusal(File(name, (_, k) => labels.Split(' ')[k % 2])));

    [Theory]
    [InlineData("sim", "1 2 3 4")]
    [InlineData("variable", "V1 V2 V3 V4")]
    [InlineData("type", "plain antithetic plain antithetic")]
    [InlineData("risk_neutral_path", "1 2 3 4")]
    [InlineData("antithetic", "no yes no yes")]
    [InlineData("date", "2025-12-31 2025-12-31 2025-12-31 2025-12-31")]
    [InlineData("weight", "1 1 1 1")]
    public void Harmless_labels_pass_in_silence(string name, string labels) =>
        Assert.Empty(Read(File(name, (_, k) => labels.Split(' ')[k])).Warnings);

    [Fact]
    public void Measurements_of_paths_and_of_scenarios_pass_in_silence()
    {
        var random = new Random(1);
        Assert.Empty(Read(File("status", (_, _) => random.Next(2) == 0 ? "ok" : "slow")).Warnings);
        Assert.Empty(Read(File("time", (_, _) => Invariant($"0.{random.Next(9)}"))).Warnings);
        Assert.Empty(Read(File("equity", (j, _) => Invariant($"{0.8 + (j / 97.0)}"))).Warnings);
        Assert.Empty(Read(File("default_prob", (j, _) => Invariant($"{j / 97.0}"))).Warnings);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void A_counter_with_an_unknown_name_warns_unless_its_rows_differ(double step)
    {
        var text = File("foo", (_, k) => $"{k + 1}", step);
        Assert.Contains("--path-column foo", step == 0 ? Assert.Single(Read(text).Warnings).Message : Refusal(text));
        Assert.DoesNotContain(Read(text, Long with { PathColumn = "foo" }).Warnings, one => one.Code == "doubtful-paths");
    }

    [Theory]
    [InlineData("run", "1 1 2 2", "--path-column none")]
    [InlineData("foo", "1 1 2 2", "--path-column none")]
    [InlineData("variable", "year_1 year_2 year_3 year_4", "--where variable=year_1")]
    public void Numbers_that_may_count_runs_or_years_warn(string name, string labels, string advice)
    {
        var text = File(name, (_, k) => labels.Split(' ')[k]);
        Assert.Contains(advice, Assert.Single(Read(text).Warnings).Message);
        Assert.Empty(Read(text, Long with { PathColumn = "none" }).Warnings);
    }

    [Fact]
    public void A_breakdown_of_rows_with_no_names_is_refused_with_a_total_and_else_warns()
    {
        static string Text(string label) => $",risk,p1,p2\n0,FX,1.5,2\n1,FX,9,7\n2,{label},4,3.5\n3,{label},6,8\n";
        Assert.Contains("--where risk=All", Refusal(Text("All"), Wide));
        Assert.Equal([4, 6], Read(Text("All"), Wide with { Where = [("risk", "All")] }).First);
        Assert.Contains("--where risk=FX", Assert.Single(Read(Text("Rates"), Wide).Warnings).Message);
        Assert.Empty(Read(Text("Rates") + "4,FX,5,1\n", Wide).Warnings);
    }

    [Fact]
    public void A_label_that_is_printed_once_for_its_rows_selects_none_in_silence() => Assert.Contains(
        "Write the label in every row",
        Refusal("scenario,risk,value\n1,All,5\n1,,6\n1,FX,2\n1,,3\n2,All,7\n2,,8\n", Long with { Where = [("risk", "All")] }));

    [Fact]
    public void Books_whose_path_numbers_run_on_warn()
    {
        const string Text = "scenario,book,path,value\n1,A,1,1\n1,B,2,2\n2,A,1,3\n2,B,2,4\n";
        Assert.Contains("--where book=A", Assert.Single(Read(Text).Warnings).Message);
        Assert.Empty(Read(Text, Long with { Where = [("book", "A")] }).Warnings);
    }

    [Fact]
    public void A_lone_negative_path_number_warns() =>
        Assert.Equal("doubtful-paths", Assert.Single(Read(File("path", (_, k) => Invariant($"{k - 1}"))).Warnings).Code);

    [Fact]
    public void Conditions_on_one_column_are_alternatives_and_numbers_match_by_value()
    {
        const string Text = "scenario,year,book,value\n1,1.0,A,1\n1,2.0,A,#N/A\n1,1.0,B,3\n2,1.0,C,4\n2,1.0,a.,5\n";
        Assert.Equal([1, 5], Read(Text, Long with { Where = [("Year", "1"), ("book", "A")] }).First);
        Assert.Equal([3, 4], Read(Text, Long with { Where = [("book", "B"), ("book", "C")] }).First);
    }

    [Theory]
    [InlineData("q", 1 / 820.0)]
    [InlineData("share", 100 / 820.0)]
    [InlineData("scale", 40 / 820.0)]
    [InlineData("p", 1 / 3280.0)]
    [InlineData("LR", 0.05)]
    [InlineData("IS_wgt", 7)]
    public void Weights_are_known_by_their_name_or_their_sum(string name, double unit)
    {
        var text = File(name, (j, _) => Invariant($"{(j + 1) * unit}"));
        Assert.EndsWith($"--weight-column {name}.", Assert.Single(Read(text).Warnings).Message, StringComparison.Ordinal);
        Assert.Equal(40 / 820.0, Read(text, Long with { WeightColumn = name }).Weights[^1], 1e-15);
    }

    [Fact]
    public void Logarithms_of_weights_warn_as_such() =>
        Assert.Contains("logarithms", Assert.Single(Read(File("log_weight", (j, _) => $"-{j + 1}")).Warnings).Message);

    [Fact]
    public void Weights_of_paths_warn_without_offering_the_flag() =>
        Assert.DoesNotContain("--", Assert.Single(Read(File("weight", (_, k) => $"{k + 1}")).Warnings).Message);

    [Theory]
    [InlineData(Weighted, false)]
    [InlineData("scenario;p;x;y\nb;1,500;1;2\na;0,5;5;6\nc;0;9;9\n", true)]
    public void Weights_are_scaled_and_follow_their_scenarios_and_zeros_are_left_out(string text, bool wide)
    {
        var halves = Read(text, Long with { Wide = wide, WeightColumn = "p", Scenarios = 3 });
        AssertHalves([5, 1], [6, 2], halves);
        Assert.Equal([0.25, 0.75], halves.Weights);
        Assert.Equal(2, halves.Keys.Count());
        Assert.EndsWith("of weight 0 left out: 1", halves.Description, StringComparison.Ordinal);
        Assert.Null(Read(Weighted).Weights);
    }

    [Theory]
    [InlineData("a,-1,5\n", "p", "row 2, scenario 'a': the weight '-1' is negative")]
    [InlineData("a,inf,5\n", "p", "'inf' in column 2 isn't a number")]
    [InlineData("a,,5\n", "p", "the cell in column 2 is empty")]
    [InlineData("a,1,5\na,2,5\n", "p", "row 3, scenario 'a': the weight '2' differs")]
    [InlineData("a,0,5\nb,0,5\n", "p", "every weight in column 2 is 0")]
    [InlineData("a,1,5\n", "q", "--weight-column may name 'scenario', 'p'")]
    [InlineData("a,1,5\n", "value", "serves nothing else")]
    public void Bad_weights_are_refused(string rows, string column, string expected) =>
        Assert.Contains(expected, Refusal("scenario,p,value\n" + rows, Long with { WeightColumn = column }));

    /// <summary>40 scenarios of 4 paths, with one more column. Each path is higher than the last by the step.</summary>
    private static string File(string name, Func<int, int, string> cell, double step = 0) => $"scenario,{name},value\n"
        + string.Concat(Simulated.Paths(40, 4, seed: 1).SelectMany((paths, j) =>
            paths.Select((value, k) => Invariant($"{j},{cell(j, k)},{value + (k * step)}\n"))));
}
