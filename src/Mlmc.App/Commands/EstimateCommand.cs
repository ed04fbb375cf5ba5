using System.CommandLine;
using Mlmc.Methods.Multilevel;
using Mlmc.Reading.Formats;
using Mlmc.Reports;

namespace Mlmc.Commands;

/// <summary>mlmc estimate.</summary>
internal static class EstimateCommand
{
    private const int ManyRows = 500_000;

    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Text, xlsx, Parquet or .npy, or - for standard input. Several files must double their paths.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option Rmse =
        Flag.Single("--rmse", "E", "Also plan a next run that reaches this error on the first target, such as 5 or 0.5%.");
    private static readonly Option Tau = Flag.Single("--tau", "T", "The cost of a scenario in that plan, in inner paths.");

    public static Verb Verb => new(
        "estimate",
        "Estimate risk measures from results that another program simulated.",
        [
            Files, .. FormatFlags.Common, .. FormatFlags.ForEstimate, .. TargetFlags.All,
            TargetFlags.Distribution, Rmse, Tau, .. Output.ForResults,
        ],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (paths, targets) = (PathsOf(arguments), TargetFlags.Planned(arguments, TargetFlags.Read(arguments)));
        var (format, goal, tau) = (FormatFlags.Read(arguments), PlanFlags.ReadError(arguments, Rmse), arguments.Number(Tau) ?? 0);
        arguments.Demand();
        arguments.Demand([.. format.Faults(), .. ResultsFile.Faults(targets, goal, tau)]);
        if (arguments.Has(Tau) && goal is null)
            terminal.Tell("mlmc: --tau has no effect without --rmse: it is the cost of a scenario in the next run's plan.");
        var output = Output.Open(arguments, terminal);
        var read = Array.ConvertAll(paths, path => Read(path, format, terminal, paths.Length == 1, output.HasReport));
        var files = Array.ConvertAll(read, one => one.File);
        var result = ResultsFile.EstimateWithGoal(files, targets, goal, tau);
        var origin = new Origin(result.Model, null, null, Quoted.ForPrompt(["mlmc", .. arguments.Words]), output.Seconds);
        origin = origin with { Inputs = [.. read.Where(one => one.Sha256 != "").Select(one => (one.File.Name, one.Sha256))] };
        ResultFindings findings = new(result, origin) { Files = [.. files], NextError = ExternalSample.ErrorOf(goal, result) };
        output.Show(TargetFlags.Shown(arguments, findings));
    }

    /// <summary>A checksum takes another pass over the file, so it is made only for a report.</summary>
    private static (ResultsFile File, string Sha256) Read(
        string path, ResultsFormat format, Terminal terminal, bool isAlone, bool hasReport)
    {
        using var file = path == "-" ? null : InputFile.Open(path);
        ResultsFile ReadFrom(Stream input) =>
            ResultsFile.Read(input, file is null ? "standard input" : path, format, terminal.Cancellation);
        var stream = file ?? terminal.OpenInput();
        var (results, checksum) = hasReport ? FileChecksum.Reading(stream, ReadFrom) : (ReadFrom(stream), "");
        Reclaim(results);
        return (isAlone ? results.WithoutNames() : results, checksum);
    }

    /// <summary>The file's cells are old garbage, which the runtime would keep while the next step takes memory.</summary>
    private static void Reclaim(ResultsFile file)
    {
        if (file.Rows > ManyRows)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static string[] PathsOf(Arguments arguments) => arguments.Texts(Files) switch
    {
        [] when Console.IsInputRedirected => ["-"],
        [] => throw new InvalidInputException("estimate needs a FILE, or - for standard input."),
        var paths => paths,
    };
}
