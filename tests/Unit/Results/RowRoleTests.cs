using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Every row has a role, and the scenarios are all there.</summary>
public class RowRoleTests
{
    private const string Header = "scenario,value\n";

    private static readonly double[] Values = Array.ConvertAll(Simulated.Normals(40, new(1)), normal => 100 + (10 * normal));
    private static readonly string Named = Rows(j => $"{j + 1}");

    public static TheoryData<string> Totals =>
    [
        Invariant($"Total,{Values.Sum():F2}\n"),
        Invariant($"Mean,{Values.Average():F1}\nSum:,{Values.Sum():F0}\n"),
        Invariant($"Razem,{Values.Sum():F2}\n"),
        Invariant($",{Values.Sum():F2}\n"),
        "# 40 scenarios, \"base run\nEND\n",
    ];

    [Theory]
    [MemberData(nameof(Totals))]
    public void Totals_that_add_up_and_comments_are_harmless(string footer) =>
        Assert.Equal(Read(Header + Named).First, Read(Header + Named + footer).First);

    [Fact]
    public void Subtotals_that_add_up_are_harmless() => AssertHalves(
        [5, 7], [6, 8], Read("scenario,path,value\n1,1,5\n1,2,6\n1,Total,11\n2,1,7\n2,2,8\n2 Total,,15\nGrand Total,,26\n"));

    [Theory]
    [InlineData("Total,4100.25\n")]
    [InlineData("VaR,120\nTVaR,130\n")]
    [InlineData("99.5%,120\n")]
    [InlineData("0.995,120\n")]
    [InlineData("P95,120\n")]
    [InlineData("scenario 41 crashed\n")]
    [InlineData("Rows,40\n")]
    public void Other_rows_below_the_results_stop_the_run(string footer) =>
        Assert.Matches($"row 42: .* neither a result .* --skip-footer {footer.Count('\n')}\\.", Refusal(Header + Named + footer));

    [Theory]
    [InlineData("out of memory\n", "row 22, scenario 'out of memory'")]
    [InlineData("Total,5\n", "row 22: 'Total 5' is neither")]
    [InlineData("Total loss,5\n", "row 22: 'Total loss 5' is neither")]
    [InlineData("VaR 99.5%,130\n", "row 22: 'VaR 99.5% 130' is neither")]
    [InlineData("99.5%,130\n", "row 22: '99.5% 130' is neither")]
    public void Other_rows_among_the_results_stop_the_run(string row, string expected) =>
        Assert.Contains(expected, Refusal(Header + Named.Replace("\n21,", $"\n{row}21,", StringComparison.Ordinal)));

    [Theory]
    [InlineData("diverged")]
    [InlineData("no solution")]
    [InlineData("-1.#IND00")]
    [InlineData(".")]
    public void A_failed_first_value_is_no_row_of_units(string failure)
    {
        Assert.Equal(2, Read("value\nmillion EUR\n1.5\n2.5\n").First.Length);
        Assert.Contains("row 2: ", Refusal($"value\n{failure}\n1.5\n2.5\n"));
    }

    [Theory]
    [InlineData("--")]
    [InlineData("#N/D")]
    [InlineData("#¡VALOR!")]
    public void A_missing_value_is_no_rule_or_comment(string missing) =>
        Assert.Contains($"row 3: '{missing}'", Refusal($"value\n1.5\n{missing}\n2.5\n"));

    [Fact]
    public void A_count_that_includes_absent_scenarios_lets_no_statistic_in() => Assert.Contains(
        "--skip-footer 1", Refusal($"{Header}{Named}Max,130\n", Long with { Scenarios = 100, AbsentAreZero = true }));

    [Fact]
    public void Totals_are_known_by_a_column_that_names_no_scenario() => Assert.Equal(
        Read(Header + Named).First,
        Read(Invariant($"id,value\n{Named}Total,{Values.Sum():F2}\nMean,{Values.Average():F2}\n")).First);

    [Theory]
    [InlineData(20)]
    [InlineData(99)]
    public void A_long_table_of_percentiles_is_a_footer(int count)
    {
        var scenarios = Enumerable.Range(0, 400).Select(j => Invariant($"{j},{Values[j % 40]:F2}\n"));
        var percentiles = Enumerable.Range(1, count).Select(level => $"P{level},{80 + level}\n");
        Assert.Contains($"--skip-footer {count}.", Refusal(Header + string.Concat(scenarios.Concat(percentiles))));
    }

    [Fact]
    public void A_scenario_among_codes_may_have_a_statistics_word_in_its_name() =>
        Assert.Equal(40, Read(Header + Rows(j => j == 18 ? "Mean reversion" : $"{j}b7f{j * j}")).First.Length);

    [Fact]
    public void A_filter_takes_every_spelling_of_a_whole_number_and_asks_about_a_fraction()
    {
        const string Text = "scenario,t,value\n1,1,5\n2,1.0,6\n1,1.1,7\n1,1.10,8\n";
        Assert.Equal([5, 6], Read(Text, Long with { Where = [("t", "1")] }).First);
        Assert.Contains("--where t=1.1 --where t=1.10", Refusal(Text, Long with { Where = [("t", "1.1")] }));
        Assert.Equal([8], Read(Text, Long with { Where = [("t", "1.1"), ("t", "1.10")] }).Second);
    }

    [Fact]
    public void A_second_series_of_names_is_no_footer() =>
        Assert.Equal(40, Read(Header + Rows(j => $"{(j < 22 ? 'A' : 'B')}{j}")).First.Length);

    [Fact]
    public void A_base_scenario_may_stand_above_numbered_ones() =>
        Assert.Equal(41, Read($"{Header}base,99\n{Named}").First.Length);

    [Theory]
    [InlineData("{0}", 1)]
    [InlineData("{0}", 10)]
    [InlineData("S{0:0000}", 1)]
    [InlineData("run_{0}.dat", 1)]
    [InlineData("{0:F1}", 1)]
    [InlineData("{0:0.000000e+00}", 1)]
    [InlineData("20261231000{0:00000}", 1)]
    public void A_gap_in_the_numbering_stops_the_run(string pattern, int step)
    {
        string Name(int j) => string.Format(System.Globalization.CultureInfo.InvariantCulture, pattern, step * (j + 1));
        Assert.Equal(40, Read(Header + Rows(Name)).First.Length);
        Assert.Contains("gaps: 2 of 42 are absent", Refusal(Header + Rows(j => Name(j < 20 ? j : j + 2))));
    }

    [Fact]
    public void Hashes_and_dates_are_names_with_no_numbering()
    {
        var random = new Random(1);
        Assert.Equal(40, Read(Header + Rows(_ => random.GetHexString(8))).First.Length);
        static string Day(int j) => Invariant($"{new DateOnly(2026, 1, 1).AddDays(j + (j / 5 * 2)):O}");
        Assert.Equal(40, Read(Header + Rows(Day)).First.Length);
    }

    [Theory]
    [InlineData("999999")]
    [InlineData("-9999")]
    [InlineData("-999.00")]
    [InlineData("9999.99")]
    [InlineData("9.96921e36")]
    [InlineData("9.99E+09")]
    [InlineData("-9999.900390625")]
    [InlineData("-2147483648")]
    public void A_code_for_failure_stops_the_run(string code) =>
        Assert.Contains($"row 42, scenario '41': '{code}' in 'value' looks like a code", Refusal($"{Header}{Named}41,{code}\n"));

    [Fact]
    public void Nines_among_whole_amounts_are_a_code_only_if_they_are_too_common()
    {
        var random = new Random(2);
        string File(int nines) => "loss\n" + string.Concat(
            Enumerable.Range(0, 5000).Select(j => Invariant($"{(j < nines ? 9999 : random.Next(8000, 12000))}\n")));
        Assert.Equal(5000, Read(File(2)).First.Length);
        Assert.Contains("--accept-value 9999", Refusal(File(40)));
    }

    [Fact]
    public void A_last_line_needs_no_line_end_if_its_value_lies_among_the_others()
    {
        Assert.Equal(41, Read($"{Header}{Named}41,100.5").First.Length);
        Assert.Contains("may be cut short", Refusal($"{Header}{Named}41,10"));
        Assert.Contains("row 3: '#N/A'", Refusal("1.5\n2.5\n#N/A"));
    }

    [Fact]
    public void A_percentage_among_amounts_is_refused() =>
        Assert.Contains("'98.2%' in 'value' is a percentage", Refusal($"{Header}{Named}41,98.2%\n"));

    [Theory]
    [InlineData("{0}", 70_000, 2)]
    [InlineData("{0}x", 300, 7)]
    [InlineData("job{1}_{0}", 300, 70)]
    public void The_order_of_the_rows_changes_no_bit(string pattern, int scenarios, int paths)
    {
        var (random, format) = (new Random(2), Long with { WeightColumn = "weight" });
        string[] rows =
        [
            .. from scenario in Enumerable.Range(1, scenarios)
               let name = string.Format(null, pattern, scenario, scenario % 3)
               from path in Enumerable.Range(1, paths)
               select Invariant($"{name},{path},{0.5 + (scenario % 3)},{random.NextDouble() - 0.5:F6}\n"),
        ];
        var sorted = Read("scenario,path,weight,value\n" + string.Concat(rows), format);
        random.Shuffle(rows);
        var shuffled = Read("scenario,path,weight,value\n" + string.Concat(rows), format);
        AssertHalves(sorted.First, sorted.Second, shuffled);
        Assert.Equal(sorted.Weights, shuffled.Weights);
        Assert.Equal(sorted.Keys, shuffled.Keys);
    }

    private static string Rows(Func<int, string> name) =>
        string.Concat(Values.Select((value, j) => Invariant($"{name(j)},{value:F2}\n")));
}
