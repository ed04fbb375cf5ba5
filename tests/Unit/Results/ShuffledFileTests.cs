using System.Text;
using Mlmc;
using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Rows that come out of order are read in batches, which changes no value and no message.</summary>
public sealed class ShuffledFileTests
{
    private const string Header = "scenario,path,weight,value\n";

    private static readonly ResultsFormat Weighted = Long with { WeightColumn = "weight" };

    /// <summary>The largest files here fill several pages of each table.</summary>
    [Theory]
    [InlineData("{0}", 70_000, 2, true)]
    [InlineData("{0}", 70_000, 2, false)]
    [InlineData("{0}x", 300, 7, true)]
    [InlineData("s{0}", 300, 70, true)]
    public void The_order_of_the_rows_changes_no_bit(string pattern, int scenarios, int paths, bool isWeighted)
    {
        var (rows, format) = (Rows(scenarios, paths, pattern), isWeighted ? Weighted : Long);
        var sorted = Read(Text(rows), format);
        new Random(1).Shuffle(rows);
        var shuffled = Read(Text(rows), format);
        AssertHalves(sorted.First, sorted.Second, shuffled);
        Assert.Equal(sorted.Weights, shuffled.Weights);
        Assert.Equal(sorted.Keys, shuffled.Keys);
        Assert.Equal<Warning>(sorted.Warnings, shuffled.Warnings);
    }

    [Theory]
    [InlineData("7,9,2.5,1", ", scenario '7': the weight '2.5' differs")]
    [InlineData("7,9,-1,1", ", scenario '7': the weight '-1' is negative")]
    [InlineData("7,9,1.5,#N/A", ", scenario '7': '#N/A' in column 4 isn't a number")]
    [InlineData("7,1,1.5,1", ", scenario '7': path 1 is repeated")]
    [InlineData("7,9,1.5,\"1", ": a quote (\") isn't closed")]
    public void A_fault_has_its_own_row_wherever_it_stands_in_a_batch(string faulty, string problem)
    {
        var rows = ByPath();
        for (var at = 200; at < 270; at++)
            Assert.StartsWith($"runs, row {at + 2}{problem}", Refusal(Text([.. rows[..at], faulty, .. rows[at..]]), Weighted));
    }

    [Fact]
    public void A_fault_that_was_read_ahead_waits_for_an_earlier_one()
    {
        var rows = ByPath();
        (rows[200], rows[201]) = ("7,9,1.5,#N/A", "7,9,1.5,\"1");
        Assert.StartsWith("runs, row 202, scenario '7': '#N/A'", Refusal(Text(rows), Weighted));
    }

    [Fact]
    public void A_repeated_path_is_reported_before_a_later_fault()
    {
        var rows = ByPath();
        (rows[201], rows[202]) = (rows[200], "7,9,1.5,#N/A");
        Assert.Matches("^runs, row 203, .* is repeated", Refusal(Text(rows), Weighted));
    }

    [Fact]
    public void Comments_and_a_footer_are_passed_over_in_a_batch()
    {
        var rows = ByPath();
        var halves = Read(Text([.. rows[..200], "# restarted", .. rows[200..], "Total,,,5"]), Weighted);
        Assert.Equal(rows.Length, halves.Rows);
        Assert.Contains("1 comment line ignored; footer ignored from row 403", halves.Description);
    }

    private static string[] ByPath() => [.. Rows(100, 4, "{0}").Index().OrderBy(row => row.Index % 4).Select(row => row.Item)];

    private static string[] Rows(int scenarios, int paths, string pattern)
    {
        var random = new Random(2);
        return
        [
            .. from scenario in Enumerable.Range(1, scenarios)
               let name = pattern.Replace("{0}", Invariant($"{scenario}"))
               from path in Enumerable.Range(1, paths)
               select Invariant($"{name},{path},{0.5 + (scenario % 3)},{random.NextDouble() - 0.5:F6}"),
        ];
    }

    private static string Text(string[] rows) => new StringBuilder(Header).AppendJoin('\n', rows).Append('\n').ToString();
}
