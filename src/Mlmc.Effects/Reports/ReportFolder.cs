using System.Text;
using Mlmc.Storage;

namespace Mlmc.Reports;

/// <summary>A report's folder: report.html, and its parts as JSON, SVG, CSV and LaTeX.</summary>
internal sealed class ReportFolder(string path)
{
    public const string ResultName = "result.json";

    private const string ReportName = "report.html";

    /// <summary>A job's saved result is listed here too, as a report may be written to the job's directory.</summary>
    public static FileList ListIn(string directory) => new(directory, ".mlmc-report");

    /// <summary>Makes the folder, and checks that it takes a file, and that the report can have its two fixed names.</summary>
    public void Prepare()
    {
        try
        {
            Directory.CreateDirectory(path);
            File.Create(AtomicFile.DraftIn(path), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var why = failure is ArgumentException ? "this is not a path" : failure.Message.TrimEnd('.');
            throw new InvalidInputException(new Fault("out", path, $"must be a directory that can be written to: {why}"));
        }

        var listed = ListIn(path).Read();
        string[] taken = [.. new[] { ReportName, ResultName }.Where(name => !listed.Contains(name) && Has(name))];
        var complaint = $"holds {string.Join(" and ", taken)}, which mlmc has no record of writing";
        if (taken is not [])
            throw new InvalidInputException(new Fault("out", path, $"{complaint}: move that away, or give another directory"));
    }

    /// <summary>Takes the place of an earlier report, wholly or not at all. Returns the report's path.</summary>
    /// <param name="findings">What to write.</param>
    /// <param name="date">Today.</param>
    /// <param name="tell">Is told of a file that was moved aside, or had to take another name.</param>
    public string Write(IFindings findings, DateOnly date, Action<string> tell)
    {
        var (page, list) = (findings.ReportPage(), ListIn(path));
        var earlier = Earlier(list.Read(), inputHashes: [.. page.Origin?.Inputs.Select(input => input.Sha256) ?? []]);
        var (drafts, notes) = (new List<(string Name, string Draft)>(), new List<string>());
        try
        {
            foreach (var (wanted, text) in Parts(findings, page, date))
            {
                var name = Numbered(wanted).First(name => earlier.Any(old => old.Name == name) || !Has(name));
                if (name != wanted) notes.Add($"'{PathOf(wanted)}' is left as it is, so the report's is '{name}'.");
                drafts.Add((name, AtomicFile.WriteDraft(PathOf(name), file => WriteText(file, text))));
            }

            // The page leaves first and comes last, so a folder that has one has all its parts, even after a kill.
            (string From, string To)[] leaving =
            [
                .. from old in earlier.OrderBy(old => old.Name != ReportName)
                   select (PathOf(old.Name), old.IsIntact ? AtomicFile.DraftIn(path) : OwnFile.AsidePath(PathOf(old.Name))),
            ];
            list.Update(
                [.. drafts.Select(part => (part.Name, OwnFile.HashOf(part.Draft)!))],
                isSuperseded: _ => true,
                () => AtomicFile.RenameAll([.. leaving, .. drafts.Select(part => (part.Draft, PathOf(part.Name)))]));
            foreach (var (from, to) in leaving)
            {
                if (AtomicFile.IsDraft(Path.GetFileName(to))) AtomicFile.Discard(to);
                else notes.Add(OwnFile.MovedAside(from, to));
            }
        }
        finally
        {
            drafts.ForEach(part => AtomicFile.Discard(part.Draft));
        }

        AtomicFile.SweepDrafts(path);
        notes.ForEach(tell);
        return PathOf(drafts[^1].Name);
    }

    private static IEnumerable<(string Name, IEnumerable<string> Text)> Parts(IFindings findings, Page page, DateOnly date)
    {
        (Chart Chart, string Svg)[] charts =
            [.. findings.Charts().Where(chart => chart.HasPoints).Select(chart => (chart, ChartSvg.Of(chart)))];
        yield return (ResultName, [JsonText.Of(findings), "\n"]);
        foreach (var (chart, svg) in charts) yield return ($"{chart.Name}.svg", [svg]);
        foreach (var section in page.Sections.Where(section => !section.Columns.IsEmpty))
        {
            yield return ($"{section.Name}.csv", [TableFiles.Csv(section)]);
            if (section.Name == StudyFindings.TableName) yield return ($"{section.Name}.tex", [TableFiles.Latex(section)]);
        }

        if (findings.Scenarios() is { } listing) yield return ("scenarios.csv", TableFiles.CsvLines(listing));
        yield return (ReportName, [HtmlPage.Of(page, charts, date)]);
    }

    private static IEnumerable<string> Numbered(string name) => Enumerable.Range(2, int.MaxValue - 2)
        .Select(number => Path.ChangeExtension(name, $"{number}{Path.GetExtension(name)}")).Prepend(name);

    private static void WriteText(Stream file, IEnumerable<string> text)
    {
        using var writer = new StreamWriter(file, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true);
        foreach (var piece in text) writer.Write(piece);
    }

    /// <summary>
    /// The files of the report that is there. A list can name nothing outside the folder, and a file that the command has read
    /// is the user's from now on.
    /// </summary>
    private (string Name, bool IsIntact)[] Earlier(ILookup<string, string> listed, string[] inputHashes) =>
    [
        .. from file in new DirectoryInfo(path).EnumerateFiles()
           where listed.Contains(file.Name)
           let hash = OwnFile.HashOf(file.FullName)
           where !inputHashes.Contains(hash)
           select (file.Name, listed[file.Name].Contains(hash)),
    ];

    private bool Has(string name) => Path.Exists(PathOf(name));

    private string PathOf(string name) => Path.Combine(path, name);
}
