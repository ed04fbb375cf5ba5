using Mlmc.Exchange;
using Mlmc.Methods.Proxy;
using Mlmc.Randomness;
using Mlmc.Results;
using Mlmc.Storage;

namespace Mlmc;

/// <summary>
/// A run on a scenario table, for an engine that takes a file and answers later. Each round writes an order: a CSV file of the
/// scenarios to run, with their numbers of inner paths. Call <see cref="Start"/>, and give <see cref="Next"/> the results of each
/// order until none is due. The batch's directory holds all its state, so each step may come on another day or machine.
/// </summary>
public sealed class Batch
{
    private readonly BatchDirectory home;
    private readonly Lazy<BatchState> state;
    private readonly Lazy<Result?> result;
    private readonly Lazy<string?> order;

    /// <summary>
    /// A batch that was only opened doesn't check or rewrite its order file until <see cref="Order"/> is read, as the user may
    /// hand in that very file with the results typed into it.
    /// </summary>
    private Batch(BatchDirectory home, BatchHistory history, bool isNew, BatchState? known = null)
    {
        (this.home, History) = (home, history);
        state = new(() => known ?? history.Replay(home.Start));
        result = new(() => history.Rounds.Count < 2 ? null : Read());
        order = new(WriteOrder, LazyThreadSafetyMode.PublicationOnly);
        if (isNew) _ = order.Value;
    }

    /// <summary>
    /// The number of the round whose order is due, counted from 1. Once the batch is done, it is that of the last round.
    /// </summary>
    public int Round => History.Rounds.Count + (IsDone ? 0 : 1);

    /// <summary>
    /// The path of the order file that is due, or null once the batch is done. If the file was lost or changed, it is written
    /// again. A changed file is first moved aside, and <see cref="Notices"/> says so.
    /// </summary>
    public string? Order => order.Value;

    /// <summary>Messages for the user since the batch was opened, such as that a changed file was moved aside.</summary>
    public IReadOnlyList<string> Notices => home.Notices;

    /// <summary>
    /// The cost of the order that is due: its inner paths, plus τ for each row. It is 0 once the batch is done.
    /// </summary>
    public double OrderCost => History.Due.Sum(row => row.Paths + home.Manifest.Tau);

    /// <summary>The result so far, or null until two rounds are complete. It is final once no order is due.</summary>
    public Result? Result => result.Value;

    /// <summary>The targets that the batch estimates, each with its goal if it was given one.</summary>
    public ImmutableArray<Target> Targets => Problem.Objective.Targets;

    /// <summary>Whether the engine's results are losses or own funds, or null until the first results have come back.</summary>
    public ResultValues? Values => History.Accepted.LastOrDefault()?.Reading.Format.Values;

    internal BatchHistory History { get; }

    /// <summary>The problem as last refined. Reading it doesn't replay the rounds.</summary>
    internal TableProblem Problem => History.Refinements is [.., var (after, asked)]
        ? home.Problem with { Objective = asked.Objective.ToObjective(), Rounds = after + asked.Rounds!.Value }
        : home.Problem;

    internal ImmutableArray<string> Variants => home.Variants;

    internal string Root => home.Root;

    private bool IsDone => History.Due.Count == 0;

    /// <summary>
    /// Starts a batch: stores a copy of the table, and writes the first order.
    /// Repeating the call opens the same batch, and changes nothing.
    /// </summary>
    /// <param name="directory">A new or empty directory, or one that holds this batch.</param>
    /// <param name="table">The scenarios.</param>
    /// <param name="targets">The targets to estimate. Each may have a goal of its own.</param>
    /// <param name="goal">
    /// An error for the first target, or a budget. The default is half the error that the table's finite size causes.
    /// </param>
    /// <param name="seed">Fixes which rows are ordered, and their seeds. The default is a fresh seed.</param>
    /// <param name="rounds">How many times the engine is run, from 3 to 20.</param>
    /// <param name="tau">The cost of loading a scenario, in inner paths.</param>
    /// <param name="variants">
    /// The names of versions of the engine's model to compare, with the base first. Each heads a column of the results.
    /// </param>
    /// <param name="sharedPaths">
    /// For an engine with one fixed set of inner paths, the size of that set. Orders then give ranges of it in place of seeds.
    /// </param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the directory holds something else.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public static Batch Start(
        string directory,
        ScenarioTable table,
        IEnumerable<Target> targets,
        Goal? goal = null,
        long? seed = null,
        int rounds = TableProblem.UsualRounds,
        double tau = 0,
        IEnumerable<string>? variants = null,
        int? sharedPaths = null)
    {
        ArgumentNullException.ThrowIfNull(directory);
        ArgumentNullException.ThrowIfNull(table);
        var (wanted, versions) = (Checks.Listed(targets), Checks.Listed(variants ?? []));
        Checks.Demand([.. Checks.Of(wanted, goal), .. Checks.Of(goal, 0), .. Checks.Of(new PlanOptions { Tau = tau }, null)]);
        Checks.Demand([.. BatchSettings.Faults(wanted, versions, sharedPaths)]);
        TableProblem problem =
            new(table, Objective.Of(wanted, goal), rounds, tau, seed ?? Streams.FreshSeed()) { SharedPaths = sharedPaths };
        Checks.Demand([.. TableRun.Start(problem).Faults()]);
        var manifest = BatchSettings.ManifestOf(
            StoredTable.ChecksumOf(table), problem.Objective, rounds, tau, problem.Seed, [.. versions], sharedPaths);
        return In(BatchDirectory.Enter(directory, table, manifest, hasSeed: seed is not null));
    }

    /// <summary>Opens a batch that has been started.</summary>
    /// <exception cref="InvalidInputException">The directory holds no batch.</exception>
    /// <exception cref="RunFailedException">The batch's files are damaged.</exception>
    public static Batch Open(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        return In(BatchDirectory.Open(directory));
    }

    /// <summary>
    /// Reads the results of the order that is due, and writes the next order. Rows that are marked as failed are ordered again
    /// first, and the round ends when their results are back.
    /// </summary>
    /// <param name="files">All the results files for that order.</param>
    /// <param name="format">
    /// How to read the files. Only the first call needs it: a setting that is left out is taken from the last results.
    /// </param>
    /// <param name="outputColumns">Columns that add up to the value, in place of the value column.</param>
    /// <param name="reorderMissing">Whether rows that are missing or short count as failed. By default they are refused.</param>
    /// <param name="acceptChange">
    /// Whether to accept results that look wrong, such as those that contradict the earlier rounds.
    /// </param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <returns>The batch after this step.</returns>
    /// <exception cref="InvalidInputException">The files don't match the order. Nothing has changed.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public Batch Next(
        IEnumerable<string> files,
        ResultsFormat? format = null,
        IEnumerable<string>? outputColumns = null,
        bool reorderMissing = false,
        bool acceptChange = false,
        CancellationToken cancellation = default)
    {
        var (paths, outputs) = (Checks.Listed(files), Checks.Listed(outputColumns ?? []));
        if (IsDone) throw new InvalidInputException($"The batch in '{home.Root}' is done, and its status has the result.");
        Checks.Demand([.. Checks.Require(paths.Length > 0, "files", 0, "at least 1")]);
        format ??= History.Accepted is [.., var last]
            ? new() { Values = last.Reading.Format.Values }
            : throw new InvalidInputException("The first results need a format, because a wrong sign gives a plausible answer.");

        // Replaying the earlier rounds takes about as long as reading the files, and neither needs the other.
        _ = Task.Run(() => state.Value, cancellation);
        var intake = new Intake(home, History, Problem, paths, cancellation);
        var accepted = intake.Read(new(format, outputs), reorderMissing);
        if (!acceptChange) intake.DemandPlausible(accepted, state);

        var now = History.With(accepted);
        var missing = now.Missing;
        var next = missing.Length > 0 ? null : state.Value.After(now.Rounds[^1]);
        Checks.Demand([.. now.Rounds.Count == 1 ? next?.BudgetFaults() ?? [] : []]);
        var issued = next is null ? Commission(home, History, null, missing)
            : next.IsDue ? Commission(home, History, next.NextOrder(checksSeeds: accepted.HasMeans))
            : null;
        cancellation.ThrowIfCancellationRequested();
        home.Notices.AddRange(intake.Notices);
        foreach (var (path, file) in paths.Zip(accepted.Files)) home.Keep(path, file);
        return After(new(accepted, issued), next);
    }

    /// <summary>
    /// Orders further rounds of a finished batch, for a smaller error, a larger budget or more targets. All earlier results are
    /// kept. If they already meet the new goals, nothing is ordered, and <see cref="Notices"/> says so.
    /// </summary>
    /// <param name="goal">
    /// An error for the first target, a budget for all the rounds together, or both. A budget that capped an earlier error stays
    /// in force unless this goal gives another.
    /// </param>
    /// <param name="rounds">How many more times the engine is run, from 1 to 20.</param>
    /// <param name="targets">
    /// All the targets, old and new, or null to keep the present ones. An old target that is given no goal keeps its earlier one,
    /// unless <paramref name="goal"/> is a budget alone.
    /// </param>
    /// <returns>The batch after this step.</returns>
    /// <exception cref="InvalidInputException">An order is still due, or nothing more is asked for.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public Batch Refine(Goal? goal, int rounds = 1, IEnumerable<Target>? targets = null)
    {
        Checks.Demand([.. TableProblem.FaultsOfRounds(rounds, least: 1)]);
        var objective = Problem.Objective.RefinedBy(targets, goal);
        StoredRefinement asked = new(StoredObjective.Of(objective), rounds, "", []);
        if (History is { IsJustRefined: true, Refinements: [.., (_, var last)] }
            && last.Rounds == rounds && last.Objective.Settings.SequenceEqual(asked.Objective.Settings))
        {
            return this;
        }

        if (!IsDone)
        {
            throw new InvalidInputException(
                $"The batch in '{home.Root}' still has an order due. Give its results first" +
                (History.IsJustRefined ? ", or undo the refinement that made it." : "."));
        }

        objective.DemandMoreThan(Problem.Objective);
        if (!home.HasStandalone && objective.Targets.FirstOrDefault(one => one.HasStandalone) is { } late)
            Checks.Demand(new Fault("standalone", $"{late}", "must be asked for when a batch starts"));
        if (!state.Value.Asking(objective).IsDue)
        {
            home.Notices.Add(home.IsSeeded
                ? "The results so far meet that goal, so nothing is ordered."
                : "The results so far meet that goal, or a smaller error needs a larger set of paths, so nothing is ordered.");
            return this;
        }

        var refined = state.Value.Asking(objective, rounds);
        Checks.Demand([.. refined.Main.OnTable!.Faults(), .. refined.BudgetFaults()]);
        return After(new(null, Commission(home, History, refined.NextOrder())) { Refined = asked }, refined);
    }

    /// <summary>
    /// Takes back the last results, so that their order is due again. If the last step was a refinement, that is taken back
    /// instead. No file is deleted.
    /// </summary>
    /// <returns>The batch as it was before that step.</returns>
    /// <exception cref="InvalidInputException">The batch has no results to take back.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public Batch Undo()
    {
        if (History.Accepted is not [.., var last])
            throw new InvalidInputException($"The batch in '{home.Root}' has no results to take back.");
        var earlier = After(StoredStep.Undo, null);
        var undone = History.IsJustRefined
            ? "The refinement is taken back."
            : $"The results in {string.Join(", ", last.Files.Select(file => $"'{file.Name}'"))} no longer count.";
        home.Notices.Add(undone + (IsDone ? "" : $" Don't run '{home.PathOf(History.OrderName)}', which rested on them."));
        return earlier;
    }

    /// <summary>
    /// Predicts the losses of another table's scenarios with the proxy that this finished batch fitted. No engine runs.
    /// </summary>
    /// <exception cref="InvalidInputException">An order is still due, or the table lacks a factor.</exception>
    public Prediction Predict(ScenarioTable table) => IsDone
        ? Result!.FittedProxy!.Predict(table)
        : throw new InvalidInputException($"The batch in '{home.Root}' still has an order due, so its proxy is not final.");

    private static Batch In(BatchDirectory home)
    {
        if (home.History() is { Steps.IsEmpty: false } stored) return new(home, stored, isNew: false);
        StoredStep first = new(null, Commission(home, BatchHistory.Empty, Survey.Plan(home.Problem)));
        home.Append(first, 1);
        return new(home, BatchHistory.Empty.After(first), isNew: true);
    }

    /// <summary>
    /// Issues an order, or some rows of the open one again. Each row gets a seed from 1 to 2³¹ − 1 that no row of the batch has
    /// had, or else a range of the shared paths.
    /// </summary>
    private static Commission Commission(BatchDirectory home, BatchHistory history, Order? order, int[]? places = null)
    {
        places ??= [.. Enumerable.Range(0, order!.Rows.Length)];
        var numbers = home.Problem.Numbers.For(int.MinValue + history.Steps.Count);
        if (home.Problem.SharedPaths is { } size)
            return new(order, places, PathRanges.FirstPaths(order ?? history.Open!, places, size, numbers.Uniform(0)));
        var used = history.Seeds.Append(0).ToHashSet();
        var fresh = Enumerable.Range(0, int.MaxValue).Select(at => (int)(numbers.Uniform(at) * int.MaxValue)).Where(used.Add);
        return new(order, places, [.. fresh.Take(places.Length)]);
    }

    private Batch After(StoredStep step, BatchState? known)
    {
        home.Append(step, History.Steps.Count + 1);
        return new(home, History.After(step), isNew: true, known);
    }

    private string? WriteOrder()
    {
        if (IsDone) return null;
        var path = home.PathOf(History.OrderName);
        OrderFile.Write(path, home, History.Due, moved => home.Notices.Add(
            $"{moved} The order is written anew. If the engine has run the file that was there, run the order again."));
        return path;
    }

    private Result Read()
    {
        var read = state.Value.Read();
        return read with { Warnings = [.. History.Warnings, .. read.Warnings] };
    }
}
