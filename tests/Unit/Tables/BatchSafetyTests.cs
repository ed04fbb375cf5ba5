using Mlmc;
using static System.FormattableString;
using static System.Globalization.CultureInfo;

namespace Unit.Tables;

/// <summary>
/// A batch destroys no file, can take a night back, remembers its reading, and refuses an engine that ignores seeds.
/// </summary>
public class BatchSafetyTests : BatchScratch
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Results_that_were_typed_into_the_order_are_kept(bool isHandedIn)
    {
        var order = OrderOf(Start());
        var issued = File.ReadAllText(order);
        var means = Summaries(ToyTable.Run(order)).Split('\n').Select(line => line[(line.IndexOf(',') + 1)..]);
        var typed = string.Concat(File.ReadAllLines(order).Zip(means, (line, mean) => $"{line},{mean}\n".Replace(',', ';')));
        File.WriteAllText(order, typed);
        var state = isHandedIn ? Succeed("batch next --values losses --json", Dir, order) : Succeed("batch status --json", Dir);
        Assert.Equal(isHandedIn ? 2 : 1, (int)state.Json["round"]);
        Assert.Equal(typed, File.ReadAllText(In(isHandedIn ? "order-1.csv" : "order-1.kept.csv")));
        Assert.Equal(!isHandedIn, File.ReadAllText(order) == issued && state.Error.Contains("order-1.kept.csv"));
    }

    [Fact]
    public void A_users_file_under_the_next_orders_name_is_moved_aside()
    {
        var results = ToyTable.Long(ToyTable.Run(OrderOf(Start())));
        File.WriteAllText(In("order-2.csv"), "mine");
        Assert.Contains("order-2.kept.csv", Next(results).Error);
        Assert.Equal("mine", File.ReadAllText(In("order-2.kept.csv")));
    }

    [Theory]
    [InlineData("F1", true)]
    [InlineData("F6", false)]
    [InlineData("", true)]
    public void Results_of_an_order_that_was_saved_with_other_factors_are_refused(string digits, bool isRefused)
    {
        var order = OrderOf(Start());
        var results = ToyTable.Long(ToyTable.Run(order));
        string Rounded(string cell, int at) =>
            at < 3 || !cell.Contains('.') ? cell : double.Parse(cell, InvariantCulture).ToString(digits, InvariantCulture);
        string Resaved(string line) => string.Join(';', line.Split(',').Select(Rounded));
        File.WriteAllLines(order, digits == "" ? [] : File.ReadAllLines(order).Select(Resaved));
        if (isRefused) Next(results).AssertFails(2, "The order was changed after it was written", "--accept-change");
        Assert.Equal(2, (int)Next(results, isRefused ? "--accept-change" : "").Json["round"]);
    }

    [Fact]
    public void A_night_with_the_wrong_sign_is_taken_back_and_no_file_is_deleted()
    {
        var started = Start();
        Mlmc("batch undo", Dir).AssertFails(2, "no results to take back");
        var results = Saved(ToyTable.Long(ToyTable.Run(OrderOf(started))));
        Succeed("batch next --values own-funds --base 0", Dir, results);
        var (before, undone) = (Snapshot(), Succeed("batch undo --json", Dir));
        Assert.Equal(started.Bits, undone.Bits);
        Assert.Contains("order-2.csv", undone.Error);
        Assert.Empty(before.Except(Snapshot()));

        var state = Succeed("batch next --values losses --json", Dir, results);
        while (OrderOf(state) is { } order) state = Next(ToyTable.Long(ToyTable.Run(order)));
        state.AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);
        Assert.Equal(3, state.Json["accepted"].AsArray().Count);
    }

    [Fact]
    public void Each_undo_takes_back_one_more_night_even_of_a_finished_batch()
    {
        List<Outcome> states = [Start()];
        while (OrderOf(states[^1]) is { } order) states.Add(Next(ToyTable.Long(ToyTable.Run(order))));
        for (var night = 2; night >= 0; night--) Assert.Equal(states[night].Bits, Succeed("batch undo --json", Dir).Bits);
    }

    [Fact]
    public void A_batch_remembers_how_its_results_are_read_and_reports_it()
    {
        string Lines(Outcome state) => Saved("scenario,book,x,y,secs\n" + string.Concat(
            ToyTable.Run(OrderOf(state)).SelectMany(row => row.Paths.Select((value, at) =>
                Invariant($"{row.Name},A,{4 - value},{6 - value},{at}\n{row.Name},B,0,0,1\n")))));
        const string Flags =
            "--values own-funds --base 5 --discount 0.5 --output-columns x,y --ignore-columns secs --where book=A";
        var report = Succeed($"batch next {Flags}", Dir, Lines(Start())).Out;
        Assert.Contains($"FILE... {Flags}", report.ReplaceLineEndings(" ").Replace("   ", " "));
        var state = Succeed("batch next --json --values own-funds", Dir, Lines(Succeed("batch status --json", Dir)));
        state = Succeed("batch next --json", Dir, Lines(state), "--out", Path.Combine(Root, "report"));

        state.AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);
        Assert.Equal(3, state.Json["estimates"][0]["contributions"].AsArray().Count);
        Assert.StartsWith(
            """{"values":"own-funds","base":5,"discount":0.5,"where":[{"column":"book","value":"A"}]""",
            state.Json["reading"].ToJsonString());
        Assert.Equal(
            ["scenario", "filter", "output", "output", "ignored"],
            state.Json["accepted"][2]["columns"].AsArray().Select(column => (string)column["role"]));
        Assert.Contains("loss = 5 - 0.5 * value", File.ReadAllText(Path.Combine(Root, "report", "report.html")));
    }

    [Fact]
    public void A_later_night_may_come_in_another_form()
    {
        var wide = string.Concat(ToyTable.Run(OrderOf(Start())).Select(row => ToyTable.Line(row.Name, row.Paths)));
        var order = OrderOf(Next(wide, "--wide"));
        Next(ToyTable.Long(ToyTable.Run(order)[1..])).AssertFails(2, "leave out --wide");
        Assert.Equal(3, (int)Next(ToyTable.Long(ToyTable.Run(order))).Json["round"]);
    }

    [Fact]
    public void A_filter_is_not_forgotten_when_a_night_holds_only_other_rows()
    {
        string Lines(Outcome state, params string[] books) => "scenario,book,value\n" + string.Concat(
            from row in ToyTable.Run(OrderOf(state))
            from value in row.Paths
            from book in books
            select ToyTable.Line($"{row.Name},{book}", [value]));
        var state = Next(Lines(Start(), "A", "B"), "--where book=A");
        Next(Lines(state, "B")).AssertFails(2, "book");
        Assert.Contains("another form", Next(ToyTable.Long(ToyTable.Run(OrderOf(state)))).Error);
    }

    [Fact]
    public void Rounding_that_wipes_out_a_small_factor_is_a_change_of_the_order()
    {
        var lines = Toy.Csv.TrimEnd().Split('\n').Select((line, at) => at == 0 ? $"{line},shift" : $"{line},0.0000{at % 5}");
        var order = OrderOf(Succeed($"batch start {Settings} --job", Dir, "--table", Saved(string.Join('\n', lines) + "\n")));
        var results = ToyTable.Long(ToyTable.Run(order));
        string Rounded(string line, int at) => at == 0 ? line : $"{line[..line.LastIndexOf(',')]},0";
        File.WriteAllLines(order, File.ReadAllLines(order).Select(Rounded));
        Next(results).AssertFails(2, "The order was changed after it was written", "'shift'");
    }

    /// <summary>Hardly any row of the survey has a payoff, so only the third night can show how the engine seeds.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Means_with_rare_noise_are_refused_only_if_the_engine_ignores_the_seeds(bool ignoresSeeds)
    {
        double[] Paths(string[] cells)
        {
            var (row, paths) = (int.Parse(cells[0][1..], null), int.Parse(cells[1], null));
            var random = new Random(ignoresSeeds ? 7919 * row : int.Parse(cells[2], null));
            var loss = ToyTable.Loss(double.Parse(cells[3], InvariantCulture), double.Parse(cells[4], InvariantCulture));
            return [.. Enumerable.Range(0, paths).Select(_ => loss + (random.NextDouble() < 0.01 ? 30 : 0))];
        }

        Outcome Night(Outcome state) => Next(Summaries([.. File.ReadLines(OrderOf(state)).Skip(1)
            .Select(line => line.Split(',')).Select(cells => (cells[0], Paths(cells)))]));
        var third = Night(Night(Night(Start())));
        if (ignoresSeeds) third.AssertFails(2, "seeds");
        else Assert.Null(OrderOf(third));
    }

    [Theory]
    [InlineData("paths, one seed", 1)]
    [InlineData("paths, a seed for each row", 2)]
    [InlineData("means, a seed for each row", 2)]
    [InlineData("means, a seed for each night", 2)]
    public void An_engine_that_ignores_the_seeds_is_refused_and_warned_of_if_the_user_insists(string engine, int night)
    {
        string Results(string order, int round)
        {
            int Seed(string name) => engine.EndsWith("row", StringComparison.Ordinal) ? 7919 * int.Parse(name[1..], null)
                : engine.EndsWith("night", StringComparison.Ordinal) ? round : 1;
            var rows = ToyTable.Run(order, Seed);
            return engine.StartsWith("paths", StringComparison.Ordinal) ? ToyTable.Long(rows) : Summaries(rows);
        }

        var state = Start();
        for (var round = 1; round < night; round++) state = Next(Results(OrderOf(state), round));
        Next(Results(OrderOf(state), night)).AssertFails(2, "ignore the order's seeds", "--shared-paths");
        Assert.Contains("shared-noise", Next(Results(OrderOf(state), night), "--accept-change").Warnings);
    }

    [Fact]
    public void Means_from_one_fixed_seed_are_refused_on_the_second_night()
    {
        Outcome Night(Outcome state) => Next(Summaries(ToyTable.Run(OrderOf(state), _ => 1)));
        Night(Night(Start())).AssertFails(2, "seeds");
    }

    [Fact]
    public void Shared_noise_does_not_hide_a_change_of_unit()
    {
        var state = Next(ToyTable.Long(ToyTable.Run(OrderOf(Start()))));
        var rows = ToyTable.Run(OrderOf(state), _ => 7)
            .Select(row => (row.Name, Array.ConvertAll(row.Paths, path => 1000 * path)));
        Next(ToyTable.Long(rows)).AssertFails(2, "contradict the earlier rounds");
    }

    [Fact]
    public void Failed_runs_that_are_written_as_zeros_are_ordered_again_by_the_advice()
    {
        var text = "scenario,value,status\n" + string.Concat(ToyTable.Run(OrderOf(Start())).SelectMany(row =>
            row.Paths.Select(value => row.Name == "S7" ? "S7,0,FAILED\n" : Invariant($"{row.Name},{value},OK\n"))));
        Next(text).AssertFails(2, "--where status=OK");
        Next(text, "--where status=OK").AssertFails(2, "'S7' are missing", "--reorder-missing");
        Assert.Equal("S7", Assert.Single(ToyTable.Run(OrderOf(Next(text, "--where status=OK --reorder-missing")))).Name);
    }

    [Theory]
    [InlineData("x,y,Total,value", "x", "don't add up to 'value'. Those of --output-columns x,y do")]
    [InlineData("x,y,Total,value", "x,y,Total", "don't add up to 'value'. Those of --output-columns x,y do")]
    [InlineData("x,y,Total,value", "", "If they are the parts of the value, use --output-columns x,y.")]
    [InlineData(
        "x,y,Total,All", "x,y,Total", "'Total' is the sum of others, which would then count twice. Use --output-columns x,y.")]
    public void Outputs_must_add_up_to_the_value_and_hold_no_total(string header, string outputs, string advice)
    {
        static string Line(string name, double value) => ToyTable.Line(name, [0.75 * value, 0.25 * value, value, value]);
        string Lines((string Name, double[] Paths)[] rows) =>
            $"scenario,{header}\n" + string.Concat(rows.SelectMany(row => row.Paths.Select(value => Line(row.Name, value))));
        Next(Lines(ToyTable.Run(OrderOf(Start()))), outputs == "" ? "" : $"--output-columns {outputs}").AssertFails(2, advice);
        Finish(rows => Next(Lines(rows), "--output-columns x,y")).AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);
    }

    [Fact]
    public void A_row_whose_value_failed_is_ordered_again_though_its_outputs_are_numbers()
    {
        var text = "scenario,x,y,value\n" + string.Concat(ToyTable.Run(OrderOf(Start())).SelectMany(row =>
            row.Paths.Select(value => row.Name == "S7" ? "S7,0,0,NaN\n" : ToyTable.Line(row.Name, [value, 1, value + 1]))));
        Assert.Equal("S7", Assert.Single(ToyTable.Run(OrderOf(Next(text, "--output-columns x,y")))).Name);
    }

    [Theory]
    [InlineData("2026-12-31,calm,TRUE", 0)]
    [InlineData("31.12.2026,CALM,1", 0)]
    [InlineData("2026-12-31,crisis,TRUE", 2)]
    public void Results_may_echo_the_orders_labels(string echoed, int code)
    {
        var table = Saved(
            Toy.Csv.Replace("\n", ",2026-12-31,calm,TRUE\n").Replace("b,2026-12-31,calm,TRUE", "b,date,regime,flag"));
        var rows = ToyTable.Run(OrderOf(Succeed($"batch start {Settings} --job", Dir, "--table", table)));
        Assert.Equal(code, Next("scenario,date,regime,flag,value\n" + string.Concat(
            rows.SelectMany(row => row.Paths.Select(value => ToyTable.Line($"{row.Name},{echoed}", [value]))))).Code);
    }

    /// <summary>These were stored in batch format 1, with own funds in two outputs.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_batch_of_format_one_opens_and_finishes_after_each_night(int nights)
    {
        var stored = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Batches", "format-1");
        Directory.CreateDirectory(In("state"));
        foreach (var file in Directory.GetFiles(Path.Combine(stored, "state")).Select(Path.GetFileName))
        {
            if (!file.StartsWith("step-", StringComparison.Ordinal) || file[5] - '1' <= nights)
                File.Copy(Path.Combine(stored, "state", file), In($"state/{file}"));
        }

        var state = Succeed("batch status --json", Dir);
        if (nights < 3)
            Assert.Equal(File.ReadAllText(Path.Combine(stored, $"order-{nights + 1}.csv")), File.ReadAllText(OrderOf(state)));
        else
            Assert.Equal(1.9152395533746984, state.Number("value"), 1e-9);
        while (OrderOf(state) is { } order)
        {
            var lines = ToyTable.Run(order)
                .SelectMany(row => row.Paths.Select(value => ToyTable.Line(row.Name, [4 - value, 6 - value])));
            var flags = (int)state.Json["round"] > 2 ? "" : "--values own-funds --base 5 --discount 0.5 --output-columns x,y";
            state = Succeed($"batch next --json {flags}", Dir, Saved("scenario,x,y\n" + string.Concat(lines)));
        }

        var losses = File.ReadLines(Path.Combine(stored, "order-1.csv")).Skip(1).Select(line => line.Split(','))
            .Select(cells => ToyTable.Loss(double.Parse(cells[3], InvariantCulture), double.Parse(cells[4], InvariantCulture)));
        state.AssertNear(losses.Order().ElementAt(179), 3.5 * 0.1);
        Assert.Equal(3, state.Json["estimates"][0]["contributions"].AsArray().Count);
    }
}
