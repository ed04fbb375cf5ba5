using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc estimate.</summary>
internal static class EstimateCommand
{
    private const int ManyRows = 500_000;

    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description =
            "A text, xlsx, Parquet or .npy file, or - for standard input. With several, each has twice the paths of the last.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option Rmse =
        Flag.Single("--rmse", "E", "Also say how large a run would reach this error, such as 5 or 0.5%.");
    private static readonly Option Tau =
        Flag.Single("--tau", "T", "With --rmse: how many inner paths take as long as one scenario. The default is 0.");

    public static Verb Verb => new(
        "estimate",
        "Estimate risk measures from a file of results that another program simulated.",
        [
            Files, .. FormatFlags.Common, .. FormatFlags.ForEstimate, .. TargetFlags.All,
            TargetFlags.Distribution, TargetFlags.Standalone, Rmse, Tau, .. Output.ForReading,
        ],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (paths, targets) = (PathsOf(arguments), TargetFlags.Planned(arguments, TargetFlags.Read(arguments)));
        var (format, goal, tau) = (FormatFlags.Read(arguments), PlanFlags.ReadError(arguments, Rmse), arguments.Number(Tau) ?? 0);
        arguments.Demand();
        arguments.Demand([.. format.Faults(), .. new RunOptions { Tau = tau }.Faults(null, goal)]);
        if (arguments.Has(Tau) && goal is null)
            terminal.Tell("mlmc: --tau has no effect without --rmse: it is the cost of a scenario in the next run's plan.");
        var output = Output.Open(arguments, terminal);
        var files = Array.ConvertAll(paths, path => Read(path, format, terminal, paths.Length == 1, output.HasReport));
        var result = ResultsFile.EstimateWithGoal(files, targets, goal, tau);
        output.Show(Report.Of(result, output.Options(["mlmc", .. arguments.Words]) with { Files = files }));
    }

    /// <summary>A checksum takes another pass over the file, so it is made only for a report.</summary>
    private static ResultsFile Read(string path, ResultsFormat format, Terminal terminal, bool isAlone, bool hasReport)
    {
        const string Piped = "standard input";
        var file = (path, hasReport) switch
        {
            ("-", true) => ResultsFile.ReadWithChecksum(terminal.OpenInput(), Piped, format, terminal.Cancellation),
            ("-", false) => ResultsFile.Read(terminal.OpenInput(), Piped, format, terminal.Cancellation),
            (_, true) => ResultsFile.ReadWithChecksum(path, format, terminal.Cancellation),
            (_, false) => ResultsFile.Read(path, format, terminal.Cancellation),
        };
        Reclaim(file);
        return isAlone ? file.WithoutNames() : file;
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
        [] => throw new UsageException("estimate needs a FILE, or - for standard input."),
        var paths => paths,
    };
}
