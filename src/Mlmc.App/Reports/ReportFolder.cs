namespace Mlmc.Reports;

/// <summary>The folder of --out: report.html, and its parts as JSON, SVG, CSV and LaTeX.</summary>
internal sealed class ReportFolder
{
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

    /// <summary>Returns the report's path.</summary>
    public string Write(IFindings findings)
    {
        var page = findings.ReportPage();
        (Chart Chart, string Svg)[] charts =
            [.. findings.Charts().Where(chart => chart.HasPoints).Select(chart => (chart, ChartSvg.Of(chart)))];
        Save("result.json", JsonText.Of(findings) + "\n");
        foreach (var (chart, svg) in charts) Save($"{chart.Name}.svg", svg);
        foreach (var section in page.Sections)
        {
            Save($"{section.Name}.csv", TableFiles.Csv(section));
            if (section.Name == StudyFindings.TableName) Save($"{section.Name}.tex", TableFiles.Latex(section));
        }

        return Save("report.html", HtmlPage.Of(page, charts));
    }

    private string Save(string name, string text)
    {
        var file = Path.Combine(path, name);
        Storage.HeldFile.Retry(() => File.WriteAllText(file, text));
        return file;
    }
}
