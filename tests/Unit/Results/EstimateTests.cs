using static Unit.Outcome;
using static Unit.Results.Simulated;

namespace Unit.Results;

/// <summary>mlmc estimate on one file.</summary>
public sealed class EstimateTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(6)]
    [InlineData(7)]
    [InlineData(16)]
    public void Corrected_and_plain_values_match_a_brute_force_computation(int paths)
    {
        var scenarios = Paths(1000, paths, seed: 1);
        var outcome = Estimate(Long(scenarios), "--var 0.9 --es 0.9 --exceed 1");
        AssertMeasures(scenarios, 0.9, outcome);

        var terms = scenarios.Select(one => Corrected([one]).Sum(term => term.Loss > 1 ? term.Weight : 0)).ToArray();
        Assert.Equal(terms.Average(), outcome.Number("value", 2), 1e-12);
        var deviation = MathNet.Numerics.Statistics.Statistics.StandardDeviation(terms);
        Assert.Equal(deviation / Math.Sqrt(terms.Length), outcome.Number("standardError", 2), 1e-12);
    }

    [Theory]
    [InlineData(true, 0.995)]
    [InlineData(false, 0.3)]
    public void A_file_too_large_to_keep_every_mean_still_has_exact_quantiles(bool sorted, double level)
    {
        var scenarios = Paths(66_000, 2, seed: 2, noise: 0.5);
        scenarios = sorted ? [.. scenarios.OrderBy(paths => paths.Sum())] : scenarios;
        string[] rows = [.. Rows(scenarios)];
        if (!sorted)
            new Random(3).Shuffle(rows);
        AssertMeasures(scenarios, level, Estimate(Long(rows), FormattableString.Invariant($"--var {level} --es {level}")));
    }

    [Fact]
    public void Names_of_several_series_are_told_apart_in_any_order()
    {
        string[] names = ["4294967303", "999999999", "1.5", "1.05", .. Enumerable.Range(1, 3000).Select(j => $"{j}024")];
        string[] rows = [.. names.SelectMany(name => new[] { $"{name},1,5", $"{name},2,6", $"s{name},2,7", $"s{name},1,8" })];
        new Random(1).Shuffle(rows);
        Assert.Equal(2, (int)Estimate(Long(rows), $"--scenarios {2 * names.Length}").Json["files"][0]["paths"]);
    }

    [Fact]
    public void Every_layout_gives_the_same_estimates()
    {
        var scenarios = Paths(200, 4, seed: 4);
        double[][] Mapped(Func<double[], IEnumerable<double>> map) => [.. scenarios.Select(paths => map(paths).ToArray())];
        Outcome[] outcomes =
        [
            Estimate(Long(scenarios), "--var 0.8 --path-column none"),
            Estimate(Wide(scenarios), "--var 0.8 --wide --scenarios 200"),
            Estimate(Long(Mapped(paths => paths.Chunk(2).Select(pair => pair.Average()))), "--var 0.8 --paths-per-value 2"),
            Of("estimate - --values own-funds --base 100 --discount 0.5 --var 0.8 --json", [],
                Long(Mapped(paths => paths.Select(loss => (100 - loss) / 0.5)))),
        ];
        Assert.All(outcomes, outcome =>
        {
            Assert.Equal(Measures(Corrected(scenarios), 0.8).Var, outcome.Number("value"), 1e-12);
            Assert.Equal(800, (long)outcome.Json["innerSamples"]);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Antithetic_neighbours_stay_together(int firstPath)
    {
        // Each pair's noise cancels, so only a split pair could move the estimate off the losses' own quantile.
        var random = new Random(5);
        var losses = Normals(500, random);
        double[][] scenarios =
            [.. losses.Select(loss => Normals(3, random).SelectMany(noise => new[] { loss + noise, loss - noise }).ToArray())];
        string[] rows = [.. Rows(scenarios, firstPath)];
        random.Shuffle(rows);
        var outcome = Estimate(Long(rows), "--var 0.9 --exceed 1");
        Assert.Equal(losses.Order().ElementAt(449), outcome.Number("value"), 1e-12);
        Assert.Equal(losses.Count(loss => loss > 1) / 500.0, outcome.Number("value", 1), 1e-12);
        Assert.DoesNotContain("shared-noise", outcome.Warnings);
    }

    [Fact]
    public void Shared_inner_numbers_warn_and_independent_ones_do_not()
    {
        var random = new Random(6);
        var (losses, noise) = (Normals(1000, random), Normals(16, random));
        double[][] shared = [.. losses.Select(loss => Array.ConvertAll(noise, normal => loss + normal))];
        var outcome = Estimate(Long(shared), "--var 0.9");
        Assert.Contains("shared-noise", outcome.Warnings);

        // The set's error is 1 / √16, and eight pairs of paths know it to 27%.
        Assert.Equal(0.25, outcome.Number("setError"), 3 * 0.27 * 0.25);
        Assert.InRange(Var90, outcome.Number("low"), outcome.Number("high"));
        Assert.Empty(Estimate(Long(Around(losses, 16, random)), "--var 0.9").Warnings);
    }

    [Theory]
    [InlineData(10, "0.9", 9, 10)]
    [InlineData(100, "0.07", 7, 54)]
    public void One_value_a_scenario_gives_the_order_statistic_and_a_warning(int count, string level, double var, double es)
    {
        double[][] losses = [.. Enumerable.Range(1, count).Select(loss => new double[] { loss })];
        var outcome = Estimate(Long(losses), $"--var {level} --es {level} --rmse 1");
        Assert.Equal((var, var), (outcome.Number("value"), outcome.Number("plain")));
        Assert.Equal(es, outcome.Number("value", 1), 1e-12);
        Assert.Contains("bias-unchecked", outcome.Warnings);
        Assert.Null(outcome.Json["nextPlan"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Expected_shortfall_takes_only_its_share_of_a_tie(int paths)
    {
        double[] losses = [1, 2, 3, 4, 5, 7, 7, 7, 7, 12];
        var outcome = Estimate(Long([.. losses.Select(loss => Enumerable.Repeat(loss, paths).ToArray())]), "--var 0.8 --es 0.8");
        Assert.Equal(7, outcome.Number("value"));
        Assert.Equal(9.5, outcome.Number("value", 1), 1e-12);
    }

    [Theory]
    [InlineData("1,1,5")]
    [InlineData("1,1,5 1,2,6")]
    [InlineData("1,1,0 1,2,0 2,1,0 2,2,0")]
    [InlineData("1,1,1e100 1,2,-1e100 2,1,1e-300 2,2,0")]
    public void A_degenerate_file_gives_a_result_with_a_warning(string rows) =>
        Assert.NotEmpty(Estimate(Long(rows.Split(' ')), "--var 0.9 --es 0.9 --cdf 0 --rmse 0.1").Warnings);

    [Theory]
    [InlineData(",scenario,path,value\n0,0,0,1.5\n1,0,1,2.5\n2,1,0,3.5\n3,1,1,4.5\n")]
    [InlineData("scenario,value\n1,1.5D+00\n1,0.25d+01\n2,35.0D-01\n2,4.5\n")]
    [InlineData("scenario,value\n--------,-----\n1,1.5\n1,2.5\n2,3.5\n2,4.5\n")]
    [InlineData(" scenario | value\n----------+-------\n 1 | 1.5\n 1 | 2.5\n 2 | 3.5\n 2 | 4.5\n")]
    [InlineData("| scenario | value |\n|:--|--:|\n| 1 | 1.5 |\n| 1 | 2.5 |\n| 2 | 3.5 |\n| 2 | 4.5 |\n")]
    public void The_output_of_pandas_Fortran_and_SQL_is_read(string text) =>
        Assert.Equal(3, Estimate(text, "--excess 0").Number("value"), 1e-12);

    [Fact]
    public void Stratified_paths_get_the_uncorrected_value_when_the_user_says_so()
    {
        var random = new Random(7);
        var losses = Normals(5000, random);
        double Stratum(int k) => 2 * MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (k + random.NextDouble()) / 32);
        double[] Paths(double loss) => [.. Enumerable.Range(0, 32).OrderBy(_ => random.Next()).Select(k => loss + Stratum(k))];
        var text = Long([.. losses.Select(Paths)]);
        var (told, untold) = (Estimate(text, "--var 0.9 --dependent-paths"), Estimate(text, "--var 0.9"));
        Assert.Equal(untold.Number("plain"), told.Number("value"), 1e-12);
        Assert.Equal(["bias-unchecked"], told.Warnings);
        Assert.Equal(160_000, told.InnerSamples);
        Assert.Contains("--dependent-paths", (string)untold.Json["reason"], StringComparison.Ordinal);
    }

    private static IEnumerable<(double Loss, double Weight)> Corrected(double[][] scenarios) =>
        Plain(scenarios).Concat(Difference(scenarios, 1));

    private static void AssertMeasures(double[][] scenarios, double level, Outcome outcome)
    {
        foreach (var (field, terms) in new[] { ("value", Corrected(scenarios)), ("plain", Plain(scenarios)) })
        {
            var (var, es) = Measures(terms, level);
            Assert.Equal(var, outcome.Number(field), 1e-12);
            Assert.Equal(es, outcome.Number(field, 1), 1e-9);
        }
    }
}
