using static Unit.Outcome;

namespace Unit.Results;

/// <summary>Each message that names a flag leads to a result. Those about sheets are among the workbook's tests.</summary>
public class AdviceTests
{
    private const string Long = "scenario,path,value\n", Matrix = "1.5,2.5,7\n-4,6,8\n";
    private const string Dated = "scenario,date,value\n1,2025-12-31,1\n1,2026-12-31,2\n2,2025-12-31,3\n2,2026-12-31,4\n";
    private const string Books = "scenario,book,path,value\n1,A,1,1\n1,B,1,2\n2,A,1,3\n2,B,1,4\n";
    private const string Integers = "40,31,52\n7,12,3\n23,25,19\n", Counting = "0,1,2,3\n1,1.5,2.5,7\n";
    private const string Counted = ",sim,a,b\n0,1,1.5,2.5\n1,2,7.5,6.5\n2,3,3.5,4.5\n";

    /// <summary>The advice is added to the flags as it stands.</summary>
    [Theory]
    [InlineData(Long + "a,1,0\na,2,0\na,4,0\n", "", "--path-column none", 1, 3)]
    [InlineData(Long + "a,1,0\na,3,0\nb,1,0\nb,2,0\n", "", "--path-column none", 2, 2)]
    [InlineData(Long + "a,1,0\na,2,0\na,9000000000,0\n", "", "--path-column none", 1, 3)]
    [InlineData(Long + "a,x,0\na,y,0\nb,x,1\nb,y,1\n", "", "--path-column none", 2, 2)]
    [InlineData("path,value\n1,5\n2,6\n", "--scenario-column none", "--path-column none", 2, 1)]
    [InlineData("scenario,leg,value\n1,up,1\n1,down,2\n2,up,3\n2,down,4\n", "", "--path-column none", 2, 2)]
    [InlineData("scenario,leg,value\n1,up,1\n1,down,2\n2,up,3\n2,down,4\n", "", "--where leg=up", 2, 1)]
    [InlineData(Dated, "", "--where date=2025-12-31", 2, 1)]
    [InlineData(Dated + "3,2025-12-31,5\n", "", "--where date=2025-12-31", 3, 1)]
    [InlineData(Books, "", "--where book=A", 2, 1)]
    [InlineData("scenario,book,p1,p2\n1,A,1,2\n1,B,3,4\n2,A,5,6\n2,B,7,8\n", "--wide", "--where book=A", 2, 2)]
    [InlineData(",scen,book,p1,p2\n0,1,A,1,2\n1,2,A,3,4\n2,1,B,5,6\n3,2,B,7,9\n", "--wide", "--where book=A", 2, 2)]
    [InlineData("scenario;value\n1;1,234\n", "", "--decimal point", 1, 1)]
    [InlineData("scenario;value\n1;1,234\n", "", "--decimal comma", 1, 1)]
    [InlineData("12,5\n7,25\n9,5\n", "", "--decimal comma", 3, 1)]
    [InlineData(Matrix, "", "--wide", 2, 3)]
    [InlineData("id,p1,p2,p3\na,1,2,3\n", "", "--wide", 1, 3)]
    [InlineData(Integers, "--wide", "--scenario-column none", 3, 3)]
    [InlineData(Integers, "--wide", "--scenario-column column1", 3, 2)]
    [InlineData(Counting, "--wide", "--scenario-column 0", 1, 3)]
    [InlineData(Counting, "--wide", "--scenario-column column1", 2, 3)]
    [InlineData(Counted, "--wide", "--scenario-column sim", 3, 2)]
    [InlineData("path,scen1,scen2\n1,1.5,2.5\n2,3.5,4.5\n", "--wide", "--scenario-column path", 2, 2)]
    [InlineData("scen1,scen2\n1.5,2.5\n3.5,4.5\n", "--wide", "--scenario-column none", 2, 2)]
    [InlineData("0\n1.5\n2.5\n", "", "--value-column 0", 2, 1)]
    [InlineData("0\n1.5\n2.5\n", "", "--value-column column1", 3, 1)]
    public void A_flag_that_is_offered_settles_it(string text, string flags, string advice, int scenarios, int paths) =>
        Changed_flags_settle_it(text, flags, advice, $"{flags} {advice}", scenarios, paths);

    [Theory]
    [InlineData(Long + "1,1,5\n", "--wide", "leave out --wide", "", 1, 1)]
    [InlineData("scenario,value\n1,5\n1,6\n", "--wide", "leave out --wide", "", 1, 2)]
    [InlineData("0\n1.5\n2.5\n", "--wide", "and leave out --wide", "--value-column 0", 2, 1)]
    [InlineData(Long + "1,1,5\n", "--sheet A", "Leave out --sheet", "", 1, 1)]
    [InlineData(Long + "1,1,5\n", "--scenarios 2", "holds 1 scenarios, but --scenarios", "--scenarios 1", 1, 1)]
    [InlineData(Long + "1,1,5\n", "--value-column path --path-column path", "different columns", "--path-column path", 1, 1)]
    [InlineData(Books, "--where book=C", "--where may ask for 'A', 'B'", "--where book=B", 2, 1)]
    [InlineData(Books, "--where desk=A", "--where may name 'scenario', 'book'", "--where book=A", 2, 1)]
    [InlineData(Books, "--where book", "COLUMN=VALUE", "--where book=A", 2, 1)]
    [InlineData("scenario,value(a),value(b)\n1,2,3\n", "", "--value-column a header", "--value-column value(b)", 1, 1)]
    [InlineData("o,pv\n1,2.5\n1,3\n", "", "--scenario-column and --value-column", "--scenario-column o --value-column pv", 1, 2)]
    [InlineData("value,x\n2.5,1.5\n3.5,1.5\n", "", "give none as the scenarios' column", "--scenario-column none", 2, 1)]
    [InlineData("id,p1,p2\na,1,2\n", "--wide --scenario-column x", "--scenario-column", "--wide --scenario-column id", 1, 2)]
    [InlineData(
        "1 1 2.5\n1 2 3.5\n", "", "(column1, column2 and so on) with --scenario-column and --value-column",
        "--scenario-column column1 --path-column column2 --value-column column3", 1, 2)]
    [InlineData(
        "scenario,pv,stderr\n1,5,0.1\n2,6,0.2\n", "--wide",
        "leave out --wide and use --scenario-column scenario --value-column pv",
        "--scenario-column scenario --value-column pv", 2, 1)]
    public void Changed_flags_settle_it(string text, string flags, string advice, string changed, int scenarios, int paths)
    {
        Estimate(text, flags).AssertFails(2, advice);
        var file = Estimate(text, changed).Json["files"][0];
        Assert.Equal((scenarios, paths), ((int)file["scenarios"], (int)file["paths"]));
    }

    [Fact]
    public void Advice_is_quoted_for_the_shell_or_else_left_general()
    {
        static string File(string label) => $"scenario,risk type,value\n1,{label},1\n1,FX,2\n2,{label},3\n2,FX,4\n";
        Estimate(File("Rates & FX"), "").AssertFails(2, "--where \"risk type=Rates & FX\".");
        Assert.Equal(0, Of("estimate - --values losses --where", ["risk type=Rates & FX"], File("Rates & FX")).Code);
        Estimate(File("$(date)"), "").AssertFails(2, "--where COLUMN=VALUE.");
    }

    [Theory]
    [InlineData("--tau 5", true)]
    [InlineData("--tau 5 --rmse 1", false)]
    [InlineData("", false)]
    public void Tau_without_an_error_to_plan_for_is_said_to_have_no_effect(string flags, bool says)
    {
        var outcome = Estimate(Long + "1,1,5\n", flags);
        Assert.Equal((0, says), (outcome.Code, outcome.Error.Contains("--tau has no effect", StringComparison.Ordinal)));
    }
}
