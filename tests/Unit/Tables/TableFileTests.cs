using Mlmc;
using Unit.Jobs;

namespace Unit.Tables;

public class TableFileTests : Scratch
{
    // In a line, # stands for the row's number.
    [Theory]
    [InlineData("scenario,a,b", "S#,#.5,-2", "S60")]
    [InlineData("a,b", "#.5,-2", "60")]
    [InlineData(",a,b", "10#,#.5,-2", "1060")]
    [InlineData(",Scenario ID,a,b", "#,S#,#.5,-2", "S60")]
    [InlineData("Vendor ESG, year end\n\nTrial;a;b\n-;[x];[%]", "#;#,5;-2", "60")]
    [InlineData("\"a\" \"b\"", "\"r#\" #.5 -2", "r60")]
    [InlineData("id,a,b\nname,index level,per year", "#,#.5,-2", "60")]
    [InlineData("a,scenario,b", "#.5,S#,-2", "S60")]
    public void A_table_is_read_as_tools_write_it(string header, string line, string lastName)
    {
        var table = Read(header, line);
        Assert.Equal(["a", "b"], table.Factors.ToArray());
        Assert.Equal((60, lastName, 1.5, 60.5, -2), (table.Rows, table.NameOf(
            59), table.Columns[0][0], table.Columns[0][59], table.Columns[1][0]));
    }

    [Fact]
    public void A_matrix_needs_no_header_and_a_flag_is_0_or_1()
    {
        Assert.Equal((60, 2), (Read("", "#.5 7").Rows, Read("", "#.5 7").Factors.Length));
        Assert.Equal([1.5, 1, 0], Read("scenario,a,b,c", "S#,#.5,TRUE,False").Columns[..3].Select(column => column[0]));
    }

    [Fact]
    public void The_proxy_column_is_no_factor()
    {
        var table = Read("a,old proxy,b", "1,#,2", "old proxy");
        Assert.Equal(["a", "b"], table.Factors.ToArray());
        Assert.Equal(60, table.Proxy[59]);
    }

    [Theory]
    [InlineData("scenario,a,weight", "#,1,0.5", "equally likely")]
    [InlineData("scenario,a,probability_weight", "#,1,0.5", "equally likely")]
    [InlineData("scenario,a\nS0,NA", "S#,1", "isn't a number")]
    [InlineData("scenario,a,b", "S#,1,", "row 2, scenario 'S1'")]
    [InlineData("scenario,a,b", "S#,1,NaN", "isn't a number")]
    [InlineData("scenario,a,b", "S,1,#", "two scenarios named 'S'")]
    [InlineData("scenario,a,remark", "#,1,checked", "'remark' holds words")]
    [InlineData("scenario,a,a", "#,1,2", "two factors named 'a'")]
    [InlineData("scenario", "#", "no column of factors")]
    public void What_can_not_be_a_table_is_refused(string header, string line, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => Read(header, line)).Message, StringComparison.Ordinal);

    [Fact]
    public void Too_many_factors_are_refused()
    {
        var line = string.Join(',', Enumerable.Repeat("#.5", 1001));
        Assert.Contains(
            "1,000 factors", Assert.Throws<InvalidInputException>(() => Read("", line)).Message, StringComparison.Ordinal);
    }

    private ScenarioTable Read(string header, string line, string proxy = null)
    {
        var path = Path.Combine(Root, "table.csv");
        File.WriteAllLines(
            path, Enumerable.Range(1, 60).Select(row => line.Replace("#", $"{row}", StringComparison.Ordinal)).Prepend(header));
        return ScenarioFile.Read(path, proxy);
    }
}
