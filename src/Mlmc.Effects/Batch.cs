using Mlmc.Exchange;
using Mlmc.Methods.Proxy;
using Mlmc.Randomness;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;
using static System.FormattableString;

namespace Mlmc;

/// <summary>
/// A run on a scenario table whose engine takes a file and answers later. Start it, and give <see cref="Next"/> the results of
/// each order until none is due. All is kept in its directory, so each step may come on another day or machine.
/// </summary>
public sealed class Batch
{
    private readonly BatchDirectory home;
    private readonly Lazy<TableRun> run;
    private readonly Lazy<Result?> result;

    /// <summary>The due order's file is written anew unless it is whole, as a kill may have come before it.</summary>
    private Batch(BatchDirectory home, BatchHistory history, bool isNew, TableRun? known = null)
    {
        (this.home, History) = (home, history);
        run = new(() => known ?? history.Rounds.Aggregate(TableRun.Start(home.Problem), (soFar, round) => soFar.After(round)));
        result = new(() => history.Rounds.Count < 2 ? null : Read());
        if (Order is { } path && (isNew || !OrderFile.Holds(path, history.Due)))
            OrderFile.Write(path, home.Problem.Table, history.Due);
    }

    /// <summary>The round of the order that is due, from 1, or else the last round.</summary>
    public int Round => History.Rounds.Count + (Order is null ? 0 : 1);

    /// <summary>The path of the order that is due, or null once the batch is done.</summary>
    public string? Order => History.Due.Length == 0 ? null : home.PathOf(History.OrderName);

    /// <summary>What that order costs: its inner paths, plus τ for each row.</summary>
    public double OrderCost => History.Due.Sum(row => row.Paths + home.Problem.Tau);

    /// <summary>The result so far, from the second round on. It is final once no order is due.</summary>
    public Result? Result => result.Value;

    internal BatchHistory History { get; }

    internal TableProblem Problem => home.Problem;

    /// <summary>Keeps a copy of the table, and writes the first order. The same call again changes nothing.</summary>
    /// <param name="directory">A new or empty directory, or one that holds this batch.</param>
    /// <param name="table">The scenarios.</param>
    /// <param name="targets">What to estimate. The first has the goal.</param>
    /// <param name="goal">An error or a budget. The default is half the table's own error.</param>
    /// <param name="seed">It fixes the rows that are drawn, and their seeds. The default is a fresh one.</param>
    /// <param name="rounds">How often the engine is run, from 3 to 20.</param>
    /// <param name="tau">The cost of loading a scenario, in inner paths.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the directory holds something else.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public static Batch Start(
        string directory,
        ScenarioTable table,
        IEnumerable<Target> targets,
        Goal? goal = null,
        long? seed = null,
        int rounds = TableProblem.UsualRounds,
        double tau = 0)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(table);
        TableProblem problem = new(table, Checks.Listed(targets), goal, rounds, tau, seed ?? Streams.FreshSeed());
        Checks.Demand([.. Checks.Of(problem.Targets), .. Checks.Of(goal, 0), .. Checks.Of(new PlanOptions { Tau = tau }, null)]);
        Checks.Demand([.. problem.Faults()]);
        return In(BatchDirectory.Enter(directory, problem, hasSeed: seed is not null));
    }

    /// <summary>Opens a batch that has been started.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    /// <exception cref="RunFailedException">Its files are damaged.</exception>
    public static Batch Open(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        return In(BatchDirectory.Open(directory));
    }

    /// <summary>
    /// Takes in the results of the order that is due, and writes the next. Rows whose value is marked as failed get an order of
    /// their own, and the round goes on when they are back.
    /// </summary>
    /// <param name="files">All the files of that order.</param>
    /// <param name="format">How to read them.</param>
    /// <param name="outputColumns">Columns that add up to the value, in place of the value column.</param>
    /// <param name="reorderMissing">Whether rows that are missing or short count as failed. By default they are refused.</param>
    /// <param name="acceptChange">Whether to take results that the earlier rounds rule out. By default they are refused.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <returns>The batch after this step.</returns>
    /// <exception cref="InvalidInputException">The files don't match the order. Nothing has changed.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public Batch Next(
        IEnumerable<string> files,
        ResultsFormat format,
        IEnumerable<string>? outputColumns = null,
        bool reorderMissing = false,
        bool acceptChange = false,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(format);
        var (paths, outputs) = (Checks.Listed(files), Checks.Listed(outputColumns ?? []));
        if (Order is null)
            throw new InvalidInputException($"The batch in '{home.Root}' is done, and its status has the result.");
        Checks.Demand(
            [.. Checks.Require(paths.Length > 0, "files", 0, "at least 1"), .. format.Faults(), .. Faults(format, outputs)]);
        var accepted = Accept(paths, format, outputs, reorderMissing, cancellation);
        if (!acceptChange) DemandPlausible(accepted);
        var now = History.With(accepted);
        var next = now.Missing.Length > 0 ? null : run.Value.After(now.Rounds[^1]);
        var issued = next is null ? Commission(home, History, null, now.Missing)
            : next.IsDone ? null
            : Commission(home, History, next.NextOrder());
        BatchStep step = new(accepted, issued);
        cancellation.ThrowIfCancellationRequested();
        foreach (var (path, file) in paths.Zip(accepted.Files)) home.Keep(path, file);
        home.Add(step, History.Steps.Count + 1);
        return new(home, History.After(step), isNew: true, next);
    }

    private static Batch In(BatchDirectory home)
    {
        if (home.History() is { Steps.IsEmpty: false } stored) return new(home, stored, isNew: false);
        BatchStep first = new(null, Commission(home, BatchHistory.Empty, Survey.Plan(home.Problem)));
        home.Add(first, 1);
        return new(home, BatchHistory.Empty.After(first), isNew: true);
    }

    /// <summary>Gives each row a seed from 1 to 2³¹ − 1 that no row of the batch has had.</summary>
    private static Commission Commission(BatchDirectory home, BatchHistory history, Order? order, int[]? places = null)
    {
        places ??= [.. Enumerable.Range(0, order!.Rows.Length)];
        var (used, numbers) = (history.Seeds.Append(0).ToHashSet(), home.Problem.Numbers.For(int.MinValue + history.Steps.Count));
        var fresh = Enumerable.Range(0, int.MaxValue).Select(at => (int)(numbers.Uniform(at) * int.MaxValue)).Where(used.Add);
        return new(order, places, [.. fresh.Take(places.Length)]);
    }

    private static string Convention(ResultsFormat format) => format.Base is { } funds
        ? Invariant($"--values own-funds --base {funds} --discount {format.Discount ?? 1}")
        : "--values losses";

    private IEnumerable<Fault> Faults(ResultsFormat format, ImmutableArray<string> outputs)
    {
        if (History.Accepted.FirstOrDefault()?.Convention is { } earlier && earlier != Convention(format))
            yield return new("values", format.Values.Word(), $"must be as in the first round, with its base: {earlier}");
        if (format.WeightColumn is { } weights)
            yield return new("weight-column", weights, "doesn't apply to a batch, whose rows are equally likely");
        if (!outputs.IsEmpty && format.Wide)
            yield return new("output-columns", string.Join(',', outputs), "can't be used with --wide");
        if (format.AbsentAreZero) yield return new("absent", "zero", "doesn't apply to a batch: write 0 for each such path");
        if (format.DependentPaths)
            yield return new("dependent-paths", "true", "doesn't apply to a batch: give each row's mean and its standard error");
        if (format.PathsPerValue > 1 && History.Due.Any(row => row.Paths % (2 * format.PathsPerValue) != 0))
            yield return Fault.Of(
                "paths-per-value", format.PathsPerValue, "a power of two that leaves each ordered row two values");
    }

    private Acceptance Accept(
        ImmutableArray<string> paths,
        ResultsFormat format,
        ImmutableArray<string> outputs,
        bool reorderMissing,
        CancellationToken cancellation)
    {
        ImmutableArray<AcceptedFile> given =
            [.. paths.Select(path => new AcceptedFile(Path.GetFileName(path), FileChecksum.Of(path)))];
        if (given.CountBy(file => file.Sha256).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw Mismatch([$"'{given.Last(file => file.Sha256 == twice).Name}' is given twice."]);
        var returns = new OrderReturns(Problem.Table, History, format, outputs);
        foreach (var (path, file) in paths.Zip(given))
            returns.Add(file, ReturnedFile.Read(path, returns, format, cancellation).Rows);
        if (returns.Objections(reorderMissing).ToArray() is [_, ..] objections) throw Mismatch(objections);
        return returns.Accepted(given, Convention(format));
    }

    private void DemandPlausible(Acceptance accepted)
    {
        // Shared noise moves all of a round's rows together, and has a warning of its own.
        if (History.Accepted.Append(accepted).Any(one => one.SharesNoise)) return;
        var due = History.Due.ToDictionary(row => row.Place);
        var fresh = Array.ConvertAll(accepted.Results, one => (due[one.Place].Row, due[one.Place].Paths, one.Result));
        if (Contradiction.In(run.Value, fresh) is not var (rows, expected, found)) return;
        throw Mismatch(
        [
            $"Scenarios {Excerpt.List([.. rows.Select(Problem.Table.NameOf)])} contradict the earlier rounds:",
            Invariant($"their losses were about {expected:G4}, and are now about {found:G4}."),
            "Check the unit, the sign, the column, and that each row has its own random numbers.",
            "If the results are right, give --accept-change.",
        ]);
    }

    private InvalidInputException Mismatch(string[] objections) =>
        new($"The results don't match '{Order}', so nothing was changed. {string.Join(' ', objections)}");

    private Result Read()
    {
        var read = new TableReading(run.Value).Read();
        return read with { Model = Problem.Table.Name, Warnings = [.. History.Warnings, .. read.Warnings] };
    }
}
