using System.Security.Cryptography;
using Mlmc;
using Mlmc.Requests;
using Mlmc.Sampling;

namespace Unit.Tables;

public class BatchTests : BatchScratch
{
    [Fact]
    public void Three_rounds_give_the_tables_quantile_and_the_second_gives_one_so_far()
    {
        var (state, seeds) = (Start(), new List<string>());
        for (var round = 1; round <= 3; round++)
        {
            Assert.Equal((round, Path.Combine(Dir, $"order-{round}.csv")), ((int)state.Json["round"], OrderOf(state)));
            Assert.Equal(round == 3, state.Json.ContainsKey("estimates"));
            Assert.Equal(state.Bits, Mlmc("batch status --json", Dir).Bits);
            Assert.Equal("scenario,paths,seed,a,b", File.ReadLines(OrderOf(state)).First());
            seeds.AddRange(File.ReadLines(OrderOf(state)).Skip(1).Select(line => line.Split(',')[2]));
            var rows = ToyTable.Run(OrderOf(state));
            Assert.All(rows, row => Assert.True(int.IsPow2(row.Paths.Length)));
            Assert.Equal((long)state.Json["orderPaths"], rows.Sum(row => row.Paths.Length));
            state = Next(ToyTable.Long(rows));
        }

        state.AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);
        Assert.Equal((3, "proxy", null), ((int)state.Json["rounds"], (string)state.Json["plan"]["method"], OrderOf(state)));
        Assert.Equal(seeds.Count, seeds.Distinct().Count());
        Assert.Empty(state.Warnings);
        Next("scenario,value\n1,2\n").AssertFails(2, "is done");
        Succeed("batch status", Dir, "--out", Path.Combine(Root, "report"));
        Assert.True(File.Exists(Path.Combine(Root, "report", "proxy.svg")));
    }

    [Fact]
    public void The_first_rounds_mean_loss_is_shown_and_means_alone_get_their_remedy()
    {
        var rows = ToyTable.Run(OrderOf(Start()));
        Next(ToyTable.Long(rows.Select(row => (row.Name, row.Paths[..1])))).AssertFails(2, "add its standard error as stderr");

        var shift = 1234 - rows.Average(row => row.Paths.Average());
        Next(ToyTable.Long(rows.Select(row => (row.Name, Array.ConvertAll(row.Paths, path => path + shift)))));
        Assert.Contains("The values are losses. The mean loss so far is 1234.", Succeed("batch status", Dir).Out);
    }

    [Theory]
    [InlineData("wide")]
    [InlineData("padded")]
    [InlineData("shuffled, in two files")]
    [InlineData("outputs")]
    [InlineData("own funds")]
    public void Every_form_of_the_same_paths_gives_the_same_result(string form)
    {
        var expected = Finish(rows => Next(ToyTable.Long(rows))).Number("value");
        Directory.Delete(Dir, recursive: true);
        string Lines(IEnumerable<(string Name, double[] Paths)> rows, Func<double, double[]> cells) =>
            string.Concat(rows.SelectMany(row => row.Paths.Select(value => ToyTable.Line(row.Name, cells(value)))));
        var found = Finish(rows => form switch
        {
            "wide" => Next(string.Concat(rows.Select(row => ToyTable.Line(row.Name, row.Paths))), "--wide"),
            "padded" => Next(Padded(rows), "--wide"),
            "outputs" => Next("scenario,x,y\n" + Lines(rows, value => [value / 2, value / 2]), "--output-columns x,y"),
            "own funds" => Mlmc("batch next --json --values own-funds --base 0 --discount 0.5", Dir, Saved(
                "scenario,value\n" + Lines(rows, value => [-2 * value]))),
            _ => NextShuffled(ToyTable.Long(rows)),
        });
        Assert.Equal(expected, found.Number("value"), 1e-9);
    }

    [Fact]
    public void Means_with_standard_errors_do_as_well() => Finish(rows => Next(Summaries(rows)))
        .AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);

    [Fact]
    public void A_model_that_returns_the_same_numbers_gives_the_same_result()
    {
        // Each call of a row takes the next of its numbers, in a batch and in a model on one thread alike.
        static Func<int, double> Paths()
        {
            var streams = Toy.Losses.Select((_, row) => new Random(7919 * row)).ToArray();
            return row => Toy.Losses[row] + (4 * (streams[row].NextDouble() - 0.5));
        }

        var (goal, targets, next) = (Goal.Rmse(0.1), new[] { Target.ValueAtRisk(0.95) }, Paths());
        var batch = Batch.Start(Dir, Toy.Table, targets, goal, 1, rounds: 3);
        while (batch.Order is { } order)
        {
            var rows = ToyTable.Run(order)
                .Select(row => (row.Name, Array.ConvertAll(row.Paths, _ => next(int.Parse(row.Name, null) - 1))));
            batch = Batch.Open(Dir).Next([Saved(ToyTable.Long(rows))], new() { Values = ResultValues.Losses });
        }

        var again = Paths();
        using var sampler = new ModelSampler(new ListedSource(again), 1 << 20) { Table = Toy.Table };
        var driven = new Driver(sampler, 1, new() { Rounds = 3, Threads = 1 }, new MemoryStore());
        var result = driven.Finish(new(driven.Setup), Objective.Of([.. targets], goal));
        Assert.Equal(batch.Result.Estimates.ToArray(), result.Estimates.ToArray());
    }

    [Theory]
    [InlineData("a missing row", "'S7' are missing")]
    [InlineData("a short row", "'S7' have fewer")]
    [InlineData("a long row", "'S7' have more")]
    [InlineData("a repeated path", "'S7' have a path more than once")]
    [InlineData("a stranger", "'S5000' are not in the order")]
    [InlineData("a word", "scenario 'S7'")]
    [InlineData("only failures", "No scenario has a result")]
    public void Results_that_do_not_match_the_order_change_nothing(string fault, string complaint)
    {
        var rows = ToyTable.Run(OrderOf(Start()));
        var others = ToyTable.Long(rows.Where(row => row.Name != "S7"));
        var before = Snapshot();
        Next(fault switch
        {
            "a missing row" => others,
            "a short row" => others + "S7,1,0.5\n",
            "a long row" => others + "S7,1,0.5\nS7,2,0.5\nS7,3,0.5\n",
            "a repeated path" => others + "S7,1,0.5\nS7,1,0.5\n",
            "a stranger" => ToyTable.Long(rows) + "S5000,1,0.5\n",
            "a word" => others + "S7,1,0.5\nS7,2,much\n",
            _ => ToyTable.Long(rows.Select(row => (row.Name, new[] { double.NaN }))),
        }).AssertFails(2, complaint);
        Assert.Equal(before, Snapshot());
    }

    [Fact]
    public void A_repeated_file_a_file_given_twice_and_another_sign_are_refused()
    {
        var first = Saved(ToyTable.Long(ToyTable.Run(OrderOf(Start()))));
        Mlmc("batch next --values losses", Dir, first, first).AssertFails(2, "given twice");
        var second = Saved(ToyTable.Long(ToyTable.Run(OrderOf(Mlmc("batch next --values losses --json", Dir, first)))));
        var before = Snapshot();
        Mlmc("batch next --values losses", Dir, first).AssertFails(2, "accepted for an earlier order");
        Mlmc("batch next --values own-funds --base 3", Dir, second).AssertFails(2, "as in the first round");
        Assert.Equal(before, Snapshot());
        var kept = Assert.Single(Directory.GetFiles(Path.Combine(Dir, "accepted")));
        Assert.Equal(File.ReadAllBytes(first), File.ReadAllBytes(kept));
        var checksum = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(first)));
        Assert.Equal(checksum, (string)Mlmc("batch status --json", Dir).Json["accepted"][0]["sha256"]);
    }

    [Theory]
    [InlineData("S7,1,NaN\nS7,2,0.5\nS9,1,\n", "")]
    [InlineData("S7,1,0.5\n", "--reorder-missing")]
    public void Rows_that_failed_get_an_order_of_their_own(string lines, string flag)
    {
        var rows = ToyTable.Run(OrderOf(Start()));
        var retry = Next(ToyTable.Long(rows.Where(row => row.Name is not ("S7" or "S9"))) + lines, flag);
        Assert.Equal((1, Path.Combine(Dir, "order-1-retry-1.csv")), ((int)retry.Json["round"], OrderOf(retry)));
        Assert.Equal(["S7", "S9"], ToyTable.Run(OrderOf(retry)).Select(row => row.Name));
        Assert.Equal(2, (int)Next(ToyTable.Long(ToyTable.Run(OrderOf(retry)))).Json["round"]);
    }

    [Fact]
    public void Results_that_repeat_an_earlier_rounds_are_refused()
    {
        var first = ToyTable.Run(OrderOf(Start()));
        var ordered = ToyTable.Run(OrderOf(Next(Summaries(first)))).Select(row => row.Name).ToHashSet();
        Next(Summaries([.. first.Where(row => ordered.Contains(row.Name))])).AssertFails(2, "repeat round 1");
    }

    [Theory]
    [InlineData("seed", "other seeds")]
    [InlineData("a", "other factors")]
    public void Results_that_echo_another_order_are_refused(string column, string complaint)
    {
        var lines =
            ToyTable.Run(OrderOf(Start())).SelectMany(row => row.Paths.Select(value => ToyTable.Line(row.Name, [77, value])));
        Next($"scenario,{column},value\n{string.Concat(lines)}").AssertFails(2, complaint);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    [InlineData(-1)]
    public void Results_that_contradict_the_earlier_rounds_are_refused_unless_the_user_insists(double factor)
    {
        var state = Start();
        for (var round = 1; round < 3; round++) state = Next(ToyTable.Long(ToyTable.Run(OrderOf(state))));
        var rows = ToyTable.Run(OrderOf(state)).Select(row => (row.Name, Array.ConvertAll(row.Paths, path => factor * path)));
        var before = Snapshot();
        Next(ToyTable.Long(rows)).AssertFails(2, "contradict the earlier rounds", "--accept-change");
        Assert.Equal(before, Snapshot());
        Assert.Null(OrderOf(Next(ToyTable.Long(rows), "--accept-change")));
    }

    [Theory]
    [InlineData(1, 1e9)]
    [InlineData(2, 1e6)]
    [InlineData(3, 1e9)]
    [InlineData(3, -1e9)]
    public void One_wild_path_neither_moves_a_quantile_nor_swells_an_order_and_its_row_is_named(int round, double wild)
    {
        var usualCost = (double)Finish(rows => Next(ToyTable.Long(rows))).Json["cost"];
        Directory.Delete(Dir, recursive: true);
        var (name, at) = ("", 0);
        var state = Finish(rows =>
        {
            if (++at == round) (name, rows[5].Paths[0]) = (rows[5].Name, wild);
            return Next(ToyTable.Long(rows));
        });
        state.AssertNear(Toy.Exact(Target.ValueAtRisk(0.95)), 3.5 * 0.05);
        Assert.InRange((double)state.Json["cost"], 0, 10 * usualCost);
        var warning = Assert.Single(state.Json["warnings"].AsArray(), one => (string)one["code"] == "heavy-tails");
        Assert.Contains($"'{name}'", (string)warning["message"], StringComparison.Ordinal);
    }

    [Fact]
    public void A_name_with_another_prefix_is_a_stranger_and_a_row_may_fail_again_in_the_same_words()
    {
        var rows = ToyTable.Run(OrderOf(Start()));
        Next(ToyTable.Long(rows.Select(row => ($"Stress_{row.Name[1..]}", row.Paths)))).AssertFails(2, "not in the order");
        Next(ToyTable.Long(rows[1..]) + "S1,1,NaN\n");
        Next("scenario,path,value\nS1,1,NaN\n");
        Assert.EndsWith("order-1-retry-3.csv", OrderOf(Next("scenario,path,value\nS1,1,NaN\n")), StringComparison.Ordinal);
    }

    [Fact]
    public void Output_columns_have_contributions_and_a_base_is_one_of_them()
    {
        string Lines((string Name, double[] Paths)[] rows) => "scenario,x,y\n" + string.Concat(
            rows.SelectMany(row => row.Paths.Select(value => ToyTable.Line(row.Name, [4 - (0.25 * value), 6 - (0.75 * value)]))));
        Finish(rows => Mlmc("batch next --json --values own-funds --base 10 --output-columns x,y", Dir, Saved(Lines(rows))));
        var estimate = Batch.Open(Dir).Result.Estimates[0];
        Assert.Equal(["x", "y", "(base)"], estimate.Contributions.Select(one => one.Name));
        double[] expected = [(0.25 * estimate.Value) - 4, (0.75 * estimate.Value) - 6, 10];
        Assert.All(estimate.Contributions, (one, at) => Assert.Equal(expected[at], one.Value, 1e-9));
    }

    [Fact]
    public void A_failed_row_may_be_made_good_by_another_file_in_either_order()
    {
        var rows = ToyTable.Run(OrderOf(Start()));
        var (mended, failed) = (ToyTable.Long(rows[..1]), ToyTable.Long(rows[1..]) + "S1,1,0.5\nS1,2,-nan(ind)\n");
        Assert.Equal(2, (int)Mlmc("batch next --json --values losses", Dir, Saved(mended), Saved(failed)).Json["round"]);
    }

    [Fact]
    public void Standard_errors_are_not_taken_for_paths() =>
        Next(Summaries(ToyTable.Run(OrderOf(Start()))), "--wide").AssertFails(2, "may be different quantities");

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void A_first_payoff_may_come_in_any_round_and_none_at_all_is_warned_of(int round)
    {
        var state = Start();
        while (state.Json.ContainsKey("order"))
        {
            var rows = ToyTable.Run(OrderOf(state)).Select(row => (row.Name, Paths: new double[row.Paths.Length])).ToArray();
            rows[0].Paths[0] = (int)state.Json["round"] == round ? 1 : 0;
            state = Next(ToyTable.Long(rows));
        }

        Assert.Equal(round > 3, state.Warnings.Contains("no-variation"));
        Assert.InRange(state.Number("value"), round > 3 ? 0 : -1, round > 3 ? 0 : 1);
    }

    [Fact]
    public void A_kill_between_any_two_files_loses_nothing_and_damage_is_named()
    {
        var started = Start();
        var order = File.ReadAllText(OrderOf(started));
        string[] lastFirst = ["order-1.csv", "state/step-1.bin", "state/batch.json"];
        for (var lost = 1; lost <= lastFirst.Length; lost++)
        {
            foreach (var name in lastFirst[..lost]) File.Delete(Path.Combine(Dir, name));
            Assert.Equal((started.Bits, order), (Start().Bits, File.ReadAllText(OrderOf(started))));
        }

        var results = ToyTable.Long(ToyTable.Run(OrderOf(started)));
        var second = OrderOf(Next(results));
        var issued = File.ReadAllText(second);
        File.Delete(second);
        File.Delete(Path.Combine(Dir, "state/step-2.bin"));
        Assert.Equal(issued, File.ReadAllText(OrderOf(Next(results))));

        File.WriteAllText(second, issued[..100]);
        Assert.Equal(issued, File.ReadAllText(OrderOf(Mlmc("batch status --json", Dir))));

        File.WriteAllText(Path.Combine(Dir, "state/step-1.bin"), "damage");
        Mlmc("batch status", Dir).AssertFails(1, "step-1.bin", "damaged");
    }

    [Fact]
    public void Another_start_in_the_same_directory_is_refused_and_a_name_stays_text()
    {
        var table = Saved(Toy.Csv.Replace("\nS7,", "\n=SUM(A1),", StringComparison.Ordinal));
        var order = OrderOf(Succeed($"batch start {Settings} --job", Dir, "--table", table));
        Assert.Contains("\n'=SUM(A1),2,", File.ReadAllText(order), StringComparison.Ordinal);
        Assert.Equal(2, (int)Next(ToyTable.Long(ToyTable.Run(order))).Json["round"]);
        Start().AssertFails(2, "was started with table");
        Mlmc("batch status", Root).AssertFails(2, "no batch");
    }

    [Fact]
    public void A_worker_gets_the_factors_and_a_job_resumes_its_rounds()
    {
        var table = Saved("scenario,a\n" + string.Concat(Toy.Rows.Select((row, at) => ToyTable.Line($"S{at}", row[..1]))));
        string[] words = ["--worker", FakeWorker.Command(), "--table", table, "--job", Dir];
        var first = Mlmc($"run {Settings}", words);
        first.AssertNear(Toy.Rows.Select(row => row[0]).Order().ElementAt(949), 3.5 * 0.05);
        Assert.Contains("Round 3: ", first.Error, StringComparison.Ordinal);
        var again = Mlmc($"run {Settings}", words);
        Assert.Equal((first.Bits, first.InnerSamples), (again.Bits, again.Resumed));
        Mlmc("run", "--worker", FakeWorker.Command(), "--table", Saved(Toy.Csv))
            .AssertFails(2, "outerDimension is 1", "'a', 'b'");
        Mlmc("run life --table", table).AssertFails(2, "needs --worker");
    }

    private static string Padded((string Name, double[] Paths)[] rows)
    {
        var most = rows.Max(row => row.Paths.Length);
        return ToyTable.Line("scenario", Enumerable.Range(1, most).Select(path => (double)path)) + string.Concat(
            rows.Select(
                row => ToyTable.Line(row.Name, row.Paths.Concat(Enumerable.Repeat(double.NaN, most - row.Paths.Length)))));
    }

    private Outcome NextShuffled(string results)
    {
        var lines = results.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        new Random(1).Shuffle(lines.AsSpan(1));
        var parts = lines.Skip(1).Chunk(lines.Length / 2).Select(part => Saved(string.Join('\n', part.Prepend(lines[0]))));
        return Mlmc("batch next --json --values losses", [Dir, .. parts]);
    }

    /// <summary>Answers as a worker does, with the means of blocks, from paths that it takes by the row's name.</summary>
    private sealed class ListedSource(Func<int, double> nextPath) : ISource
    {
        public string Name => "listed";

        public string Fingerprint => Name;

        public int OuterDimension => 2;

        public bool IsExternal => true;

        public long MaxPathsPerCall => long.MaxValue;

        public double[] Sample(InnerRequest request, CancellationToken cancellation) =>
        [
            .. from block in Enumerable.Range(0, request.Blocks)
               from name in request.Names
               select Enumerable.Range(0, (int)request.Paths / request.Blocks).Select(_ => nextPath(int.Parse(name, null) - 1))
                   .ToArray().Average(),
        ];

        public void Dispose()
        {
        }
    }
}
