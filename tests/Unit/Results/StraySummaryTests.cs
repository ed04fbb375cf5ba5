using Mlmc;
using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Counts, totals and risk measures that stand among the scenarios.</summary>
public class StraySummaryTests
{
    private static readonly double[] Values = Array.ConvertAll(Simulated.Normals(40, new(1)), normal => 100 + (10 * normal));
    private static readonly string Bare = string.Concat(Values.Select(value => Invariant($"{value:F2}\n")));
    private static readonly string Named = string.Concat(Values.Select((value, j) => Invariant($"{j + 1},{value:F2}\n")));

    [Theory]
    [InlineData("VaR", "TVaR")]
    [InlineData("95%", "99.5%")]
    [InlineData("0.95", "0.995")]
    [InlineData("P95", "Razem")]
    public void Risk_measures_below_numbered_scenarios_are_refused(string one, string other) => Assert.Contains(
        $"row 42, scenario '{one}': the row isn't named like", Refusal($"scenario,value\n{Named}{one},120\n{other},130\n"));

    [Fact]
    public void A_level_is_told_from_whole_names_with_a_point() =>
        Assert.Contains("scenario '0.995'", Refusal($"scenario,value\n{Named.Replace(",", ".0,")}0.995,130\n"));

    [Fact]
    public void Other_names_beside_numbered_scenarios_are_scenarios() =>
        Assert.Equal(43, Read($"scenario,value\nbase,99\n{Named}crash,120\nvariant,130\n").First.Length);

    [Fact]
    public void A_total_with_numbered_paths_is_refused() => Assert.Contains(
        "scenario 'Total'", Refusal("scenario,path,value\n1,1,5\n1,2,6\n2,1,7\n2,2,8\nTotal,1,12\nTotal,2,14\n"));

    [Fact]
    public void A_sum_under_rows_with_no_names_is_refused()
    {
        var (text, sum) = (Invariant($"loss\n{Bare}{Values.Sum():F2}\n"), "row 42: the row is the sum");
        Assert.Contains(sum, Refusal(text));
        Assert.Contains(sum, Refusal(text, new() { Values = ResultValues.OwnFunds, Base = 500, Discount = 0.9 }));
        Assert.Equal(41, Read(Invariant($"loss\n{Bare}{0.99 * Values.Sum():F2}\n")).First.Length);
    }

    [Theory]
    [InlineData("40")]
    [InlineData("2025")]
    public void A_count_or_a_year_above_bare_values_needs_the_flag(string top)
    {
        Assert.Contains($"--value-column {top} or --value-column column1", Refusal($"{top}\n{Bare}"));
        Assert.Equal(40, Read($"{top}\n{Bare}", Long with { ValueColumn = top }).First.Length);
        Assert.Equal(41, Read($"{top}\n{Bare}", Long with { ValueColumn = "column1" }).First.Length);
    }

    [Fact]
    public void Ranked_values_may_start_with_a_whole_one() => Assert.Equal(
        41, Read("140\n" + string.Concat(Values.OrderDescending().Select(value => Invariant($"{value:F2}\n")))).First.Length);

    [Theory]
    [InlineData("100")]
    [InlineData("2025.00")]
    public void A_first_value_may_be_whole(string top) => Assert.Equal(41, Read($"{top}\n{Bare}").First.Length);
}
