using System.CommandLine;
using System.Diagnostics;

namespace Mlmc.Commands;

/// <summary>Where a command's findings go: text or JSON on standard output, and perhaps a report in a folder.</summary>
internal sealed class Output(Terminal terminal, bool json, string? folder, ReportOptions asked)
{
    public static readonly Option<bool> Json = Flag.Switch("--json", "Print JSON in place of tables.");
    public static readonly Option Out =
        Flag.Single("--out", "DIR", "Also write report.html, with its charts and tables, to DIR.");

    /// <summary>For commands that draw nothing, and so have no steps to log.</summary>
    public static readonly Option<bool> Verbose = Flag.Switch("--verbose", "Also show the plan, or a batch's rounds.");

    private static readonly Option Title =
        Flag.Single("--title", "TEXT", "A title for the result, such as the entity and the year.");
    private static readonly Option Unit =
        Flag.Single("--unit", "TEXT", "The unit of the loss, such as 'EUR m'. It is only a label.");

    private readonly long start = Stopwatch.GetTimestamp();

    public static Option[] All => [Json, Out];

    /// <summary>The same, for a command whose findings are a result.</summary>
    public static Option[] ForResults => [.. All, Title, Unit];

    /// <summary>The same, for a command that reads a result and draws nothing.</summary>
    public static Option[] ForReading => [.. ForResults, Verbose];

    public bool HasReport => folder is not null;

    /// <summary>
    /// Call it once the input is known to be good, and before the work: a bad folder is then found while nothing can be lost.
    /// </summary>
    public static Output Open(Arguments arguments, Terminal terminal)
    {
        string? Given(Option flag) => arguments.Text(flag)?.Trim() is { Length: > 0 } text ? text : null;
        var folder = arguments.Text(Out);
        if (folder is not null) Report.PrepareDirectory(folder);
        return new(terminal, arguments.Has(Json), folder, new()
        {
            Title = Given(Title),
            Unit = Given(Unit),
            Distribution = arguments.Has(TargetFlags.Distribution),
            Verbose = arguments.Has(Verbose) || arguments.Has(RunFlags.Verbose),
            FullJson = folder is not null,
        });
    }

    /// <summary>What the flags ask of a report, with the time so far and the command that repeats the work.</summary>
    public ReportOptions Options(string[] command) =>
        asked with { Command = command, Seconds = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 3) };

    /// <summary>Standard output comes first, so that the result survives a report that can't be written.</summary>
    public void Show(Report report)
    {
        terminal.Out.WriteLine(json ? report.ToJson() : report.ToString());
        terminal.Out.Flush();
        if (folder is not null) terminal.Tell($"The report is {report.WriteTo(folder, note => terminal.Tell($"mlmc: {note}"))}");
    }
}
