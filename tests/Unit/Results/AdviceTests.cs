using System.Text.RegularExpressions;
using Mlmc.Workers;
using static System.FormattableString;
using static Unit.Outcome;

namespace Unit.Results;

/// <summary>Each refusal names flags that can be pasted, and they lead to the right result.</summary>
public class AdviceTests
{
    private const string Long = "scenario,path,value\n", Matrix = "1.5,2.5,7\n-4,6,8\n";
    private const string Dated = "scenario,date,value\n1,2025-12-31,1\n1,2026-12-31,2\n2,2025-12-31,3\n2,2026-12-31,4\n";
    private const string Books = "scenario,book,path,value\n1,A,1,1\n1,B,1,2\n2,A,1,3\n2,B,1,4\n";
    private const string Integers = "3,31,52\n1,12,3\n2,25,18\n", Counting = "0,1,2,3\n1,1.5,2.5,8\n";
    private const string Restarted = "scenario,value\n1,1\n2,2\nscenario,value\n1,3\n2,6\n";
    private const string Status = "scenario,value,status\n1,1,OK\n2,0,FAILED\n3,2,OK\n4,6,OK\n";
    private const string Weights = "scenario,weight,value\n1,0.25,4\n2,0.75,8\n";

    /// <summary>
    /// Each step's advice is added to the flags as it stands. The last columns are the mean loss and the file's shape.
    /// </summary>
    [Theory]
    [InlineData(Weights, "", "--weight-column weight", 7, 2, 1)]
    [InlineData(Weights, "", "--ignore-columns weight", 6, 2, 1)]
    [InlineData(Status, "", "--where status=OK|--scenarios 3", 3, 3, 1)]
    [InlineData(Restarted, "", "--scenario-column none", 3, 4, 1)]
    [InlineData(Restarted, "", "--path-column none", 3, 2, 2)]
    [InlineData("scenario,value\nS1,1\nS2,2\nS4,6\n", "", "--scenarios 3", 3, 3, 1)]
    [InlineData("year,loss\n1,1.5\n2,2.5\n5,2\n", "", "--scenario-column year --value-column loss|--scenarios 3", 2, 3, 1)]
    [InlineData("scenario,value\n1,1\n2,3\nscenario 3 crashed\n# end\n", "", "--skip-footer 2", 2, 2, 1)]
    [InlineData("scenario,value\n1,1\n2,3\n3,5\nTotal,9\nVaR,14\n", "", "--skip-footer 1", 3, 3, 1)]
    [InlineData("scenario,value\n1,1\n2,3\n(2 rows affected)\n", "", "--skip-footer 1", 2, 2, 1)]
    [InlineData("scenario,value\n1,1\n2,-9999\n3,10004\n", "", "--accept-value -9999", 2, 3, 1)]
    [InlineData("scenario,value\n1,2\n2,3\n3,1", "", "--accept-value 1", 2, 3, 1)]
    [InlineData("scenario,value\n2026123100000000,1\n2026123100000010,3\n", "", "--scenarios 2", 2, 2, 1)]
    [InlineData("scenario,value\n2.02612E+11,1\n2.02612E+11,3\n", "", "--scenarios 1", 2, 1, 2)]
    [InlineData("loss\n1.5\n2.5\n\n5\n", "", "--scenarios 3", 3, 3, 1)]
    [InlineData("1.5,2.5\n,\n3.5,4.5\n", "--wide", "--scenarios 2", 3, 2, 2)]
    [InlineData("loss\n1\n2\n3\n4\n5\n6\n7\n8\n36\n", "", "--skip-footer 1", 4.5, 8, 1)]
    [InlineData("loss\n1\n2\n3\n4\n5\n6\n7\n8\n36\n", "", "--scenarios 9", 8, 9, 1)]
    [InlineData(Long + "a,1,1\na,2,2\na,4,3\n", "", "--path-column none", 2, 1, 3)]
    [InlineData(Long + "a,1,1\na,3,2\nb,1,3\nb,2,4\n", "", "--path-column none", 2.5, 2, 2)]
    [InlineData(Long + "a,x,0\na,y,0\nb,x,1\nb,y,1\n", "", "--path-column none", 0.5, 2, 2)]
    [InlineData("path,value\n1,5\n2,6\n", "", "--path-column none", 5.5, 2, 1)]
    [InlineData("outer,path,value\n1,1,5\n1,2,6\n2,1,7\n2,2,8\n", "", "--scenario-column outer", 6.5, 2, 2)]
    [InlineData("outer,value\n1,5\n1,6\n2,7\n2,8\n", "", "--scenario-column outer", 6.5, 2, 2)]
    [InlineData("scenario,sim,value\n1,1,5\n2,1,7\n1,2,6\n2,2,8\n", "", "--path-column sim", 6.5, 2, 2)]
    [InlineData("scenario,leg,value\n1,up,1\n1,down,2\n2,up,3\n2,down,4\n", "", "--ignore-columns leg", 2.5, 2, 2)]
    [InlineData("scenario,\"a,b\",c d,value\n1,x,5,1\n2,y,7,3\n", "", "--ignore-columns \"column2,c d\"", 2, 2, 1)]
    [InlineData("scenario;value\n1;1;;note\n2;3\n", "", "--ignore-columns column4", 2, 2, 1)]
    [InlineData("scenario,risk,value\n1,FX,1\n1,All,2\n2,FX,3\n2,All,4\n", "", "--where risk=All", 3, 2, 1)]
    [InlineData("scenario,risk type,value\n1,A & B,1\n1,C,2\n2,A & B,3\n2,C,4\n", "", "--where \"risk type=A & B\"", 2, 2, 1)]
    [InlineData("scenario,trial,value\nbase,1,1.5\nbase,2,2.5\n", "", "--scenario-column trial", 2, 2, 1)]
    [InlineData("scenario,2026,2027,w\n1,1,3,0.25\n2,5,7,0.75\n", "--wide", "--path-column none|--weight-column w", 5, 2, 2)]
    [InlineData("x,x.1,x.2\n1.5,2.5,5\n2.5,3.5,3\n", "--wide", "--path-column none", 3, 2, 3)]
    [InlineData(Dated, "", "--where date=2025-12-31", 2, 2, 1)]
    [InlineData(Books, "", "--where book=A", 2, 2, 1)]
    [InlineData("scenario,book,p1,p2\n1,A,1,2\n1,B,3,4\n2,A,5,6\n2,B,7,8\n", "--wide", "--where book=A", 3.5, 2, 2)]
    [InlineData("scenario;value\n1;1,234\n", "", "--decimal point", 1234, 1, 1)]
    [InlineData("scenario;value\n1;1,234\n", "", "--decimal comma", 1.234, 1, 1)]
    [InlineData("12,5\n7,25\n10,25\n", "", "--decimal comma", 10, 3, 1)]
    [InlineData(Matrix, "", "--wide", 3.5, 2, 3)]
    [InlineData("id,p1,p2,p3\na,1,2,3\n", "", "--wide", 2, 1, 3)]
    [InlineData(Integers, "--wide", "--scenario-column none", 147 / 9.0, 3, 3)]
    [InlineData(Integers, "--wide", "--scenario-column column1", 23.5, 3, 2)]
    [InlineData(Counting, "--wide", "--scenario-column 0", 4, 1, 3)]
    [InlineData(Counting, "--wide", "--scenario-column column1", 3, 2, 3)]
    [InlineData("scen1,scen2\n1.5,2.5\n3.5,4.5\n", "--wide", "--path-column none", 3, 2, 2)]
    [InlineData("scenario,gross,net\n1,1.5,2.5\n2,3.5,4.5\n", "--wide", "--path-column none", 3, 2, 2)]
    [InlineData("scenario,2026,2027\n1,1.5,2.5\n2,3.5,4.5\n", "--wide", "--path-column none", 3, 2, 2)]
    [InlineData("scenario,year_1,year_2\n1,1.5,2.5\n2,3.5,4.5\n", "--wide", "--path-column none", 3, 2, 2)]
    [InlineData("scenario,p1,p2,p4\n1,1.5,2.5,5\n", "--wide", "--path-column none", 3, 1, 3)]
    [InlineData("0\n1.5\n4.5\n", "", "--value-column 0", 3, 2, 1)]
    [InlineData("0\n1.5\n4.5\n", "", "--value-column column1", 2, 3, 1)]
    [InlineData("2026\n1.5\n4.5\n3.5\n2.5\n", "", "--value-column 2026", 3, 4, 1)]
    [InlineData("scenario,loss\n1,2\n", "", "--value-column loss", 2, 1, 1)]
    [InlineData("scenario,value(a),value(b)\n1,2,3\n", "", "--value-column \"value(a)\"", 2, 1, 1)]
    [InlineData(
        "1 1 2.5\n1 2 3.5\n2 1 1\n2 2 5\n", "", "--scenario-column column1 --value-column column3|--path-column column2",
        3, 2, 2)]
    public void The_advice_leads_to_the_right_result(
        string text, string flags, string steps, double mean, int scenarios, int paths)
    {
        foreach (var advice in steps.Split('|'))
        {
            var refusal = Run(text, flags);
            refusal.AssertFails(2);
            Assert.Matches($" {Regex.Escape(advice)}[.,]?(\\s|$)", refusal.Error);
            flags += $" {advice}";
        }

        AssertReads(Run(text, flags), mean, scenarios, paths);
    }

    [Theory]
    [InlineData(Long + "1,1,5\n", "--wide", "leave out --wide", "", 5, 1, 1)]
    [InlineData("scenario,value\n1,5\n1,6\n", "--wide", "leave out --wide", "", 5.5, 1, 2)]
    [InlineData(
        "id,gross,net\na,5.5,1.5\n", "--wide", "leave out --wide and use --value-column net", "--value-column net", 1.5, 1, 1)]
    [InlineData(Long + "1,1,5\n", "--sheet A", "Leave out --sheet", "", 5, 1, 1)]
    [InlineData(Long + "1,1,5\n", "--scenarios 2", "holds 1 scenarios, but --scenarios", "--scenarios 1", 5, 1, 1)]
    [InlineData(Long + "1,1,5\n", "--value-column path --path-column path", "must name another column", "", 5, 1, 1)]
    [InlineData(Books, "--where book=C", "--where may ask for 'A', 'B'", "--where book=B", 3, 2, 1)]
    [InlineData(Books, "--where desk=A", "--where may name 'scenario', 'book'", "--where book=A", 2, 2, 1)]
    [InlineData(Books, "--where book", "COLUMN=VALUE", "--where book=A", 2, 2, 1)]
    [InlineData("scenario,value\n1,1\n2,3\n3,5\nbase,15\n", "", "their number with --scenarios", "--scenarios 4", 6, 4, 1)]
    [InlineData("scenario,value\n2,1\n3,3\n6,8\n", "", "--scenarios J --absent zero", "--scenarios 6 --absent zero", 2, 6, 1)]
    [InlineData("scenario,value\n2,1\n7,3\n", "--scenarios 5 --absent zero", "span 6", "--scenarios 8 --absent zero", 0.5, 8, 1)]
    [InlineData("scenario,value\na,1\nb,3\n", "--scenarios 1 --absent zero", "holds 2", "--scenarios 4 --absent zero", 1, 4, 1)]
    [InlineData("scenario,value\n1,1\n", "--absent zero", "needs --scenarios", "--absent zero --scenarios 2", 0.5, 2, 1)]
    public void Changed_flags_settle_it(
        string text, string flags, string advice, string changed, double mean, int scenarios, int paths)
    {
        Run(text, flags).AssertFails(2, advice);
        AssertReads(Run(text, changed), mean, scenarios, paths);
    }

    [Fact]
    public void A_label_that_a_shell_would_run_is_not_offered() =>
        Run("scenario,risk,value\n1,$(date),1\n1,FX,2\n2,$(date),3\n2,FX,4\n", "").AssertFails(2, "--where COLUMN=VALUE.");

    [Fact]
    public void A_year_loss_table_gives_the_result_of_the_full_one()
    {
        var random = new Random(1);
        var years = Enumerable.Range(1, 500)
            .Select(year => (year, funds: random.NextDouble() < 0.3 ? 100 - random.Next(1, 90) : 100)).ToList();
        string Estimates(IEnumerable<(int Year, int Funds)> rows, string flags) => Of(
            $"estimate - --values own-funds --base 100 --var 0.9 --es 0.9 --json {flags}", [],
            "scenario,value\n" + string.Concat(rows.Select(row => Invariant($"{row.Year},{row.Funds}\n"))))
                .Json["estimates"].ToJsonString();
        Assert.Equal(Estimates(years, ""), Estimates(years.Where(row => row.funds < 100), "--scenarios 500 --absent zero"));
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

    private static Outcome Run(string text, string flags) =>
        Of("estimate - --values losses --json", CommandWords.Split($"--excess -20000 {flags}", false), text);

    private static void AssertReads(Outcome outcome, double mean, int scenarios, int paths)
    {
        var file = outcome.Json["files"][0];
        Assert.Equal((scenarios, paths), ((int)file["scenarios"], (int)file["paths"]));
        Assert.Equal(mean, outcome.Number("plain") - 20000, 1e-9);
    }
}
