using Mlmc;
using static System.FormattableString;
using static Unit.Results.Reading;
using static Unit.Results.Simulated;

namespace Unit.Results;

/// <summary>Matrices whose columns are, or aren't, paths of one law.</summary>
public class PathLawTests
{
    [Fact]
    public void Own_funds_may_stand_beside_the_loss_that_they_make()
    {
        var losses = Simulated.Paths(40, 4, seed: 1, noise: 0.1);
        var rows = losses.Select((paths, row) => string.Join(',', paths.Select(loss => 1200 - loss).Append(paths.Average())
            .Prepend(row + 1).Select(cell => cell.ToString(System.Globalization.CultureInfo.InvariantCulture))));
        var file = $"scenario,nav_1,nav_2,nav_3,nav_4,loss\n{string.Join('\n', rows)}\n";
        var outcome = Outcome.Of("estimate - --wide --values own-funds --base 1200 --excess -100 --json", [], file);
        Assert.Equal(100 + losses.Average(paths => paths.Average()), outcome.Number("value"), 1e-9);
    }

    private static readonly Dictionary<string, Func<double[], int, double[]>> Strangers = new()
    {
        ["counts the rows"] = (paths, j) => [.. paths, j],
        ["is the mean"] = (paths, _) => [.. paths, Math.Round(paths.Average(), 3)],
        ["'column1' is the mean"] = (paths, _) => [paths.Average(), .. paths],
        ["or the sum"] = (paths, _) => [.. paths, paths.Sum()],
        ["'column5' doesn't follow"] = (paths, _) => [.. paths, (paths.Max() - paths.Min()) / 40],
        ["'column2' doesn't follow"] = (paths, _) => [paths.Average(), (paths.Max() - paths.Min()) / 40],
    };

    private static readonly Dictionary<string, Func<double, double, double>> Models = new()
    {
        ["additive"] = (outer, inner) => outer + inner,
        ["flat"] = (_, inner) => inner,
        ["guarantee"] = (outer, inner) => Math.Max(100.5 - (100 * Math.Exp((0.2 * outer) + (0.6 * inner))), 0),
        ["digital"] = (outer, inner) => outer + inner > 1 ? 2.5 : 0,
        ["heavy"] = (outer, inner) => outer + Math.Exp(3 * inner),
    };

    public static TheoryData<string> Causes => [.. Strangers.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void A_column_that_is_no_path_is_refused(string cause) =>
        Assert.Contains(cause, Refusal(Matrix(Paths(100, 4, seed: 1, noise: 0.3).Select(Strangers[cause])), Reading.Wide));

    [Fact]
    public void Columns_with_names_and_laws_of_their_own_are_refused() => Assert.Contains(
        "'gross' and 'net' don't follow one law",
        Refusal("gross,net\n" + Matrix(Paths(100, 2, seed: 2).Select(paths => new[] { paths[0] + 4, paths[1] })), Reading.Wide));

    [Theory]
    [InlineData("gross,net", true)]
    [InlineData("first half,second half", false)]
    [InlineData("scenario_1,scenario_2", false)]
    public void Columns_of_one_law_are_read_and_doubted_only_for_names_of_their_own(string header, bool warns) => Assert.Equal(
        warns ? ["doubtful-paths"] : [],
        Read($"{header}\n{Matrix(Paths(100, 2, seed: 2, noise: 0.3))}", Reading.Wide).Warnings.Select(one => one.Code));

    [Theory]
    [InlineData("2025,2026,2027,2028")]
    [InlineData("t1,t2,t3,t4")]
    [InlineData("2025-12-31,2026-12-31,2027-12-31,2028-12-31")]
    public void Columns_of_dates_are_refused_if_they_drift_and_else_doubted(string dates)
    {
        string Text(double drift) => $"scenario,{dates}\n" + Matrix(
            Paths(100, 4, seed: 6).Select((paths, j) => paths.Select((one, k) => one + (k * drift)).Prepend(j).ToArray()));
        Assert.Contains("Keep only the paths", Refusal(Text(0.8), Reading.Wide));
        Assert.Equal("doubtful-paths", Assert.Single(Read(Text(0), Reading.Wide).Warnings).Code);
    }

    [Fact]
    public void Factors_beside_a_loss_are_not_its_paths()
    {
        var random = new Random(7);
        var rows = Matrix(Enumerable.Range(0, 100).Select(_ => Normals(3, random)).Select(z => (double[])[.. z, z.Sum()]));
        Assert.EndsWith("--scenario-column none --value-column loss.", Refusal($"z1,z2,z3,loss\n{rows}", Reading.Wide));
        Assert.DoesNotContain("--wide", Refusal($"z1,z2,z3,loss\n{rows}"));
        Assert.Equal(3, Read($"path_1,path_2,path_3,loss\n{rows}", Reading.Wide).Paths);
    }

    [Fact]
    public void Paths_may_stand_beside_their_scenarios_own_loss() =>
        Assert.Equal(3, Read($"V1,V2,V3,loss\n{Matrix(Paths(100, 4, seed: 8, noise: 0.3))}", Reading.Wide).Paths);

    [Fact]
    public void Rows_may_be_sorted_by_a_path_but_not_by_another_quantity()
    {
        var rows = Paths(1000, 4, seed: 9).OrderBy(paths => paths[0]).ToList();
        Assert.Equal(4, Read(Matrix(rows), Reading.Wide).Paths);
        var shocked = rows.Select(paths => (double[])[paths[0] - 20, .. paths[1..]]);
        Assert.Contains("'column1' doesn't follow", Refusal(Matrix(shocked), Reading.Wide));
    }

    [Fact]
    public void A_shared_path_near_the_mean_is_not_the_mean()
    {
        var text = Matrix(Normals(100, new(10)).Select(outer => new[] { outer - 1, outer + 1, outer + 0.01 }));
        Assert.Equal("shared-noise", Assert.Single(Read(text, Reading.Wide).Warnings).Code);
    }

    [Fact]
    public void A_made_up_matrix_in_equal_steps_has_no_counter() => Assert.Equal(
        2, Read(Simulated.Wide([.. Enumerable.Range(1, 50).Select(j => new[] { j, j + 0.1 })]), Reading.Wide).Paths);

    [Theory]
    [InlineData(4, 60)]
    [InlineData(200, 1000)]
    public void A_transposed_matrix_is_refused(int paths, int scenarios)
    {
        var matrix = Paths(scenarios, paths, seed: 3, noise: 0.5);
        var text = Matrix(Enumerable.Range(0, paths).Select(k => Array.ConvertAll(matrix, row => row[k])));
        Assert.Contains("transposed", Refusal(text, Reading.Wide));
    }

    [Theory]
    [InlineData("additive", 2)]
    [InlineData("additive", 3)]
    [InlineData("guarantee", 16)]
    public void Shared_inner_numbers_keep_their_warning(string model, int paths)
    {
        var random = new Random(4);
        var inner = Normals(paths, random);
        var text = Matrix(Normals(200, random).Select(outer => Array.ConvertAll(inner, normal => Models[model](outer, normal))));
        Assert.Equal("shared-noise", Assert.Single(Read(text, Reading.Wide with { ScenarioColumn = "none" }).Warnings).Code);
    }

    [Theory]
    [InlineData("additive", 2, false)]
    [InlineData("additive", 4, true)]
    [InlineData("flat", 2, true)]
    [InlineData("guarantee", 3, false)]
    [InlineData("digital", 3, false)]
    [InlineData("digital", 8, false)]
    [InlineData("heavy", 6, true)]
    public void Sound_matrices_are_seldom_refused(string model, int paths, bool antithetic)
    {
        const int Files = 300;
        const double Expected = Files * 1.5e-4;
        var random = new Random(5);
        double[] Scenario(double outer) =>
        [
            .. Normals(paths, random).SelectMany(inner => antithetic ? new[] { inner, -inner } : [inner]).Take(paths)
                .Select(inner => Models[model](outer, inner)),
        ];
        var refusals = Enumerable.Range(0, Files).Count(_ =>
            Record.Exception(() => Read(Matrix(Normals(100, random).Select(Scenario)), Reading.Wide)) is InvalidInputException);
        Assert.InRange(refusals, 0, Expected + (4 * Math.Sqrt(Expected)));
    }

    private static string Matrix(IEnumerable<double[]> rows) =>
        string.Concat(rows.Select(row => string.Join(',', row.Select(value => Invariant($"{value}"))) + "\n"));
}
