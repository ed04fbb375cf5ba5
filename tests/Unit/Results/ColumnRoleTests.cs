using Mlmc;
using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Every column has a role, or stops the run.</summary>
public class ColumnRoleTests
{
    private const string Weighted = "scenario,p,value\nb,3,1\nb,3,2\na,1,5\na,1,6\nc,0,9\nc,0,9\n";

    private static readonly double[][] Losses = Simulated.Paths(100, 4, seed: 1, noise: 0.3);

    private static readonly Dictionary<string, Func<int, int, object>> Columns = new()
    {
        ["constant"] = (_, _) => "2026-12-31",
        ["empty"] = (_, _) => "",
        ["index"] = (j, k) => 7 + (4 * j) + k,
        ["copy"] = (j, k) => Losses[j][k],
        ["mean"] = (j, _) => Math.Round(Losses[j].Average(), 4),
        ["sum"] = (j, _) => (float)Losses[j].Sum(),
        ["status"] = (j, _) => j == 77 ? "FAILED" : "OK",
        ["remark"] = (j, k) => (j, k) == (99, 3) ? "rerun" : "",
        ["factor"] = (j, _) => 0.8 + (j / 97.0),
        ["counter"] = (_, k) => k,
        ["near mean"] = (j, _) => Losses[j].Average() + (j == 99 ? 0.01 : 0),
    };

    [Theory]
    [InlineData("constant", "constant")]
    [InlineData("empty", "empty")]
    [InlineData("index", "index")]
    [InlineData("copy", "total")]
    [InlineData("mean", "total")]
    [InlineData("sum", "total")]
    public void A_harmless_column_changes_nothing(string kind, string role)
    {
        var (clean, found) = (Read(Simulated.Long(Losses)), Read(With(kind)));
        AssertHalves(clean.First, clean.Second, found);
        Assert.EndsWith($"scenario: 'scenario'; {role}: 'weight'; value: 'value'", found.Description, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("status")]
    [InlineData("remark")]
    [InlineData("factor")]
    [InlineData("counter")]
    [InlineData("near mean")]
    public void Any_other_column_stops_the_run_until_it_is_ignored(string kind)
    {
        Assert.Matches("'weight'.* has no role.*--ignore-columns weight.$", Refusal(With(kind)));
        Assert.Equal(Read(Simulated.Long(Losses)).First, Read(With(kind), Long with { IgnoreColumns = ["Weight"] }).First);
    }

    [Theory]
    [InlineData("mean last")]
    [InlineData("mean first")]
    [InlineData("sum")]
    [InlineData("counter")]
    public void A_matrix_with_no_header_may_end_in_a_total_or_a_counter(string kind)
    {
        var rows = Losses.Select((paths, j) => kind switch
        {
            "mean last" => [.. paths, Math.Round(paths.Average(), 3)],
            "mean first" => [paths.Average(), .. paths],
            "sum" => [.. paths, paths.Sum()],
            _ => (double[])[.. paths, j],
        });
        Assert.Equal(Read(Simulated.Long(Losses)).First, Read(Matrix(rows), Wide).First);
    }

    [Fact]
    public void Paths_with_no_noise_are_not_each_others_mean() =>
        Assert.Equal(4, Read(Matrix(Losses.Select(paths => Enumerable.Repeat(paths[0], 4).ToArray())), Wide).Paths);

    [Fact]
    public void A_mean_that_disagrees_with_its_paths_has_no_role() =>
        Assert.Contains("'Mean', which holds", Refusal("scenario,p1,p2,Mean\n1,1.25,2.75,2.00\n2,3.25,4.75,4.25\n", Wide));

    [Theory]
    [InlineData(4, 60)]
    [InlineData(200, 1000)]
    public void A_transposed_matrix_is_refused(int paths, int scenarios)
    {
        var matrix = Simulated.Paths(scenarios, paths, seed: 3, noise: 0.5);
        var text = Matrix(Enumerable.Range(0, paths).Select(k => Array.ConvertAll(matrix, row => row[k])));
        Assert.Contains("transposed", Refusal(text, Wide));
    }

    [Fact]
    public void Shared_inner_numbers_are_not_taken_for_a_transposed_matrix()
    {
        var inner = Simulated.Normals(16, new(4));
        var matrix = Matrix(Losses.Select(paths => Array.ConvertAll(inner, normal => paths[0] + normal)));
        Assert.NotNull(Read(matrix, Wide).SharedPaths);
    }

    [Theory]
    [InlineData(2, false, 0)]
    [InlineData(4, true, 0)]
    [InlineData(6, true, 1)]
    public void Sound_matrices_are_seldom_refused(int paths, bool antithetic, double signal)
    {
        const int Files = 300;
        const double Expected = Files * 5e-5;
        var random = new Random(5);
        double[] Scenario(double outer) =>
        [
            .. Simulated.Normals(paths, random).SelectMany(inner => antithetic ? new[] { inner, -inner } : [inner]).Take(paths)
                .Select(inner => (signal * outer) + Math.Exp(3 * inner)),
        ];
        var refusals = Enumerable.Range(0, Files).Count(_ =>
            Record.Exception(() => Read(Matrix(Simulated.Normals(100, random).Select(Scenario)), Wide)) is InvalidInputException);
        Assert.InRange(refusals, 0, Expected + (4 * Math.Sqrt(Expected)));
    }

    [Fact]
    public void A_label_that_is_printed_once_for_its_rows_selects_none_in_silence() => Assert.Contains(
        "row 3, scenario '1': 'risk' has no label",
        Refusal("scenario,risk,value\n1,All,5\n1,,6\n1,FX,2\n1,,3\n2,All,7\n2,,8\n", Long with { Where = [("risk", "All")] }));

    [Fact]
    public void Conditions_on_one_column_are_alternatives_and_numbers_match_by_value()
    {
        const string Text = "scenario,year,book,value\n1,1.0,A,1\n1,2.0,A,#N/A\n1,1.0,B,3\n2,1.0,C,4\n2,1.0,a.,5\n";
        Assert.Equal([1, 5], Read(Text, Long with { Where = [("Year", "1"), ("book", "A")] }).First);
        Assert.Equal([3, 4], Read(Text, Long with { Where = [("book", "B"), ("book", "C")] }).First);
    }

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
    }

    [Theory]
    [InlineData("a,-1,5\n", "p", "row 2, scenario 'a': the weight '-1' is negative")]
    [InlineData("a,inf,5\n", "p", "'inf' in 'p' isn't a number")]
    [InlineData("a,,5\n", "p", "the cell in 'p' is empty")]
    [InlineData("a,1,5\na,2,5\n", "p", "row 3, scenario 'a': the weight '2' differs")]
    [InlineData("a,0,5\nb,0,5\n", "p", "every weight in 'p' is 0")]
    [InlineData("a,1,5\n", "q", "--weight-column may name 'scenario', 'p'")]
    public void Bad_weights_are_refused(string rows, string column, string expected) =>
        Assert.Contains(expected, Refusal("scenario,p,value\n" + rows, Long with { WeightColumn = column }));

    private static string With(string kind) => "scenario,weight,value\n" + string.Concat(
        Losses.SelectMany((paths, j) => paths.Select((value, k) => Invariant($"{j + 1},{Columns[kind](j, k)},{value}\n"))));

    private static string Matrix(IEnumerable<double[]> rows) =>
        string.Concat(rows.Select(row => string.Join(',', row.Select(value => Invariant($"{value}"))) + "\n"));
}
