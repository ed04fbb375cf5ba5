using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Jobs;

namespace Unit.Capital;

/// <summary>Changes and sensitivities of models.</summary>
public sealed class ComparisonTests : Scratch
{
    private static readonly Target Var = Target.ValueAtRisk(0.99), Es = Target.ExpectedShortfall(0.99);

    private static readonly double Z = Normal.InvCDF(0, 1, 0.99);

    [Fact]
    public void A_small_change_in_any_target_is_known_far_better_than_the_figures()
    {
        static double Excess(double scale) => scale * (Normal.PDF(0, 1, 2 / scale) - (2 / scale * Normal.CDF(0, 1, -2 / scale)));
        var above = Normal.CDF(0, 1, -2 / 1.01) - Normal.CDF(0, 1, -2);
        (Target Target, double Exact)[] cases =
        [
            (Var, 0.01 * Z), (Es, Normal.PDF(0, 1, Z)), (Target.Exceedance(2), above), (Target.Cdf(2), -above),
            (Target.Cdf(-2), above), (Target.Excess(2), Excess(1.01) - Excess(1)), (Target.ValueAtRisk(0.01), -0.01 * Z),
            (Var - Target.Mean, 0.01 * Z),
        ];
        var result = Scaled(1).Compare([("wider", Scaled(1.01))], cases.Select(one => one.Target), seed: 1);

        Assert.Equal(cases.Select(one => one.Target), result.Changes.Select(one => one.Target));
        foreach (var (change, (_, exact)) in result.Changes.Zip(cases)) AssertHolds(change, exact, share: 0.25);
        Assert.True(result.Changes[0].StandardError < result.StandardError / 5);
        Assert.Contains("wider: change in VaR 99% = 0.02", result.ToString());
    }

    [Fact]
    public void Identical_versions_give_exactly_zero_and_threads_change_no_bit()
    {
        Result Run(int threads) => Scaled(1).Compare(
            [("same", Scaled(1)), ("other", Scaled(2))], [Var, Es], seed: 2, options: new() { Threads = threads });
        var result = Run(1);
        Assert.All(result.Changes[..2], change => Assert.Equal((0, 0, 0), (change.Value, change.Low, change.High)));
        Assert.Equal(result, Run(2));
    }

    [Fact]
    public void Versions_with_other_draws_and_another_tail_are_still_covered()
    {
        var other =
            ScalarModel.Create(draw => (0 * draw.Normal()) - (1.5 * draw.Normal()), (x, draw) => x + draw.Uniform() - 0.5);
        AssertHolds(Scaled(1).Compare([("other", other)], [Var], Goal.Rmse(0.02), seed: 3).Changes[0], 0.5 * Z, share: 0.1);
    }

    [Fact]
    public void A_kink_at_the_VaR_widens_the_interval_of_the_VaR_and_of_the_ES()
    {
        static Model Bent(double at) =>
            NestedModel.Create(draw => draw.Normal(), (x, draw) => Real.Min(x, at) + (0.3 * Real.Max(x - at, 0)) + draw.Normal());
        var result = Bent(Z).Compare([("lower", Bent(Z - 0.01))], [Var, Es], seed: 4);
        Assert.All(result.Changes, change => Assert.InRange(-0.007, change.Low, change.High));
        Assert.Contains(result.Warnings, warning => warning.Code == "goal-missed" && warning.Message.Contains("lower: "));
    }

    [Fact]
    public void A_rare_payoff_that_only_the_variant_has_is_in_the_change()
    {
        static Model Dam(double size) =>
            NestedModel.Create(draw => draw.Normal(), (x, draw) => x + draw.Normal() + (size * draw.Bernoulli(1e-6)));
        AssertHolds(Dam(0).Compare([("dam", Dam(1e5))], [Var], seed: 5).Changes[0], 0.1, share: 0.15);
    }

    [Fact]
    public void A_budget_is_for_the_whole_comparison()
    {
        var result = Scaled(1).Compare([("a", Scaled(1.1)), ("b", Scaled(1.2))], [Var], Goal.Budget(1e6), seed: 6);
        Assert.InRange(result.Cost, 7e5, 1e6);
        AssertHolds(result.Changes[1], 0.2 * Z, share: 0.1);
    }

    [Theory]
    [InlineData(2, 0, 9)]
    [InlineData(2, 2, 9)]
    [InlineData(2, 0, 2)]
    [InlineData(0, -1, 1)]
    public void A_derivative_is_found_inside_a_parameters_range_and_at_its_ends(double at, double least, double most)
    {
        Model At(IReadOnlyDictionary<string, double> values) => values["a"] < least || values["a"] > most
            ? throw new ArgumentOutOfRangeException(nameof(values))
            : Scaled(Math.Exp(values["a"] / 2));
        var result = Comparisons.Sensitivities(At, new Dictionary<string, double> { ["a"] = at }, ["a"], [Var], seed: 7);
        AssertHolds(Assert.Single(result.Sensitivities), Z * Math.Exp(at / 2) / 2, share: 0.1);
    }

    [Fact]
    public void The_command_gives_changes_and_sensitivities_in_JSON_and_charts()
    {
        var line = "compare life --against volatility=0.16 --against drift=0.07,reserve=900 --sensitivity reserve --var 0.995";
        var json = Mlmc($"{line} --seed 1 --json --out", Dir).Json;
        double Exact(params (string, double)[] set) =>
            BuiltInModel.Create("life", set.ToDictionary()).Exact(Target.ValueAtRisk(0.995)).Value;
        double[] exact =
            [Exact(("volatility", 0.16)) - Exact(), Exact(("drift", 0.07), ("reserve", 900)) - Exact(), Exact() / 1000];
        foreach (var (found, truth) in json["changes"].AsArray().Concat(json["sensitivities"].AsArray()).Zip(exact))
            Assert.InRange(Math.Abs((double)found["value"] - truth), 0, (double)found["high"] - (double)found["low"]);
        Assert.Equal("drift=0.07,reserve=900", (string)json["changes"][1]["variant"]);
        Assert.Contains("volatility=0.16", File.ReadAllText(Path.Combine(Dir, "changes.svg")));
        Assert.Contains("reserve +10", File.ReadAllText(Path.Combine(Dir, "sensitivities.svg")));
    }

    [Fact]
    public void Workers_are_paired_and_their_arguments_stay_secret()
    {
        var command = FakeWorker.Command();
        var outcome =
            Mlmc("compare --var 0.9 --seed 1 --json --out", Dir, "--worker", command, "--against-worker", $"{command} hunter2");
        Assert.Equal((0, 0), ((double)outcome.Json["changes"][0]["low"], (double)outcome.Json["changes"][0]["high"]));
        Assert.All(Directory.GetFiles(Dir), file => Assert.DoesNotContain("hunter2", File.ReadAllText(file)));
        Assert.DoesNotContain("hunter2", Mlmc("compare --worker engine --against", "engine --key hunter2").Error);
        Assert.DoesNotContain("hunter2", Mlmc("compare --against", "engine --key hunter2").Error);
    }

    [Theory]
    [InlineData("", "needs --against")]
    [InlineData("--against volatility", "NAME=VALUE")]
    [InlineData("--against colour=1", "--against 'colour=1'")]
    [InlineData("--against rate=0 --against rate=0", "is given twice")]
    [InlineData("--sensitivity colour", "the parameters are")]
    [InlineData("--sensitivity horizon", "can't be moved a little")]
    [InlineData("--against rate=0 --budget 1000", "--budget")]
    [InlineData("--against-worker engine", "needs the base's command")]
    [InlineData("--worker engine --sensitivity rate", "only to a built-in model")]
    public void Bad_input_names_its_flag(string flags, string part) => Mlmc($"compare {flags}").AssertFails(2, part);

    [Fact]
    public void The_value_of_information_is_the_best_decisions_regret()
    {
        var model =
            NestedModel.CreateMany(draw => draw.Normal(), (x, draw) => [0, x + 1 + draw.Normal(), -5], ["wait", "treat", "harm"]);
        var result = model.ValueOfInformation(Goal.Rmse(0.003), seed: 8);
        Assert.InRange(Normal.PDF(0, 1, 1) - Normal.CDF(0, 1, -1), result.Value - 0.012, result.Value + 0.012);
        Assert.InRange(result.High - result.Low, 0.003, 0.02);
        Assert.Contains("'treat'", result.Reason);
        Assert.Contains("Value of information", Report.Of(result).ToString());
        Assert.Throws<InvalidInputException>(() => Scaled(1).ValueOfInformation());
    }

    /// <summary>Twice the interval's reach is about four standard errors.</summary>
    internal static void AssertHolds(Figure figure, double exact, double share)
    {
        Assert.InRange(Math.Abs(figure.Value - exact), 0, figure.High - figure.Low);
        Assert.InRange((figure.High - figure.Low) / 2, 0, share * Math.Abs(exact));
    }

    private static NestedModel Scaled(double scale) =>
        NestedModel.Create(draw => scale * draw.Normal(), (x, draw) => x + draw.Normal());
}
