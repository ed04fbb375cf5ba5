using static Unit.Results.Reading;

namespace Unit.Results;

public class WideLayoutTests
{
    private const string Rows = "s1,1.5,2.5,7\ns2,-4,6,8\n";

    [Theory]
    [InlineData(Rows)]
    [InlineData("Scenario (1),1.5,2.5,7\nScenario (2),-4,6,8\n")]
    [InlineData("Night run\n\n" + Rows + "Total,-2.5,8.5,15\n")]
    [InlineData("Scenario,base case\nSeed,42\nscenario,1,2,3\n" + Rows)]
    [InlineData(",0,1,2\n" + Rows)]
    [InlineData("scenario;path 999;path 1000;path 1001\n1;1,5;2,5;7\n2;-4;6;8\n")]
    [InlineData("id,1,2,3\n" + Rows)]
    [InlineData("1.5,2.5,7\n-4,6,8\n")]
    [InlineData(",scenario,1,2,3,All\n0,1,1.5,2.5,7,3.67\n1,2,-4,6,8,3.33\n2,All,-1,4,7.5,3.5\n")]
    [InlineData("p1,p2,p3\n1.5,2.5,7\n-4,6,8\n")]
    [InlineData("# the loss per scenario\n 1.5 2.5 7\n# halfway\n-4.0 6 8\n")]
    [InlineData("% Octave\n#s1,s2\n#1,1.5,2.5,7\n#2,-4,6,8\n")]
    [InlineData("scenario,date,a,b,c\ns1,2025-12-31,1.5,2.5,7\ns2,2025-12-31,-4,6,8\n")]
    [InlineData(Rows + "# standard error 0.3\n")]
    [InlineData("    p1   p2  p3\nscenario\n1  1.5  2.5   7\n2 -4.0  6.0   8\n")]
    [InlineData("date,outer_id,p1,p2,p3\n2025-12-31,1,1.5,2.5,7\n2025-12-31,2,-4,6,8\n")]
    [InlineData("id,1.0,2.0,3.0\n" + Rows)]
    [InlineData("run,a,b,c\n" + Rows)]
    [InlineData("id,1,2,3,Mean\ns1,1.5,2.5,7,3.67\ns2,-4,6,8,3.33\n")]
    [InlineData("scenario,a,b,c,Total,Notes\ns1,1.5,2.5,7,11,\ns2,-4,6,8,10\n")]
    [InlineData("p11;p10;p9;rate 1y;scenario\n8;6;-4;0,02;2\n7;2,5;1,5;0,02;1\n")]
    public void Headers_titles_and_summaries_are_told_from_scenarios(string text) =>
        AssertHalves([2, 1], [7, 8], Read(text, Wide));

    [Fact]
    public void A_header_of_numbers_alone_needs_the_flag()
    {
        const string Text = "0,1,2,3\n1,1.5,2.5,7\n";
        Assert.Matches("row 1: .*header, or else the first scenario.*--scenario-column", Refusal(Text, Wide));
        AssertHalves([2], [7], Read(Text, Wide with { ScenarioColumn = "0" }));
    }

    [Fact]
    public void What_was_ignored_is_described() => Assert.Equal(
        "UTF-8 text, separated by semicolons; decimal comma; header in row 1; units and totals left out: 1; "
        + "scenario: 'scenario'; path: 'p1', 'p2'; total: 'Mean'",
        Read("scenario;p1;p2;Mean\n1;1,5;2,5;2\n2;3;4;3,5\nTotal;4,5;6,5;5,5\n", Wide).Description);

    [Theory]
    [InlineData("s0,#N/A,#N/A,#N/A\n" + Rows, "row 1, scenario 's0': '#N/A'")]
    [InlineData("s0,,,\n" + Rows, "row 1, scenario 's0': the cell in 'column2' is empty")]
    [InlineData("s0,x,y,z\n" + Rows, "row 1, scenario 's0'")]
    [InlineData(Rows + "s3,1", "row 3, scenario 's3': the cell in 'column3' is empty")]
    [InlineData(Rows + "s3,1,2,3,4\n", "row 3, scenario 's3': the row has 5 cells")]
    [InlineData(Rows + "s3,1,,3\n", "row 3, scenario 's3': the cell in 'column3' is empty")]
    [InlineData(Rows + "s1,1,2,3\n", "row 3, scenario 's1': the scenario is repeated from row 1")]
    [InlineData("Mean,1,4,7.5\n" + Rows, "row 1: 'Mean 1 4 7.5' is neither")]
    [InlineData(Rows + "mean reversion,1,4,7.5\n", "row 3: 'mean reversion 1 4 7.5' is neither")]
    [InlineData("nan,nan,nan\n1.5,2.5,7\n-4,6,8\n", "row 1: 'nan' in 'column1'")]
    [InlineData("1.5,2.5,7\n,,\n-4,6,8\n", "row 3: the rows have no names")]
    [InlineData("0.5\n1.5,2.5,7\n-4,6,8\n", "row 1: the cell in 'column2' is empty")]
    [InlineData("1.5 2.5 7\n-4 6 8\n3 4\n", "row 3: the row has 2 cells")]
    [InlineData("1.5 2.5 7\n-4 6 8\n3 **** 4\n", "row 3: '****' in 'column2'")]
    [InlineData("scenario,1,2,3\nbase,,,\n" + Rows, "row 2, scenario 'base'")]
    [InlineData("scenario,p1,p2,p4\n" + Rows, "a path is missing between 'p2' and 'p4'")]
    [InlineData("scenario,one,2,3\n" + Rows, "the column 'one'")]
    [InlineData("id,1,2,4\n" + Rows, "a path is missing between '2' and '4'")]
    [InlineData("scenario,p1,p2,p2\n" + Rows, "the path 'p2' is repeated")]
    [InlineData("scenario,path,value\n1,1,5\n", "leave out --wide")]
    public void A_flaw_is_named_with_its_place(string text, string expected) => Assert.Contains(expected, Refusal(text, Wide));
}
