using System.Globalization;
using System.Text.Json.Nodes;

namespace Unit.Commands;

/// <summary>The names that scripts rely on.</summary>
public class JsonTests
{
    [Fact]
    public void The_papers_run_plans_three_levels_and_lands_on_the_exact_values()
    {
        var outcome = Outcome.Of(
            "run life --method ml2r --cdf 252.7587388149 --var 0.995 --budget 5e8 " +
            "--c1 0.025 --v1 0.01 --sigma2 0.005 --seed 1 --json",
            []);
        var (json, plan) = (outcome.Json, outcome.Json["plan"]);
        Assert.Equal((10, 3, 223), ((int)plan["K"], (int)plan["R"], Math.Round((double)plan["J"] / 1e5)));
        Assert.Equal(0.995, outcome.Number("value"), 4 * outcome.Number("standardError"));
        Assert.Equal(252.7587388149, outcome.Number("value", 1), 4 * outcome.Number("standardError", 1));
        Assert.Equal(252.7587388149, outcome.Number("exact", 1), 1e-9);
        Assert.Equal(
            (1, "life", "1", 0.05),
            ((int)json["format"], (string)json["model"], (string)json["seed"], (double)json["parameters"]["rate"]));
        Assert.InRange((long)json["innerSamples"], 4.999e8, 5e8);
        AssertHas(json, "version constants estimates cost resumedInnerSamples warnings seconds goal reason levelMeans");
        AssertHas(json["constants"], "c1 growth v1 sigma2 alpha beta");
        AssertHas(plan, "method planner differences inner tau epsilon q weights cost levels");
        AssertHas(plan["levels"][2], "outer inner");
        AssertHas(json["estimates"][0], "target at value standardError biasAllowance low high exact");
    }

    [Fact]
    public void With_no_flags_it_gives_the_VaR_and_ES_of_life_by_the_tail_method()
    {
        var json = Outcome.Of("run --json", []).Json;
        Assert.Equal(["var 0.995", "es 0.995"], Targets(json));
        Assert.Equal(("life", "tail"), ((string)json["model"], (string)json["plan"]["method"]));
        AssertHas(json["plan"], "rule proposal tailCentre");
        AssertHas(json, "seed hiddenProbability");
    }

    [Fact]
    public void Targets_keep_the_order_in_which_they_were_typed() => Assert.Equal(
        ["es 0.975", "cdf -1", "var 0.995", "es 0.9", "excess 1", "exceed 1"],
        Targets(Outcome.Of(
            "run gaussian --es 97.5% --cdf -1 --var=99.5% --es 0.9 --excess 1 --exceed 1 --budget 1e4 --json", []).Json));

    [Fact]
    public void What_is_unknown_is_null()
    {
        var outcome = Outcome.Of("run gaussian --es 0.9 --budget 1 --seed -9223372036854775808 --json", []);
        Assert.All("standardError biasAllowance low high".Split(' '), field => Assert.Null(outcome.Json["estimates"][0][field]));
        Assert.Equal("-9223372036854775808", (string)outcome.Json["seed"]);
        Assert.Contains("single-scenario", outcome.Warnings);
    }

    [Theory]
    [InlineData("run gaussian --var 99.5% --set inner-sd=0.5 --rmse 0.05 --tau 1.5 --seed 1")]
    [InlineData("pilot gaussian --budget 1e5 --seed 1")]
    [InlineData("study gaussian --budget 1e3,2e3 --replications 2 --seed 1")]
    [InlineData("plan --c1 0.025 --v1 0.01 --sigma2 0.005 --rmse 1e-4")]
    [InlineData("models")]
    public void A_decimal_comma_in_the_locale_changes_nothing(string line)
    {
        string[] Printed(string culture)
        {
            CultureInfo.CurrentCulture = new(culture);
            var both = Outcome.Of(line, []).Out + Outcome.Of(line, ["--json"]).Out;
            bool IsTimed(string text) => text.EndsWith(" s.", StringComparison.Ordinal) || text.Contains("seconds");
            return [.. both.ReplaceLineEndings("\n").Split('\n').Where(text => !IsTimed(text))];
        }

        var plain = Printed("");
        Assert.True(plain.Length > 20);
        Assert.Equal(plain, Printed("fr-FR"));
        Assert.Equal(plain, Printed("de-DE"));
        Assert.Equal(",", CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator);
    }

    [Fact]
    public void Pilot_study_and_models_print_their_fields()
    {
        var pilot = Outcome.Of("pilot gaussian --var 0.9 --budget 1e6 --seed 1 --json", []).Json;
        AssertHas(pilot["measured"], "threshold density c1 c2 v1 sigma2 alpha beta");
        AssertHas(pilot["levels"][0], "inner mean antitheticVariance standardVariance kurtosis cost");

        var study = Outcome.Of(
            "study gaussian --var 0.9 --method nested,tail --budget 1e5 --replications 3 --seed 1 --json", []).Json;
        Assert.Equal(["var", "cdf"], study["rows"][1]["scores"].AsArray().Select(score => (string)score["target"]));
        AssertHas(study["rows"][1]["scores"][0], "reference rmse rmseLow rmseHigh bias coverage halfWidth efficiency");

        var put = Outcome.Of("models put --var 0.99 --json", []).Json["models"][0];
        Assert.Equal(1.2205340475, (double)put["exact"][0]["value"], 1e-9);
    }

    private static IEnumerable<string> Targets(JsonNode json) =>
        json["estimates"].AsArray().Select(one => $"{one["target"]} {one["at"]}");

    private static void AssertHas(JsonNode json, string fields) =>
        Assert.Empty(fields.Split(' ').Except(json.AsObject().Select(field => field.Key)));
}
