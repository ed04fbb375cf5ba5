using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Mlmc.Reports;

namespace Unit.Commands;

public sealed class ReportTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("mlmc-report-").FullName;

    public void Dispose() => Directory.Delete(folder, true);

    [Theory]
    [InlineData("run life", "distribution tail levels scenarios", "estimates levels drivers quantiles")]
    [InlineData("run gaussian --method ml2r --var 0.01 --rmse 0.05", "distribution tail levels", "estimates levels quantiles")]
    [InlineData("run gaussian --set outer-sd=0 --set inner-sd=0", "tail", "estimates levels quantiles")]
    [InlineData("run gaussian --exceed 90 --budget 1", "tail", "estimates levels quantiles")]
    [InlineData("pilot gaussian --var 0.9 --budget 1e6", "bias second-bias variance", "constants levels")]
    [InlineData("study gaussian --budget 1e3,1e4 --replications 3", "error-1-cdf error-2-var", "study")]
    [InlineData("study gaussian --budget 1e4 --tau 0,9 --replications 3", "efficiency-1-cdf efficiency-2-var", "study")]
    public void A_report_stands_alone_and_its_parts_are_files_too(string line, string charts, string tables)
    {
        var json = Outcome.Of($"{line} --seed 8 --json --out", [folder]).Json;
        var html = Read("report.html");
        Assert.Equal(charts.Split(' ').Order(), Names("*.svg"));
        Assert.Equal(tables.Split(' ').Order(), Names("*.csv"));
        Assert.All(charts.Split(' '), chart =>
        {
            Assert.Equal("svg", XDocument.Parse(Read($"{chart}.svg")).Root.Name.LocalName);
            Assert.Contains(Read($"{chart}.svg"), html, StringComparison.Ordinal);
        });
        Assert.DoesNotMatch("<script|<link|src=|href=| id=|NaN", html);
        Assert.Contains($"mlmc {json["version"]}", html, StringComparison.Ordinal);
        Assert.Contains(Quoted.ForHtml(Quoted.ForPrompt($"mlmc {line} --seed 8".Split(' '))), html, StringComparison.Ordinal);
    }

    [Fact]
    public void The_reports_command_repeats_a_run_whose_seed_and_tau_were_left_open()
    {
        var first = Outcome.Of("run gaussian --rmse 0.05 --tau auto --json --out", [folder]);
        var command = Regex.Match(Read("report.html"), "<td>mlmc (run .*) --out .* (--seed \\d+)</td>");
        Assert.DoesNotContain("auto", command.Value, StringComparison.Ordinal);
        Assert.Equal(first.Number("value"), Outcome.Of($"{command.Groups[1]} {command.Groups[2]}", []).Number("value"));
        var cell = Read("estimates.csv").Split('\n')[1].Split(',')[1];
        Assert.Equal(first.Number("value"), double.Parse(cell, CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Tables_keep_text_as_text_and_numbers_as_numbers()
    {
        var table = new Section("t", "T", ["a_b", "n"], [["=1+1", TableCell.Of(-1.5e-7)], ["50% \"x\", <y>", TableCell.Unknown]]);
        Assert.Equal("a_b,n\n'=1+1,-1.5E-07\n\"50% \"\"x\"\", <y>\",\n", TableFiles.Csv(table));
        Assert.Contains(@"=1+1 & $-1.50 \times 10^{-7}$ \\", TableFiles.Latex(table), StringComparison.Ordinal);
        Assert.Contains(@"50\% ""x"", $<$y$>$", TableFiles.Latex(table), StringComparison.Ordinal);
        Assert.Contains("50% &quot;x&quot;, &lt;y&gt;", HtmlPage.Of(new("T", [table], []), []), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(252.7587, 0.33, "252.76")]
    [InlineData(1000000002.5759, 0.013, "1000000002.576")]
    [InlineData(2.8665e-7, 2.7e-9, "2.867e-7")]
    [InlineData(0.1, 0, "0.1")]
    public void A_value_is_shown_to_the_second_digit_of_its_error(double value, double error, string shown) =>
        Assert.Equal(shown, TableCell.Within(value, error).Text);

    private string Read(string name) => File.ReadAllText(Path.Combine(folder, name));

    private IEnumerable<string> Names(string pattern) =>
        Directory.GetFiles(folder, pattern).Select(Path.GetFileNameWithoutExtension).Order();
}
