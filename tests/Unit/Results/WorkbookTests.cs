using System.Buffers.Binary;
using Mlmc;
using static Unit.Results.Reading;
using static Unit.Results.Spreadsheet;

namespace Unit.Results;

public class WorkbookTests
{
    private const string Results = "'scenario|'value\n1|1.234\n1|-2";

    [Fact]
    public void The_only_sheet_with_results_is_found() =>
        AssertHalves([1.234], [-2], Read(Workbook(("Notes", "'Seed|42"), ("Data", Results), ("Empty", ""))));

    [Fact]
    public void Two_sheets_with_results_need_the_flag()
    {
        var bytes = Workbook(("Base", Results), ("Stress", "'scenario|'value\n1|9"));
        Assert.Contains("'Base', 'Stress' all look like results. Choose one with --sheet", Refusal(bytes));
        Assert.Equal([9], Read(bytes, Long with { Sheet = "stress" }).First);
        Assert.Contains("--sheet may be 'Base', 'Stress'", Refusal(bytes, Long with { Sheet = "Other" }));
    }

    [Fact]
    public void Numbers_stored_as_text_keep_their_own_decimal_mark() =>
        AssertHalves([1.234, 1234.5], [-2, 0.5], Read(Workbook(("Data", Results + "\n2|'1.234,5\n2|0.5"))));

    [Theory]
    [InlineData("2|#N/A", "row 4, scenario '2': '#N/A'")]
    [InlineData("#REF!|#REF!", "row 4: '#REF! #REF!' is neither a result")]
    [InlineData("2|@45000", "row 4, scenario '2': '2023-03-15'")]
    [InlineData("2|'1,234\n2|5", "ambiguous")]
    public void A_cell_that_is_no_amount_is_refused(string row, string expected) =>
        Assert.Contains(expected, Refusal(Workbook(("Data", $"{Results}\n{row}"))));

    [Fact]
    public void A_workbook_that_unpacks_past_the_limit_is_refused_unopened()
    {
        var bytes = Workbook(("Data", Results));
        var unpackedSize = bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24;
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(unpackedSize), 600_000_000);
        Assert.Contains("limit of 512 MB", Refusal(bytes));
    }

    [Fact]
    public void A_damaged_workbook_is_refused_or_read_right()
    {
        var random = new Random(1);
        var sound = Workbook(("Notes", "'Seed|42"), ("Data", Results));
        Assert.Contains("not a sound xlsx workbook", Refusal(sound[..^30]));
        for (var trial = 0; trial < 300; trial++)
        {
            byte[] bytes = [.. sound];
            bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
            var failure = Record.Exception(() => AssertHalves([1.234], [-2], Read(bytes)));
            Assert.True(failure is null or InvalidInputException, failure?.ToString());
        }
    }

    [Fact]
    public void A_hidden_sheet_is_read_only_by_its_name()
    {
        const string Old = "'scenario|'value\n1|9";
        AssertHalves([1.234], [-2], Read(Workbook(("_Old", Old), ("Data", Results))));

        var bytes = Workbook(("Notes", "'Seed|42"), ("_Old", Old));
        Assert.Contains("use --sheet _Old", Refusal(bytes));
        Assert.Equal([9], Read(bytes, Long with { Sheet = "_Old" }).First);
    }

    [Fact]
    public void A_sheet_that_is_named_shows_what_it_lacks()
    {
        var bytes = Workbook(("A", "'scenario|'loss\n1|2"), ("B", "'Seed|42"));
        Assert.Contains("Name one with --sheet", Refusal(bytes));
        Assert.Contains("no column is named 'value'", Refusal(bytes, Long with { Sheet = "A" }));
    }

    [Theory]
    [InlineData("1")]
    [InlineData("true")]
    public void Hidden_rows_stop_the_run_until_the_user_keeps_or_drops_them(string spelling)
    {
        var bytes = Workbook(spelling, ("Data", "'scenario|'value\n1|1.5\n~2|9\n3|2.5\n4|3.5"));
        Assert.Matches("row 3: the row is hidden.*--hidden-rows keep.*--hidden-rows drop", Refusal(bytes));
        Assert.Equal([1.5, 9, 2.5, 3.5], Read(bytes, Long with { HiddenRows = HiddenRows.Keep }).First);
        Assert.Equal([1.5, 2.5, 3.5], Read(bytes, Long with { HiddenRows = HiddenRows.Drop }).First);
    }

    [Theory]
    [InlineData("1|=0\n1|=0")]
    [InlineData("1|3\n1|=")]
    [InlineData("=0|3\n=0|4")]
    public void Formulas_with_no_result_are_refused(string rows) =>
        Assert.Contains("no spreadsheet has calculated", Refusal(Workbook(("Data", $"'scenario|'value\n{rows}"))));

    [Fact]
    public void Formulas_with_results_or_in_an_ignored_column_are_no_obstacle() => AssertHalves(
        [0], [2], Read(Workbook(("Data", "'scenario|'value|'check\n1|=0|=0\n1|=2|=0")), Long with { IgnoreColumns = ["check"] }));
}
