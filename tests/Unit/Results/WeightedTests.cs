using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Methods.Files;
using Mlmc.Results;
using static System.FormattableString;
using static Unit.Results.Simulated;

namespace Unit.Results;

/// <summary>Weighted scenarios, where the loss is standard normal.</summary>
public sealed class WeightedTests
{
    private static readonly double Var99 = Normal.InvCDF(0, 1, 0.99);

    private static readonly (Target Target, double Exact)[] Known =
    [
        (Target.ValueAtRisk(0.99), Var99),
        (Target.ExpectedShortfall(0.99), Normal.PDF(0, 1, Var99) / 0.01),
        (Target.Exceedance(2), Normal.CDF(0, 1, -2)),
        (Target.Cdf(2), Normal.CDF(0, 1, 2)),
        (Target.Excess(2), Normal.PDF(0, 1, 2) - (2 * Normal.CDF(0, 1, -2))),
        (Target.Expectation(loss => loss * loss), 1),
        (Target.ValueAtRisk(0.1), -Var90),
    ];

    private static readonly Target[] Targets = [.. Known.Select(one => one.Target)];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_target_is_within_four_errors_of_the_law(int levels)
    {
        var random = new Random(levels);
        var files = Enumerable.Range(0, levels).Select(level => Read(Mixture(10_000 >> level, 8 << level, random)));
        var result = ResultsFile.Estimate(files, Targets);
        Assert.Empty(result.Warnings);
        Assert.All(result.Estimates.Zip(Known, (found, known) => (found, known.Exact)), pair => Assert.InRange(
            Math.Abs(pair.found.Value - pair.Exact), 0, (4 * pair.found.StandardError.Value) + pair.found.BiasAllowance.Value));

        // The means of the top level's K paths have the variance 1 + s² / K.
        var (first, deviation) = (result.Estimates[0], Math.Sqrt(1 + (0.25 / result.Plan.Levels[^1].Inner)));
        Assert.Equal(Var99 * deviation, first.Plain.Value, 4 * first.StandardError.Value * Math.Sqrt(levels));
    }

    [Theory]
    [InlineData(2000, 7, 0.99)]
    [InlineData(66_000, 2, 0.999)]
    [InlineData(66_000, 2, 0.2)]
    public void Values_match_a_brute_force_computation(int count, int paths, double level)
    {
        var (scenarios, weights) = Mixture(count, paths, new(3));
        var found = ResultsFile.Estimate(
            [Read((scenarios, weights))], [Target.ValueAtRisk(level), Target.ExpectedShortfall(level)]).Estimates;
        var total = weights.Sum();
        IEnumerable<(double, double)> Weighted(Func<double[][], IEnumerable<(double Loss, double Weight)>> terms) =>
            scenarios.SelectMany((one, j) => terms([one]).Select(term => (term.Loss, term.Weight * weights[j] / total)));
        var (plain, corrected) = (Measures(Weighted(Plain), level), Measures(Weighted(Richardson), level));
        Assert.Equal(
            [corrected.Var, corrected.Es, plain.Var, plain.Es],
            [found[0].Value, found[1].Value, found[0].Plain.Value, found[1].Plain.Value],
            (double one, double other) => Math.Abs(one - other) < 1e-9);
    }

    [Fact]
    public void Equal_weights_give_the_unweighted_result()
    {
        var text = Text(Paths(500, 4, seed: 4), [.. Enumerable.Repeat(0.3, 500)]);
        var (with, without) = (Reading.Wide with { WeightColumn = "w" }, Reading.Wide);
        Assert.Equal(
            ResultsFile.Estimate([Read(text, without)], Targets, 0.1), ResultsFile.Estimate([Read(text, with)], Targets, 0.1));
    }

    [Fact]
    public void Nearly_equal_weights_give_nearly_the_unweighted_values_and_errors()
    {
        var text = Text(Paths(3001, 4, seed: 5), [1 + 1e-9, .. Enumerable.Repeat(1.0, 3000)]);
        double[] Figures(ResultsFormat format) => [.. ResultsFile.Estimate([Read(text, format)], Targets).Estimates
            .SelectMany(one => new[] { one.Value, one.Plain.Value, one.StandardError.Value, one.BiasAllowance.Value })];
        Assert.Equal(
            Figures(Reading.Wide with { IgnoreColumns = ["w"] }), Figures(Reading.Wide with { WeightColumn = "w" }),
            (one, other) => Math.Abs(one - other) < 1e-8);
    }

    // The weights add up to 6,000, so each level is reached exactly.
    [Fact]
    public void Whole_weights_give_the_quantiles_of_repeated_scenarios()
    {
        var scenarios = Paths(3000, 2, seed: 6);
        double[][] repeated = [.. scenarios.SelectMany((paths, j) => Enumerable.Repeat(paths, 1 + (j % 3)))];
        Target[] targets = [.. Enumerable.Range(1, 19).Select(step => Target.ValueAtRisk(step / 20.0))];

        // In a file, scenarios that repeat would be found to share their paths.
        IEnumerable<(double, double?)> Values(double[][] rows, Func<int, double> weight)
        {
            ExternalSample sample = new("runs", 2, new([.. rows.Select(row => row[0])], [.. rows.Select(row => row[1])], 0.5), [])
            {
                Weights = [.. rows.Select((_, j) => weight(j) / repeated.Length)],
            };
            return Estimator.Read([sample], [.. targets], null, 0).OrThrow().Estimates.Select(one => (one.Value, one.Plain));
        }

        Assert.Equal(Values(repeated, _ => 1), Values(scenarios, j => 1 + (j % 3)));
    }

    // The deviation of n values is known to 1 / √(2n), which is 5% here.
    [Fact]
    public void The_standard_error_is_the_spread_between_files()
    {
        var random = new Random(7);
        var results = Enumerable.Range(0, 200)
            .Select(_ => ResultsFile.Estimate([Read(Mixture(400, 2, random))], [Target.Exceedance(1)])).ToArray();
        var claimed = results.Select(result => result.StandardError.Value).RootMeanSquare();
        Assert.Equal(1, results.Select(result => result.Value).StandardDeviation() / claimed, 4 * 0.05);
    }

    // Thousands of bounded weights leave Student's quantile within 2% of the normal one.
    [Fact]
    public void With_bounded_weights_an_interval_reaches_two_errors()
    {
        var found = ResultsFile.Estimate([Read(Mixture(5000, 2, new(15), noise: 0))], Targets[1..2]).Estimates[0];
        Assert.Equal(1.96, (found.Value - found.Low) / found.StandardError.Value, 0.04);
    }

    [Fact]
    public void Weights_with_a_heavy_tail_add_to_the_error()
    {
        var (scenarios, weights) = Mixture(5000, 1, new(16), shift: 2.5, unshifted: 0, noise: 0);
        var found = ResultsFile.Estimate([Read((scenarios, weights))], [Target.Exceedance(2)]).Estimates[0];
        var total = weights.Sum();
        var seen = scenarios.Zip(weights, (paths, weight) =>
            Math.Pow(weight / total * ((paths[0] > 2 ? 1 : 0) - found.Value), 2) / (1 - (weight / total))).Sum();
        Assert.InRange(found.StandardError.Value / Math.Sqrt(seen), 1.05, 10);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(300, true)]
    public void A_tail_is_resolved_by_its_effective_number_of_scenarios(double heavy, bool warns)
    {
        // 100 scenarios exceed the threshold. With one of weight 300 they count as 399² / (300² + 99), which is 1.8.
        double[][] scenarios = [.. Enumerable.Range(0, 1000).Select(j => new[] { j + 0.25, j + 0.25 })];
        double[] weights = [.. Enumerable.Repeat(1000.0, 900), heavy, .. Enumerable.Repeat(1.0, 99)];
        var result = ResultsFile.Estimate([Read((scenarios, weights))], [Target.Exceedance(900)]);
        Assert.Equal((heavy + 99) / weights.Sum(), result.Value, 1e-15);
        Assert.Equal(warns, result.Warnings.Any(warning => warning.Code == "tail-unresolved"));
    }

    [Fact]
    public void A_cap_at_the_quantile_warns_and_stays_inside_the_interval()
    {
        var random = new Random(13);
        var (losses, weights) = Mixture(5000, 1, random, noise: 0);
        var scenarios = Around(losses.Select(loss => Math.Min(loss[0], 2)), 16, random, 0.2);
        var result = ResultsFile.Estimate([Read((scenarios, weights))], Targets[..1]);
        Assert.Contains(result.Warnings, warning => warning.Code == "atom");
        Assert.InRange(2, result.Low, result.High);
    }

    // Richardson's rule gives each half of the heavy scenario a large negative mass. The errors are at most 0.9 / √count.
    [Theory]
    [InlineData(5000)]
    [InlineData(70_000)]
    public void One_heavy_scenario_in_the_body_makes_no_false_quantile(int count)
    {
        var (scenarios, weights) = Mixture(count, 2, new(14), noise: 0.01);
        var body = scenarios.Index().Where(one => one.Item[0] > 1).Select(one => one.Index).ToArray();
        var heavy = weights.Sum() - body.Sum(j => weights[j]);
        var file = Read(([[-0.5, 0.5], .. body.Select(j => scenarios[j])], [heavy, .. body.Select(j => weights[j])]));
        Assert.All(
            ResultsFile.Estimate([file], Targets[..2]).Estimates.Index(),
            found => Assert.Equal(Known[found.Index].Exact, found.Item.Value, 4 * 0.9 / Math.Sqrt(count)));
    }

    [Fact]
    public void A_proposal_that_abandons_the_body_warns()
    {
        var result = ResultsFile.Estimate([Read(Mixture(1000, 2, new(8), shift: 4, unshifted: 0))], Targets);
        Assert.Contains(result.Warnings, warning => warning.Code == "uneven-weights");
    }

    [Theory]
    [InlineData("1,1,2.5\n2,1e-300,3.5\n")]
    [InlineData("1,1,2.5\n1,1,2.5\n2,3,2.5\n2,3,2.5\n")]
    [InlineData("1,1,1e100\n1,1,-1e100\n2,3,1e100\n2,3,5e99\n3,1e-200,0\n3,1e-200,1\n")]
    [InlineData("1,0,2.5\n2,3,3.5\n")]
    public void A_degenerate_file_warns_and_does_not_fail(string rows) => Assert.Contains(
        "tail-unresolved",
        Outcome.Estimate($"scenario,w,value\n{rows}", "--weight-column w --var 0.9 --es 0.9 --exceed 3 --rmse 1%").Warnings);

    // A standard error rests on a width of the tail, which each of the two runs knows to about 7%: 10% together.
    [Fact]
    public void The_next_plan_reaches_its_error_with_the_same_proposal()
    {
        var random = new Random(9);
        var plan = ResultsFile.Estimate([Read(Mixture(5000, 8, random))], Targets[..1], rmse: 0.02).NextPlan;
        var next = plan.Levels.Select(level => Read(Mixture((int)level.Outer, (int)level.Inner, random)));
        Assert.InRange(ResultsFile.Estimate(next, Targets[..1]).Estimates[0].Error, 0.02 / 2, 0.02 * (1 + (3 * 0.1)));
    }

    [Theory]
    [InlineData("--ignore-columns w")]
    [InlineData("--weight-column w")]
    public void A_relative_error_is_a_share_of_the_first_value(string flag)
    {
        var (scenarios, weights) = Mixture(2000, 8, new(10));
        Outcome With(string error) => Outcome.Estimate(Text(scenarios, weights), $"--wide --var 0.1 {flag} --rmse {error}");
        var relative = With("0.5%");
        var absolute = With(Invariant($"{0.005 * Math.Abs(relative.Number("value"))}"));
        Assert.Equal(absolute.Json["nextPlan"].ToJsonString(), relative.Json["nextPlan"].ToJsonString());
        With("0%").AssertFails(2, "--rmse", "above 0");
        With("half%").AssertFails(2, "--rmse", "0.5%");
    }

    [Theory]
    [InlineData(12, false)]
    [InlineData(11, true)]
    public void Levels_may_share_their_strata_but_not_their_scenarios(int upperSeed, bool warns)
    {
        ResultsFile Level(int seed, int paths)
        {
            var losses = Normals(400, new(seed)).Select((normal, j) => j < 200 ? -Math.Abs(normal) : Math.Abs(normal));
            return Read((Around(losses, paths, new(paths), 0.5), [.. Enumerable.Range(0, 400).Select(j => j < 200 ? 9.0 : 1)]));
        }

        var result = ResultsFile.Estimate([Level(11, 4), Level(upperSeed, 8)], Targets[..1]);
        Assert.Equal(warns, result.Warnings.Any(warning => warning.Code == "shared-scenarios"));
    }

    [Fact]
    public void Weights_wait_for_the_decimal_mark() => Assert.Equal(
        [2 / 8.0, 1.5 / 8, 4.5 / 8],
        Reading.Read("scenario;w;value\n1;2;1\n2;1,500;2\n3;4,5;3\n", Reading.Long with { WeightColumn = "w" }).Weights);

    private static IEnumerable<(double Loss, double Weight)> Richardson(double[][] scenarios) =>
        Plain(scenarios).Concat(Difference(scenarios, 1));

    /// <summary>Scenarios from a shifted normal law, mixed with the loss's own.</summary>
    private static (double[][] Scenarios, double[] Weights) Mixture(
        int count, int paths, Random random, double shift = 2, double unshifted = 0.3, double noise = 0.5)
    {
        var losses = Array.ConvertAll(Normals(count, random), normal => normal + (random.NextDouble() < unshifted ? 0 : shift));
        return (Around(losses, paths, random, noise),
            Array.ConvertAll(losses, loss => 1 / (unshifted + ((1 - unshifted) * Math.Exp(shift * (loss - (shift / 2)))))));
    }

    private static string Text(double[][] scenarios, double[] weights) =>
        $"scenario,w,{string.Join(',', scenarios[0].Select((_, k) => $"path_{k + 1}"))}\n" + string.Concat(scenarios.Select(
            (paths, j) => Invariant($"{j + 1},{weights[j]},{string.Join(',', paths.Select(one => Invariant($"{one}")))}\n")));

    private static ResultsFile Read((double[][] Scenarios, double[] Weights) file) =>
        Read(Text(file.Scenarios, file.Weights), Reading.Wide with { WeightColumn = "w" });

    private static ResultsFile Read(string text, ResultsFormat format) =>
        ResultsFile.Read(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(text)), "runs", format);
}
