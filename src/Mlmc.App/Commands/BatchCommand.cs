using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc batch.</summary>
internal static class BatchCommand
{
    private static readonly Argument<string> Directory = new("DIR") { Description = "The directory of a started batch." };
    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "The files with all the results of the order that is due.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option Job =
        Flag.Single("--job", "DIR", "A new directory, which keeps the batch and its orders. Required.");
    private static readonly Option Tau =
        Flag.Single("--tau", "T", "How many inner paths take as long as loading one scenario. The default is 0.");
    private static readonly Option MoreRounds = Flag.Single("--rounds", "N", "How many more rounds to order. The default is 1.");

    private static readonly Option Variants =
        Flag.Single(
            "--variants", "A,B", "The names of model versions to compare, with the base first. Each has a column of results.");
    private static readonly Option SharedPaths =
        Flag.Single("--shared-paths", "N", "The engine uses one fixed set of N inner paths for all scenarios.");

    private static readonly Option<bool> ReorderMissing =
        Flag.Switch("--reorder-missing", "Accept incomplete results, and order the missing rows again.");
    private static readonly Option<bool> AcceptChange =
        Flag.Switch("--accept-change", "Accept results that look wrong, as when they contradict the earlier rounds.");

    public static Verb Verb => new(
        "batch",
        "Run a table of scenarios on an engine that takes a file and answers later.",
        [],
        (_, _) => throw new UsageException("'batch' needs one of start, next, status, refine, undo, predict."))
    {
        Parts =
        [
            new(
                "start",
                "Read a table of scenarios, and write the first order: the rows and paths for your engine to run.",
                [
                    Job, .. TargetFlags.All, PlanFlags.Rmse, PlanFlags.Budget, TableFlags.Rounds, Tau, TargetFlags.Distribution,
                    TargetFlags.Standalone, Variants, SharedPaths, RunFlags.Seed, Output.Json, .. TableFlags.Reading,
                ],
                Start),
            new(
                "next",
                "Read your engine's results for an order. Then write the next order, or print the result.",
                [Directory, Files, .. FormatFlags.Common, ReorderMissing, AcceptChange, .. Output.ForReading],
                Next),
            new("status", "Show the order that is due, and the result so far.", [Directory, .. Output.ForReading], Status),
            new(
                "refine",
                "Order further rounds of a finished batch, for a smaller error. All its results are kept.",
                [Directory, PlanFlags.Rmse, PlanFlags.Budget, MoreRounds, .. Output.ForReading],
                Refine),
            new("undo", "Take back the last results, or a refinement that has had none.", [Directory, Output.Json], Undo),
            new(
                "predict",
                "Apply a finished batch's proxy to another table. No engine runs.",
                [Directory, .. TableFlags.Reading, .. Output.ForResults],
                Predict),
        ],
    };

    private static void Start(Arguments arguments, Terminal terminal)
    {
        var targets = TargetFlags.Planned(arguments, PlanFlags.WithGoals(arguments, TargetFlags.Read(arguments)));
        var goal = PlanFlags.ReadGoal(arguments);
        var (seed, rounds, tau) = (arguments.Whole(RunFlags.Seed), arguments.Count(TableFlags.Rounds), arguments.Number(Tau));
        var (variants, shared) = (FileFlags.Names(arguments, Variants), arguments.Count(SharedPaths));
        if (arguments.Text(Job) is not { } directory || TableFlags.Read(arguments, terminal) is not { } table)
            throw new UsageException("'batch start' needs --table FILE and --job DIR.");
        var output = Output.Open(arguments, terminal);
        if (arguments.Has(Output.Json)) terminal.Tell(Report.Describe(table));
        var batch = rounds is null
            ? Batch.Start(directory, table, targets, goal, seed, tau: tau ?? 0, variants: variants, sharedPaths: shared)
            : Batch.Start(directory, table, targets, goal, seed, rounds.Value, tau ?? 0, variants, shared);
        Show(batch, directory, output, terminal);
    }

    private static void Next(Arguments arguments, Terminal terminal)
    {
        var (directory, files) = (arguments.Texts(Directory)[0], arguments.Texts(Files));
        var batch = Batch.Open(directory);
        var format = FormatFlags.Read(arguments, batch.Values);
        arguments.Demand();
        var output = Output.Open(arguments, terminal);
        var (reorders, acceptsChange) = (arguments.IsOn(ReorderMissing), arguments.IsOn(AcceptChange));
        Show(batch.Next(files, format, null, reorders, acceptsChange, terminal.Cancellation), directory, output, terminal);
    }

    private static void Status(Arguments arguments, Terminal terminal)
    {
        var directory = arguments.Texts(Directory)[0];
        Show(Batch.Open(directory), directory, Output.Open(arguments, terminal), terminal);
    }

    private static void Refine(Arguments arguments, Terminal terminal)
    {
        var directory = arguments.Texts(Directory)[0];
        var (batch, goal, rounds) = (Batch.Open(directory), PlanFlags.ReadGoal(arguments), arguments.Count(MoreRounds));
        var targets = PlanFlags.WithGoals(arguments, batch.Targets);
        arguments.Demand();
        if (goal is null) throw new UsageException("'batch refine' needs --rmse E, or a larger --budget.");
        var output = Output.Open(arguments, terminal);
        Show(batch.Refine(goal, rounds ?? 1, targets), directory, output, terminal);
    }

    private static void Undo(Arguments arguments, Terminal terminal)
    {
        var directory = arguments.Texts(Directory)[0];
        Show(Batch.Open(directory).Undo(), directory, Output.Open(arguments, terminal), terminal);
    }

    private static void Predict(Arguments arguments, Terminal terminal)
    {
        var batch = Batch.Open(arguments.Texts(Directory)[0]);
        var table = TableFlags.Read(arguments, terminal) ?? throw new UsageException("'batch predict' needs --table FILE.");
        var output = Output.Open(arguments, terminal);
        output.Show(Report.Of(batch.Predict(table), output.Options(["mlmc", .. arguments.Words])));
    }

    private static void Show(Batch batch, string directory, Output output, Terminal terminal)
    {
        // Asking for the order restores its file, which may give a notice.
        _ = batch.Order;
        foreach (var notice in batch.Notices) terminal.Tell($"mlmc: {notice}");

        // The result is read first, so that its time is counted.
        _ = batch.Result;
        output.Show(Report.Of(batch, output.Options(["mlmc", "batch", "status", directory])));
    }
}
