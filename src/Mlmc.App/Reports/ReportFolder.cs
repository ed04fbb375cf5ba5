using System.Text;
using System.Text.RegularExpressions;
using Mlmc.Storage;

namespace Mlmc.Reports;

/// <summary>The folder of --out: report.html, and its parts as JSON, SVG, CSV and LaTeX.</summary>
internal sealed partial class ReportFolder
{
    private const string ReportName = "report.html", ListName = ".mlmc-report";

    /// <summary>The first release kept no list of its files. It wrote these, over whatever was there.</summary>
    private static readonly string[] FirstNames =
    [
        ReportName, "result.json", "study.tex",
        .. "constants drivers estimates files levels next-plan plan quantiles study".Split(' ').Select(name => $"{name}.csv"),
        .. "bias distribution levels scenarios second-bias tail variance".Split(' ').Select(name => $"{name}.svg"),
    ];

    private readonly string path;

    private ReportFolder(string path) => this.path = path;

    /// <summary>Makes the folder, and checks that it takes a file.</summary>
    public static ReportFolder Open(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
            File.Create(Path.Combine(path, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
            return new(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var why = failure is ArgumentException ? "this is not a path" : failure.Message.TrimEnd('.');
            throw new InvalidInputException(new Fault("out", path, $"must be a directory that can be written to: {why}"));
        }
    }

    /// <summary>Takes the place of an earlier report, and leaves every other file alone. Returns the report's path.</summary>
    /// <param name="findings">What to write.</param>
    /// <param name="date">Today.</param>
    /// <param name="tell">Is told of a file that had to take another name.</param>
    public string Write(IFindings findings, DateOnly date, Action<string> tell)
    {
        var earlier = Earlier();
        string NameFor(string wanted)
        {
            var free = Enumerable.Range(2, int.MaxValue - 2)
                .Select(number => Path.ChangeExtension(wanted, $"{number}{Path.GetExtension(wanted)}")).Prepend(wanted)
                .First(name => earlier.Contains(name) || FirstNames.Contains(name) || !Path.Exists(PathOf(name)));
            if (free != wanted) tell($"mlmc: {PathOf(wanted)} is not a report's, so the report's is {free}.");
            return free;
        }

        var parts = Parts(findings, date).Select(part => part with { Name = NameFor(part.Name) }).ToArray();
        foreach (var stale in earlier.Except(parts.Select(part => part.Name))) HeldFile.Retry(() => File.Delete(PathOf(stale)));
        Save(ListName, parts.Select(part => part.Name + "\n"));
        foreach (var (name, text) in parts) Save(name, text);
        return PathOf(ReportName);
    }

    private static IEnumerable<(string Name, IEnumerable<string> Text)> Parts(IFindings findings, DateOnly date)
    {
        var page = findings.ReportPage();
        (Chart Chart, string Svg)[] charts =
            [.. findings.Charts().Where(chart => chart.HasPoints).Select(chart => (chart, ChartSvg.Of(chart)))];
        yield return ("result.json", [JsonText.Of(findings), "\n"]);
        foreach (var (chart, svg) in charts) yield return ($"{chart.Name}.svg", [svg]);
        foreach (var section in page.Sections)
        {
            yield return ($"{section.Name}.csv", [TableFiles.Csv(section)]);
            if (section.Name == StudyFindings.TableName) yield return ($"{section.Name}.tex", [TableFiles.Latex(section)]);
        }

        if (findings.Scenarios() is { } listing) yield return ("scenarios.csv", TableFiles.CsvLines(listing));
        yield return (ReportName, [HtmlPage.Of(page, charts, date)]);
    }

    /// <summary>The files of the report that is there. A list can name nothing outside the folder.</summary>
    private string[] Earlier()
    {
        var present = Directory.EnumerateFiles(path).Select(file => Path.GetFileName(file)).ToArray();
        if (present.Contains(ListName)) return [.. present.Intersect(TextOf(ListName).Split('\n'))];

        // With no list, a file is the report's if the page shows it: a chart as it is, and a table by its headings.
        var page = present.Contains(ReportName) ? TextOf(ReportName) : "";
        bool Shows(string text) => text != "" && page.Contains(text, StringComparison.Ordinal);
        bool IsShown(string name) => Path.GetExtension(name) switch
        {
            ".svg" => Shows(TextOf(name)),
            ".csv" => TextOf(name).Split('\n')[0].Split(',').All(heading => Shows($">{Quoted.ForHtml(heading)}</th>")),
            ".tex" => Shows("<h2>How to reproduce it</h2>") && present.Contains(Path.ChangeExtension(name, ".csv")),
            _ => false,
        };
        var candidates = present.Where(name => FirstNames.Contains(name) || StudyChart().IsMatch(name));
        return page == "" ? [] : [.. candidates.Where(IsShown)];
    }

    [GeneratedRegex(@"^(error|efficiency)-\d+-.*\.svg$")]
    private static partial Regex StudyChart();

    private string TextOf(string name) => Encoding.UTF8.GetString(HeldFile.Read(PathOf(name)) ?? []);

    private string PathOf(string name) => Path.Combine(path, name);

    private void Save(string name, IEnumerable<string> text) => HeldFile.Retry(() =>
    {
        using var writer = File.CreateText(PathOf(name));
        foreach (var piece in text) writer.Write(piece);
    });
}
