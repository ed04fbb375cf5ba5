using static Unit.Results.Reading;

namespace Unit.Results;

public class WideLayoutTests
{
    private const string Rows = "s1,1.5,2.5,7\ns2,-4,6,8\n";

    [Theory]
    [InlineData(Rows)]
    [InlineData("Scenario (1),1.5,2.5,7\nScenario (2),-4,6,8\n")]
    [InlineData("scenario;998;999;1.000\n1;1,5;2,5;7\n2;-4;6;8\n")]
    [InlineData("Night run\n\n" + Rows + "Total,-2.5,8.5,15\n")]
    [InlineData("Scenario,base case\nSeed,42\nscenario,1,2,3\n" + Rows)]
    [InlineData(",0,1,2\n" + Rows)]
    [InlineData("id,1,2,3\n" + Rows)]
    [InlineData("1.5,2.5,7\n-4,6,8\n")]
    [InlineData("2 4\n1 1.5 2.5 7\n2 -4 6 8\n")]
    [InlineData(",scenario,1,2,3,All\n0,1,1.5,2.5,7,3.67\n1,2,-4,6,8,3.33\n2,All,-1,4,7.5,3.5\n")]
    [InlineData("p1,p2,p3\n1.5,2.5,7\n-4,6,8\n")]
    [InlineData("# loss per scenario\n 1.5 2.5 7\n# halfway\n-4.0 6 8\n")]
    [InlineData("% Octave\n#s1,s2\n#1,1.5,2.5,7\n#2,-4,6,8\n")]
    [InlineData("scenario,date,a,b,c\ns1,2025-12-31,1.5,2.5,7\ns2,2025-12-31,-4,6,8\n")]
    [InlineData(Rows + "# standard error 0.3\n")]
    [InlineData("    p1   p2  p3\nscenario\n1  1.5  2.5   7\n2 -4.0  6.0   8\n")]
    [InlineData("date,outer_id,p1,p2,p3\n2025-12-31,1,1.5,2.5,7\n2025-12-31,2,-4,6,8\n")]
    [InlineData("name,trial,p1,p2,p3\ns1,2,1.5,2.5,7\ns2,1,-4,6,8\n")]
    [InlineData("id,1.0,2.0,3.0\n" + Rows)]
    [InlineData("run,a,b,c\n" + Rows)]
    [InlineData("id,1,2,3,Mean\ns1,1.5,2.5,7,3.67\ns2,-4,6,8,3.33\n")]
    [InlineData("scenario,a,b,c,Total,Notes\ns1,1.5,2.5,7,11,ok\ns2,-4,6,8,10\n")]
    [InlineData("p11;p10;p9;rate 1y;scenario\n8;6;-4;0,02;2\n7;2,5;1,5;0,01;1\n")]
    public void Headers_titles_and_summaries_are_told_from_scenarios(string text) =>
        AssertHalves([2, 1], [7, 8], Read(text, Wide));

    [Fact]
    public void A_header_of_numbers_alone_needs_the_flag()
    {
        const string Text = "0,1,2,3\n1,1.5,2.5,7\n";
        Assert.Matches("row 1: .*header or a scenario.*--scenario-column", Refusal(Text, Wide));
        AssertHalves([2], [7], Read(Text, Wide with { ScenarioColumn = "0" }));
    }

    [Fact]
    public void What_was_ignored_is_described() => Assert.Equal(
        "UTF-8 text, separated by semicolons; decimal comma; header in row 1; scenarios in column 1, paths in 'p1' to 'p2', "
        + "ignoring 'Mean'; footer ignored from row 3, 'Total'",
        Read("scenario;p1;p2;Mean\n1;1,5;2,5;2\nTotal;1,5;2,5;2\n", Wide).Description);

    [Theory]
    [InlineData("s0,#N/A,#N/A,#N/A\n" + Rows, "row 1, scenario 's0': '#N/A'")]
    [InlineData("s0,,,\n" + Rows, "row 1, scenario 's0': it is named like the scenarios below")]
    [InlineData("s0,x,y,z\n" + Rows, "row 1, scenario 's0'")]
    [InlineData(Rows + "s3,1", "row 3, scenario 's3': the row has only 2 of the 4 cells")]
    [InlineData(Rows + "s3,1,2,3,4\n", "row 3, scenario 's3': the row has 5 cells")]
    [InlineData(Rows + "s3,1,,3\n", "row 3, scenario 's3': the cell in column 3 is empty")]
    [InlineData(Rows + "s1,1,2,3\n", "row 3, scenario 's1': the scenario is repeated from row 1")]
    [InlineData(Rows + "Razem,-2.5,8.5,15\n", "row 3, scenario 'Razem': the row isn't named like the others")]
    [InlineData("Mean,1,4,7.5\n" + Rows, "row 1, scenario 'Mean': the row isn't named like the others")]
    [InlineData("Total,1,4,7.5\n" + Rows, "row 1: 'Total' looks like a total")]
    [InlineData(Rows + "mean reversion,1,4,7.5\n", "row 3, scenario 'mean reversion'")]
    [InlineData("nan,nan,nan\n1.5,2.5,7\n-4,6,8\n", "row 1: 'nan' in column 1")]
    [InlineData("1.5,2.5,7\n,,\n-4,6,8\n", "row 3: an empty row above it")]
    [InlineData("0.5\n1.5,2.5,7\n-4,6,8\n", "row 1: it has fewer values")]
    [InlineData("1.5 2.5 7\n-4 6 8\n3 4\n", "row 3: the row has only 2 of the 3 cells")]
    [InlineData("1.5 2.5 7\n-4 6 8\n3 **** 4\n", "row 3: '****' in column 2")]
    [InlineData("scenario,1,2,3\nbase,,,\n" + Rows, "row 2, scenario 'base'")]
    [InlineData("scenario,p1,p2,p4\n" + Rows, "a path is missing between 'p2' and 'p4'")]
    [InlineData("scenario,one,2,3\n" + Rows, "the paths start at '2'")]
    [InlineData("id,1,2,4\n" + Rows, "a path is missing between '2' and '4'")]
    [InlineData("base,10,20,30\n" + Rows, "may be a header or a scenario")]
    [InlineData("scenario,p1,p2,p2\n" + Rows, "the path 'p2' is repeated")]
    [InlineData("scenario,a1,b1,a2,b2\ns1,1,2,3,4\n", "the paths may be the columns like 'a1' or those like 'b1'")]
    [InlineData("scenario,path,value\n1,1,5\n", "leave out --wide")]
    public void A_flaw_is_named_with_its_place(string text, string expected) => Assert.Contains(expected, Refusal(text, Wide));
}
