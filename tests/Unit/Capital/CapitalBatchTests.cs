using System.Globalization;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using Mlmc;
using Unit.Tables;

namespace Unit.Capital;

/// <summary>Batches with variants, stand-alone figures or shared paths, and their proxies.</summary>
public sealed class CapitalBatchTests : BatchScratch
{
    private static readonly Target Var = Target.ValueAtRisk(0.95), Es = Target.ExpectedShortfall(0.95);

    private static readonly double[] Set = [.. Normal.Samples(new Random(1), 0, 1).Take(100)];

    [Fact]
    public void Variants_share_their_orders_and_their_change_is_sharp()
    {
        var state = Play(
            "--es 0.95 --variants base,same,less",
            "base,same,less",
            (a, b, noise) => ToyTable.Loss(a, b) + noise is var loss ? [100 - loss, 100 - loss, 90 - loss + (0.02 * a)] : [],
            "--values own-funds --base base=100,same=100,less=90");
        var changes = state.Json["changes"].AsArray();
        Assert.All(changes.Take(2), same => Assert.Equal((0, 0), ((double)same["low"], (double)same["high"])));

        // Each variant's own interval reaches about 0.1.
        double[] less = [.. Toy.Rows.Zip(Toy.Losses, (row, loss) => loss - (0.02 * row[0]))];
        AssertHolds(changes[2], ToyTable.Exact(less, Var) - Toy.Exact(Var), reach: 0.04);
        AssertHolds(changes[3], ToyTable.Exact(less, Es) - Toy.Exact(Es), reach: 0.01);
        Assert.Equal(state.Bits, Mlmc("batch status --json", Dir).Bits);
    }

    [Fact]
    public void A_change_at_the_median_is_paired_and_the_distribution_gets_none()
    {
        var state = Play(
            Start("--var 0.5 --exceed 2 --rmse 0.05 --rounds 3 --seed 1 --json --distribution --variants p,q"),
            "p,q",
            (a, b, noise) => [ToyTable.Loss(a, b) + noise, (1.02 * ToyTable.Loss(a, b)) + noise],
            "--values losses");
        Assert.Equal([true, false], state.Json["changes"].AsArray().Select(change => (bool)change["paired"]));
        AssertHolds(state.Json["changes"][0], 0.02 * Toy.Exact(Target.ValueAtRisk(0.5)), reach: 0.02);
        Assert.Contains("isn't paired", Mlmc("batch status", Dir).Out);
    }

    [Fact]
    public void A_variant_that_contradicts_its_earlier_rounds_is_refused()
    {
        string Results(Outcome state, double sign) => "scenario,p,q\n" + string.Concat(
            ToyTable.Run(OrderOf(state))
                .SelectMany(row => row.Paths, (row, path) => ToyTable.Line(row.Name, [path, sign * path])));
        var second = Next(Results(Start($"{Settings} --variants p,q"), 1));
        var third = Next(Results(second, 1));
        Next(Results(third, -1)).AssertFails(2, "contradict the earlier rounds in the column 'q'");
        Assert.Equal(second.Bits, Mlmc("batch undo --json", Dir).Bits);
    }

    [Fact]
    public void A_proxy_finds_its_weights_and_its_categories_in_another_table()
    {
        string Table(Func<int, string> rating) => Saved("scenario,a,b,rating,w\n" + string.Concat(Toy.Rows.Select((row, at) =>
            ToyTable.Line($"S{at}", row).TrimEnd() + $",{rating(at)},{(row[0] > 1 ? 1 : 5)}\n")));
        var table = Table(at => at % 2 == 0 ? "AA" : "BB");
        var state = Mlmc($"batch start {Settings} --weight-column w --job", Dir, "--table", table);
        while (state.Json.ContainsKey("order"))
        {
            var rows = ToyTable.Run(OrderOf(state));
            state = Next(
                ToyTable.Long(rows.Select(row => (row.Name, row.Paths.Select(path => path + (row.Name[^1] % 2)).ToArray()))));
        }

        // With equal weights the VaR would be 0.4 higher.
        var same = Mlmc("batch predict --json --table", table, Dir).Json;
        Assert.Equal(state.Number("value"), (double)same["estimates"][0]["value"], 0.15);
        Assert.Contains("rating = ", same["fittedProxy"]["terms"].ToJsonString());
        Assert.Equal(10, (int)Mlmc("batch predict --json --table", Table(at => at < 10 ? "CC" : "aa"), Dir).Json["rowsOutside"]);
    }

    [Fact]
    public void One_batch_gives_the_capital_table_and_can_be_refined()
    {
        static double[] Lines(double a, double b, double noise) => [10 - a - noise, 20 - (b * b / 2)];
        var first = Play("--standalone", "x,y", Lines, "--values own-funds --base x=10,y=20");
        var refined = Play(Mlmc("batch refine --rmse 0.02 --json", Dir), "x,y", Lines, "");
        double[] alone = [Exact(row => row[0]), Exact(row => row[1] * row[1] / 2)];
        foreach (var (estimate, reach) in new[] { (first.Json["estimates"][0], 0.2), (refined.Json["estimates"][0], 0.08) })
        {
            foreach (var (line, exact) in estimate["standalone"].AsArray().Zip(alone)) AssertHolds(line, exact, reach);
            AssertHolds(estimate["diversification"], alone.Sum() - Toy.Exact(Var), 2 * reach);
            Assert.Equal(["x", "y"], estimate["contributions"].AsArray().Select(one => (string)one["name"]));
        }

        Assert.Contains("Less diversification", Mlmc("batch status --out", Path.Combine(Root, "report"), Dir).Out);
        Assert.Contains("Diversification", File.ReadAllText(Path.Combine(Root, "report", "capital.svg")));
    }

    [Fact]
    public void A_shared_set_has_its_error_in_the_interval_and_a_whole_set_gives_the_same()
    {
        static double[] Path(double a, double b, double noise) => [ToyTable.Loss(a, b) + noise];
        const string Shared = "--var 0.95 --rmse 0.04 --rounds 3 --seed 1 --json --shared-paths 100";
        var ranges = Play(Start(Shared), "value", Path, "--values losses");
        Assert.StartsWith("scenario,first_path,paths,a,b", File.ReadAllText(System.IO.Path.Combine(Dir, "order-3.csv")));

        // Fifty pairs know a deviation to a tenth.
        Assert.InRange(ranges.Number("setError"), 0.06, 0.14);
        AssertHolds(ranges.Json["estimates"][0], Toy.Exact(Var), reach: 0.4);
        Assert.InRange(ranges.Number("sharedPathsForGoal"), 450, 2500);
        Assert.Equal(["goal-missed"], ranges.Warnings);

        Assert.Contains("a larger set of paths", Mlmc("batch refine --rmse 0.01", Dir).Error);

        Directory.Delete(Dir, recursive: true);
        var whole = Play(Start(Shared), "value", Path, "--values losses", runsAll: true);
        Assert.Equal(ranges.Json["estimates"].ToJsonString(), whole.Json["estimates"].ToJsonString());
    }

    [Fact]
    public void A_sets_error_is_measured_and_not_assumed()
    {
        // The tail's two regions have opposite noises, which cancel.
        var state =
            Play("--shared-paths 100", "value", (_, b, noise) => [(3 * Math.Abs(b)) + (Math.Sign(b) * noise)], "--values losses");
        Assert.InRange(state.Number("setError"), 0, 0.05);
    }

    [Theory]
    [InlineData("--shared-paths 100", "scenario,value\nS1,1\n", "", "in the column path")]
    [InlineData("--shared-paths 100", "scenario,path,value\nS1,0,1\n", "", "numbered from 1 to 100")]
    [InlineData("--shared-paths 100", "scenario,path,value\nS1,1,1\nS1,100,2\n", "", "are missing")]
    [InlineData("--variants p,q", "scenario,p,value\nS1,1,1\n", "", "'q'")]
    [InlineData("--variants p,q", "scenario,p,q,stderr\nS1,1,1,1\n", "", "a row for each path")]
    [InlineData("--variants p,q", "scenario,p,q\nS1,1,1\n", "--output-columns p,q", "doesn't apply to variants")]
    [InlineData("--standalone", "scenario,value\nS1,1\n", "", "--output-columns")]
    public void Results_of_another_form_are_refused_with_the_cause(string start, string results, string flags, string part)
    {
        Start($"{Settings} {start}");
        Next(results, flags).AssertFails(2, part);
    }

    [Theory]
    [InlineData("--variants base", "from 2 to 32")]
    [InlineData("--variants base,Base", "the same column")]
    [InlineData("--variants base,path", "heads another column")]
    [InlineData("--variants a,b --standalone", "start a batch for each")]
    [InlineData("--shared-paths 8", "from 16")]
    public void Bad_settings_are_refused(string flags, string part) => Start($"{Settings} {flags}").AssertFails(2, part);

    [Fact]
    public void The_reports_table_of_terms_gives_the_losses_that_predict_does()
    {
        var (report, later) = (Path.Combine(Root, "report"), Toy.Rows.Select(row => new[] { row[0] + 0.5, row[1] }).ToArray());
        var table = Saved("B,extra,A\n" + string.Concat(later.Select(row => ToyTable.Line($"{row[1]}", [7, row[0]]))));
        Start();
        Mlmc("batch predict --table", table, Dir).AssertFails(2, "still has an order due");
        Finish(rows => Next(ToyTable.Long(rows)));
        var json = Mlmc("batch predict --json --out", report, "--table", table, Dir).Json;

        Assert.True((bool)json["proxyOnly"]);
        Assert.Equal(later.Count(row => row[0] > Toy.Rows.Max(old => old[0])), (int)json["rowsOutside"]);
        Assert.Equal("extra", (string)json["unusedFactors"][0]);

        // Some 4e4 paths fit three terms, to about 0.02.
        Assert.Equal(Toy.Exact(Var) + 0.5, (double)json["estimates"][0]["value"], 0.1);
        Assert.InRange((double)json["fittedProxy"]["inTail"]["misfit"], 0, 0.15);

        string[][] Cells(string name) => [.. File.ReadLines(Path.Combine(report, name)).Skip(1).Select(line => line.Split(','))];
        var (terms, losses) = (Cells("proxy-terms.csv"), Cells("scenarios.csv"));
        foreach (var (row, listed) in later.Zip(losses))
            Assert.Equal(Number(listed[3]), Evaluate(terms, new() { ["a"] = row[0], ["b"] = row[1] }), 1e-9);
        Mlmc("batch predict --table", Saved("a\n" + string.Concat(later.Select(row => $"{row[0]}\n"))), Dir)
            .AssertFails(2, "'b'");
    }

    [Fact]
    public void A_loss_that_no_term_can_follow_shows_in_the_residuals()
    {
        var model = NestedModel.OnTable(Toy.Table, (row, draw) => row["a"] + Real.Cos(1000 * row["b"]) + (0.1 * draw.Normal()));
        var proxy = model.Estimate(Var, seed: 1).FittedProxy;

        // A cosine's deviation is 0.71, which 1,000 rows know to 0.01.
        Assert.Equal(0.71, proxy.Overall.Misfit, 0.05);
        Assert.True(proxy.InTail.Misfit > 0.5);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>As the notes under the table say. The term's text may hold a comma, so the cells count from the end.</summary>
    private static double Evaluate(string[][] terms, Dictionary<string, double> factors)
    {
        foreach (var part in terms.GroupBy(term => term[0]))
        {
            double First(string[] term) =>
                (factors[term[^5]] - Number(term[^4]), Number(term[^3])) is var (gap, side) && side == 0
                ? gap
                : Math.Max(0, side * gap);
            factors[part.Key] = part.Sum(term => Number(term[1]) * (term[^5] == "" ? 1 : First(term))
                * (term[^2] == "" ? 1 : factors[term[^2]] - Number(term[^1])));
        }

        return factors["loss"];
    }

    private static double Exact(Func<double[], double> loss) => ToyTable.Exact([.. Toy.Rows.Select(loss)], Var);

    /// <summary>Twice the interval's reach is about four standard errors.</summary>
    private static void AssertHolds(JsonNode figure, double exact, double reach)
    {
        var width = (double)figure["high"] - (double)figure["low"];
        Assert.InRange(Math.Abs((double)figure["value"] - exact), 0, width);
        Assert.InRange(width / 2, 0, reach);
    }

    private Outcome Play(string start, string columns, Func<double, double, double, double[]> engine, string flags) =>
        Play(Start($"{Settings} {start}"), columns, engine, flags);

    private Outcome Play(
        Outcome state, string columns, Func<double, double, double, double[]> engine, string flags, bool runsAll = false)
    {
        while (state.Json.ContainsKey("order"))
        {
            var order = File.ReadAllLines(OrderOf(state));
            var isShared = order[0].Contains("first_path");
            var lines = from line in order.Skip(1)
                        let cells = line.Split(',')
                        let numbers = Array.ConvertAll(cells[1..], Number)
                        let random = new Random((int)numbers[1])
                        from path in runsAll ? Enumerable.Range(1, Set.Length)
                            : isShared ? Enumerable.Range((int)numbers[0], (int)numbers[1])
                            : Enumerable.Range(1, (int)numbers[0])
                        let noise = isShared ? Set[path - 1] : Normal.Sample(random, 0, 1)
                        select ToyTable.Line(cells[0], [path, .. engine(numbers[2], numbers[3], noise)]);
            state = Mlmc($"batch next --json {flags}", Dir, Saved($"scenario,path,{columns}\n" + string.Concat(lines)));
        }

        return state;
    }
}
