using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Capital;

/// <summary>
/// Stand-alone figures of models and of results files. The lines have the deviations 3 and 4, so the total has 5.
/// </summary>
public sealed class StandaloneTests : Scratch
{
    private static readonly Target Var = Target.ValueAtRisk(0.95).WithStandalone();

    private static readonly double Z = Normal.InvCDF(0, 1, 0.95);

    private static readonly NestedModel Lines = NestedModel.CreateMany(
        draw => (A: 3 * draw.Normal(), B: 4 * draw.Normal()), (x, draw) => [x.A + draw.Normal(), x.B], ["a", "b"]);

    [Fact]
    public void A_run_gives_each_line_and_the_benefit_and_is_refined_whole()
    {
        var result = Lines.Estimate([Var, Target.Exceedance(9)], Goal.Budget(4e5), seed: 1);
        Assert.InRange(result.Cost, 3e5, 4e5);
        Assert.Empty(result.Estimates[1].Standalone);
        var refined = Lines.Refine(result, Goal.Budget(2e6));
        Assert.InRange(refined.Cost, 1.5e6, 2e6);
        foreach (var estimate in new[] { result.Estimates[0], refined.Estimates[0] })
        {
            Assert.Equal(["a", "b"], estimate.Standalone.Select(one => one.Name));
            ComparisonTests.AssertHolds(estimate.Standalone[0], 3 * Z, share: 0.03);
            ComparisonTests.AssertHolds(estimate.Standalone[1], 4 * Z, share: 0.03);
            ComparisonTests.AssertHolds(estimate.Diversification, 2 * Z, share: 0.08);
            Assert.Equal(estimate.Standalone.Sum(one => one.Value) - estimate.Value, estimate.Diversification.Value, 1e-9);
        }
    }

    [Fact]
    public void A_job_keeps_the_lines_too()
    {
        var first = Lines.Estimate(Var, Goal.Rmse(0.1), seed: 2, new() { Job = Dir });
        var again = Lines.Estimate(Var, Goal.Rmse(0.1), options: new() { Job = Dir });
        Assert.Equal(first, again);
        Assert.Equal(again.InnerSamples, again.ResumedInnerSamples);
    }

    [Fact]
    public void A_job_takes_more_targets_and_a_looser_goal_after_an_undo()
    {
        Result Run(double share, params Target[] more) =>
            Lines.Estimate([Var, .. more], Goal.RelativeRmse(share), seed: 2, new() { Job = Dir });
        Run(0.01);
        Run(0.003);
        Assert.Equal(0, Mlmc("undo", Dir).Code);
        var result = Run(0.006, Target.ExpectedShortfall(0.95).WithStandalone());
        ComparisonTests.AssertHolds(result.Estimates[1].Standalone[1], 4 * Normal.PDF(0, 1, Z) / 0.05, share: 0.03);
    }

    [Fact]
    public void What_has_no_standalone_figures_is_refused()
    {
        Mlmc("run life --standalone").AssertFails(2, "--standalone", "two or more outputs");
        Mlmc("run insurer --standalone --budget 5e4").AssertFails(2, "at least 60000");
        Mlmc("run insurer --standalone --exceed 1").AssertFails(2, "needs --var or --es");
        Assert.Throws<InvalidInputException>(() => Lines.Estimate(Target.Cdf(0).WithStandalone()));
        Assert.Throws<InvalidInputException>(() => Lines.Pilot(Var));
        Outcome.Estimate("scenario,value\n1,1\n2,2\n", "--standalone").AssertFails(2, "--output-columns");
    }

    [Fact]
    public void Own_funds_with_a_base_for_each_line_give_what_the_losses_do()
    {
        var losses = Estimate(loss => loss, "--values losses --output-columns a,b --standalone --json").Json["estimates"][0];
        var funds =
            Estimate(loss => 100 - loss, "--values own-funds --base B=100,a=100 --output-columns a,b --standalone --json");
        foreach (var (field, exact) in new[] { ("standalone", new[] { 3 * Z, 4 * Z }), ("contributions", [1.8 * Z, 3.2 * Z]) })
        {
            foreach (var (at, line) in losses[field].AsArray().Index())
            {
                Assert.InRange(Math.Abs((double)line["value"] - exact[at]), 0, (double)line["high"] - (double)line["low"]);
                Assert.Equal((double)line["value"], (double)funds.Json["estimates"][0][field][at]["value"], 1e-6);
            }
        }

        // The lines and the total err together, so the benefit is known better than their errors' sum says.
        var (benefit, apart) = (losses["diversification"], losses["standalone"].AsArray().Append(losses));
        Assert.InRange(Math.Abs((double)benefit["value"] - (2 * Z)), 0, 4 * (double)benefit["standardError"]);
        Assert.True(Math.Pow((double)benefit["standardError"], 2) < apart.Sum(one => Math.Pow((double)one["standardError"], 2)));
    }

    [Fact]
    public void One_base_for_all_lines_gives_no_shares_and_says_what_is_needed()
    {
        const string Flags = "--values own-funds --base 200 --output-columns a,b";
        var text = Estimate(loss => 100 - loss, $"{Flags} --out {Dir}").Out;
        Assert.DoesNotContain("Share", text);
        Assert.Contains("--base a=X,b=X", text);
        Assert.DoesNotContain("largest contribution", File.ReadAllText(Path.Combine(Dir, "report.html")));
        Estimate(loss => loss, $"{Flags} --standalone").AssertFails(2, "one for each output");
        Estimate(loss => loss, "--values own-funds --base a=1,c=2 --output-columns a,b")
            .AssertFails(2, "each of these columns once");
    }

    [Fact]
    public void An_exact_contribution_is_rounded_like_its_total()
    {
        var model = NestedModel.CreateMany(draw => draw.Normal(), (x, draw) => [x + draw.Normal(), 451.294], ["risk", "fixed"]);
        Report.Of(model.Estimate(Target.ValueAtRisk(0.95), Goal.Rmse(0.05), seed: 3)).WriteTo(Dir);
        Assert.Matches(@"that of fixed, at 451\.29\d?\d?\.", File.ReadAllText(Path.Combine(Dir, "report.html")));
    }

    private static Outcome Estimate(Func<double, double> valueOf, string flags)
    {
        var random = new Random(1);
        double Draw(double deviation) => Normal.Sample(random, 0, deviation);
        var rows = from scenario in Enumerable.Range(1, 4000)
                   let x = (A: Draw(3), B: Draw(4))
                   from path in Enumerable.Range(1, 4)
                   select ToyTable.Line($"{scenario}", [path, valueOf(x.A + Draw(1)), valueOf(x.B)]);
        return Outcome.Of($"estimate - --var 0.95 {flags}", [], "scenario,path,a,b\n" + string.Concat(rows));
    }
}
