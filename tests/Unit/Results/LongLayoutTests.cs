using System.Text;
using Mlmc;
using static Unit.Results.Reading;

namespace Unit.Results;

public class LongLayoutTests
{
    private const string Header = "scenario,path,value\n";
    private const string Clean = Header + "1,1,1000.5\n1,2,-2\n2,1,3\n2,2,4.25\n";

    [Theory]
    [InlineData(Clean)]
    [InlineData("# a 5\" disk,\"open\n% it's \"odd\nThe \"base run\n" + Clean)]
    [InlineData("# scenario path value\n1,1,1000.5\n1,2,-2\n2,1,3\n2,2,4.25\n")]
    [InlineData("\uFEFFScenario ; PATH ; Value (EUR)\r\n1;1;1.000,5\r\n1;2;(2)\r\n2;1;3\r\n2;2;4,25")]
    [InlineData("sep=;\rRun 7, 2024;;;\r;;;\rscenario;path;value;\r1;1;1 000,5;\r1;2;2-;\r\r2;1;3;\r2;2;4,25;\r;;;\r")]
    [InlineData("value\tnote\tpath_id\tScenario ID\n4.25\ta,;\t2.0\t2\n-2\ta,;\t2.0\t1\n3\ta,;\t1.0\t2\n1000.5\ta,;\t1.0\t1\n")]
    [InlineData(
        "\"scenario\",\"path\",\"value (\"\"a\"\"\nb)\"\n\"1\", \"p1\", \"1,000.5\"\n1,p2,-2\n2,p1,3\n2,p2,4.25\n")]
    [InlineData("Seed,42\nscenario,value\n-,EUR\n1,1000.5\n1,-2\nscenario,value\n2,3\n2,4.25\nTotal,1005.75\n")]
    public void Files_as_people_save_them_read_alike(string text) => AssertHalves([1000.5, 3], [-2, 4.25], Read(text));

    [Theory]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("utf-8", false)]
    public void Unicode_needs_no_flag(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        var text = "scenario;value\n" + string.Concat(Enumerable.Repeat("a;1\n", 70_000)) + "a;70\u00A0003 €\n";
        var halves = Read([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);
        AssertHalves([105_003.0 / 35_001], [1], halves);
        Assert.StartsWith(name, halves.Description, StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("windows-1252", "scenario;value\nSüd;1\nSöd;2\n")]
    [InlineData("windows-1252", "scenario;value\n1;1 €\n2;2 €\n")]
    [InlineData("utf-16", "scenario;value\n1;1\n2;2\n")]
    public void Another_encoding_is_asked_for_where_it_matters(string name, string text)
    {
        var bytes = (CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name)).GetBytes(text);
        Assert.Contains($"--encoding {name}.", Refusal(bytes));
        Assert.Equal([1, 2], Read(bytes, Long with { Encoding = name }).First.Order());
    }

    [Fact]
    public void A_title_or_a_unit_may_be_in_any_encoding() =>
        Assert.Equal([1, 2], Read(Encoding.Latin1.GetBytes("Résultats\nscenario;value (£)\n1;1\n2;2\n")).First);

    [Theory]
    [InlineData(1, 1, 0, 1, 1)]
    [InlineData(2, 1, 1, 1, 2)]
    [InlineData(3, 2, 1, 1.5, 4)]
    [InlineData(5, 3, 2, 19 / 3.0, 6)]
    [InlineData(8, 4, 4, 12.75, 51)]
    public void Pairs_go_to_the_halves_in_turn(int values, long firstValues, long secondValues, double first, double second)
    {
        var text = "scenario,value\n" + string.Concat(Enumerable.Range(0, values).Select(rank => $"a,{1 << rank}\n"));
        var halves = Read(text, Long with { PathsPerValue = 10 });
        AssertHalves([first], [second], halves);
        Assert.Equal(
            (values, 10 * values, 10 * firstValues, 10 * secondValues),
            (halves.Rows, halves.Paths, halves.FirstPaths, halves.SecondPaths));
    }

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(1, 1, 0)]
    [InlineData(7, 1, 202)]
    [InlineData(10, 10, 0)]
    [InlineData(1, 1_000_000, 1)]
    public void Paths_are_ranked_wherever_their_numbers_start_and_whatever_the_order(long start, long step, long perScenario)
    {
        var rows = (from j in Enumerable.Range(0, 12)
                    from rank in Enumerable.Range(0, 202)
                    select $"{j},{start + (step * rank) + (perScenario * j)},{j + (rank % 4 < 2 ? 0 : 50)}\n").ToArray();
        new Random(1).Shuffle(rows);
        double[] first = [.. Enumerable.Range(0, 12).Select(j => (double)j)];
        AssertHalves(first, [.. first.Select(mean => mean + 50)], Read(Header + string.Concat(rows)));
    }

    [Theory]
    [InlineData("0.1", 0.1)]
    [InlineData("1000000000.123456", 1000000000.123456)]
    public void A_constant_comes_back_exactly(string text, double value) =>
        AssertHalves([value], [value], Read("scenario,value\n" + string.Concat(Enumerable.Repeat($"a,{text}\n", 1001))));

    [Fact]
    public void Own_funds_become_losses() => AssertHalves(
        [-400.25, 98.5], [101, 97.875], Read(Clean, new() { Values = ResultValues.OwnFunds, Base = 100, Discount = 0.5 }));

    [Fact]
    public void Flags_name_the_columns() => AssertHalves(
        [6],
        [5],
        Read("o,i,pv,value\na,2,5,0\na,1,6,0\n", Long with { ScenarioColumn = "O", PathColumn = "i", ValueColumn = "PV" }));

    [Fact]
    public void Path_numbers_can_be_set_aside() =>
        AssertHalves([5], [6], Read(Header + "a,9,5\na,1,6\n", Long with { PathColumn = "none" }));

    [Theory]
    [InlineData("a,1,0\na,2,0\na,1,0\n", "runs, row 4, scenario 'a': path 1 is repeated from row 2.")]
    [InlineData("a,1,0\na,2,0\na,4,0\n", "row 4, scenario 'a': path 3 is missing")]
    [InlineData("a,1,0\na,3,0\nb,1,0\nb,2,0\nb,3,0\n", "row 3, scenario 'a': path 2 is missing")]
    [InlineData("a,1,0\na,3,0\nb,1,0\nb,2,0\n", "scenario 'b': its paths go in steps of 1")]
    [InlineData(
        "a,1,0\na,2,0\nb,1,0\n",
        "row 4, scenario 'b': path 2 is missing: the scenario has 1 value, but scenario 'a' has 2. The file may be cut")]
    [InlineData("a,1,0\na,2,0\na,9000000000,0\n", "row 4, scenario 'a': path 3 is missing")]
    [InlineData("a,1.5,0\n", "row 2, scenario 'a': the path '1.5' isn't a whole number")]
    [InlineData("a,1,\n", "row 2, scenario 'a': the cell in 'value' is empty")]
    [InlineData("a,1,0\n\na,2,#N/A\n", "row 4, scenario 'a': '#N/A' in 'value' isn't a number")]
    [InlineData("s1,1,0\ns", "row 3: 's' is neither a result")]
    [InlineData("a,1,12,5\n", "row 2, scenario 'a': the row has 4 cells")]
    [InlineData(",1,5\n", "row 2: 'scenario' has no scenario's name")]
    [InlineData("1,1,5\nTotal,,7\n2,1,5\n", "row 3: 'Total 7' is neither")]
    [InlineData("1,1,5\nError: out of memory\n", "row 3")]
    [InlineData("a,1,\"5\nb,1,\"6\n", "row 2: a quote")]
    [InlineData("a,1,5.1\0\0", "it holds a zero byte")]
    [InlineData("a,1,\"5", "row 2: a quote")]
    [InlineData("a,,5\n", "row 2, scenario 'a': it has no path's number")]
    [InlineData("", "no rows under the header")]
    public void A_flaw_is_named_with_its_place(string rows, string expected) => Assert.Contains(expected, Refusal(Header + rows));

    [Theory]
    [InlineData("", "runs: it is empty.")]
    [InlineData(
        "scenario,loss\n1,2\n",
        "no column is named 'value': the header has 'scenario', 'loss'.")]
    [InlineData("scenario,value (EUR),value (USD)\n1,2,3\n", "all match 'value'")]
    [InlineData("1,5\nscenario,value\n2,6\n", "row 1: it looks like a result")]
    public void A_header_that_does_not_fit_is_refused(string text, string expected) => Assert.Contains(expected, Refusal(text));

    [Fact]
    public void A_missing_scenario_is_caught_by_their_count() =>
        Assert.Contains("holds 2 scenarios, but --scenarios says 3", Refusal(Clean, Long with { Scenarios = 3 }));

    [Fact]
    public void An_endless_line_is_refused() =>
        Assert.Contains("row 6: the line is longer than the limit", Refusal(Clean + new string('1', 4_000_001)));

    [Fact]
    public void A_long_text_is_quoted_in_part() =>
        Assert.InRange(Refusal(Header + "a,1," + new string('x', 9000)).Length, 50, 250);

    [Fact]
    public void Bad_settings_are_all_named_by_their_flags()
    {
        var format = Wide with { Values = ResultValues.OwnFunds, Discount = 0, PathsPerValue = 0, ValueColumn = "v" };
        var faults = Assert.Throws<InvalidInputException>(() => Read(Clean, format)).Faults;
        Assert.Equal(["values", "discount", "paths-per-value", "value-column"], faults.Select(fault => fault.Setting));
        Assert.Contains("only with --values own-funds", Refusal(Clean, Long with { Base = 1 }));
        format = Long with
        {
            SkipFooter = -1,
            Encoding = "morse",
            IgnoreColumns = [""],
            Scenarios = 0,
            WeightColumn = "w",
            AbsentAreZero = true,
        };
        faults = Assert.Throws<InvalidInputException>(() => Read(Clean, format)).Faults;
        Assert.Equal(["absent", "scenarios", "skip-footer", "encoding", "ignore-columns"], faults.Select(fault => fault.Setting));
    }
}
