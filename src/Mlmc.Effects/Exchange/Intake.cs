using Mlmc.Methods.Proxy;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;
using Mlmc.Results;
using Mlmc.Storage;
using static System.FormattableString;

namespace Mlmc.Exchange;

/// <summary>Decides whether some files are the results of the order that is due. It changes nothing.</summary>
/// <param name="home">The batch's directory.</param>
/// <param name="history">The batch's steps so far.</param>
/// <param name="problem">The batch's problem, as last refined.</param>
/// <param name="paths">The files.</param>
/// <param name="cancellation">Stops the reading.</param>
internal sealed class Intake(
    BatchDirectory home, BatchHistory history, TableProblem problem, ImmutableArray<string> paths, CancellationToken cancellation)
{
    private const string Override = "If the results are right, give --accept-change.";

    private readonly ImmutableArray<AcceptedFile> files =
        [.. paths.Select(path => new AcceptedFile(Path.GetFileName(path), FileChecksum.Of(path)))];

    /// <summary>What the user should know of how the files were read.</summary>
    public List<string> Notices { get; } = [];

    private ScenarioTable Table => home.Table;

    private string Order => home.PathOf(history.OrderName);

    /// <summary>
    /// Reads the files with the given settings, and takes any others from the last results. If that fails, it tries the settings
    /// of each earlier step, and then the given ones alone.
    /// </summary>
    /// <param name="given">The user's settings.</param>
    /// <param name="reorderMissing">Whether rows that are missing or short count as failed.</param>
    /// <exception cref="InvalidInputException">The files can't be read, or don't match the order.</exception>
    public Acceptance Read(BatchReading given, bool reorderMissing)
    {
        if (files.CountBy(file => file.Sha256).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw Mismatch($"'{files.Last(file => file.Sha256 == twice).Name}' is given twice.");
        Checks.Demand([.. given.Format.Faults().Where(fault => fault.Setting != "values" || history.Accepted.IsEmpty)]);

        // The outputs may be given alone, in the format, or by the bases' columns if those aren't variants. From here on, only
        // the reading's own list holds them.
        var named = (home.Variants.IsEmpty ? given.Format.ForTotal() : given.Format).OutputColumns;
        given = new(given.Format with { OutputColumns = [] }, given.Outputs.IsEmpty ? [.. named] : given.Outputs);
        if (history.Accepted is not [.., { Reading: var last }]) return ReadAs(given, reorderMissing);

        given = given.WithLossOf(last);
        var remembered = given.WithLayoutOf(last);
        try
        {
            return ReadAs(remembered, reorderMissing);
        }
        catch (InvalidInputException)
        {
            var others = history.Accepted.Reverse().Select(earlier => given.WithLayoutOf(earlier.Reading)).Append(given)
                .DistinctBy(reading => reading.Json()).Skip(1);
            if (others.Select(reading => TryReadAs(reading, reorderMissing)).FirstOrDefault(KeepsExclusions) is not { } accepted)
                throw;
            Notices.Add("These results have another form than the last ones, whose flags were therefore not applied.");
            return accepted;
        }
    }

    /// <summary>Refuses results that match the order, but that the engine can't have got from it as it was written.</summary>
    public void DemandPlausible(Acceptance accepted, Lazy<BatchState> state)
    {
        if (IsOrderEdited() && OrderFile.ChangeIn(Order, new(home, history, accepted.Reading)) is { } change)
        {
            throw Mismatch(
                $"The order was changed after it was written: {change}",
                "If the engine ran that file, get the order back with 'mlmc batch status', and run it again.", Override);
        }

        var order = history.Open!;
        List<string> objections = [];
        foreach (var (name, run, partOf) in state.Value.Tables)
        {
            var fresh =
                Array.ConvertAll(accepted.Results, one => (order.Rows[one.Place], order.Paths[one.Place], partOf(one.Result)));
            if (objections.Count > 0 || Contradiction.In(run, fresh) is not var (rows, expected, found)) continue;
            objections.Add(
                $"Scenarios {Excerpt.List([.. rows.Select(Table.NameOf)])} contradict the earlier rounds"
                + (name is null ? ": " : $" in the column {Excerpt.Quote(name)}: ")
                + Invariant($"their losses were about {expected:G4}, and are now about {found:G4}. ")
                + "Check the unit, the sign and the column. If an earlier round was wrong, take it back with 'mlmc batch undo'.");
        }

        if (accepted.SharesNoise || accepted.ReusesNoise)
        {
            objections.Add(
                "The engine seems to ignore the order's seeds: "
                + (accepted.SharesNoise
                    ? "its rows share their inner random numbers. "
                    : "rows that were run again came back unchanged, or all moved the same way. ")
                + "A batch can't measure the error that this causes. Seed each row's paths from its own seed, take back any "
                + "earlier results with 'mlmc batch undo', and run the orders again. If the engine has only one set of paths, "
                + "start a new batch with --shared-paths N, whose interval allows for that.");
        }

        if (objections.Count > 0) throw Mismatch([.. objections, Override]);
    }

    /// <summary>
    /// Whether the order file differs from what was written. A lost file doesn't count, nor does one that is handed in with the
    /// results typed into it.
    /// </summary>
    private bool IsOrderEdited() => OwnFile.HashOf(Order) is { } found
        && files.All(file => file.Sha256 != found) && found != OrderFile.HashOf(home, history.Due);

    /// <summary>
    /// Whether every column that an earlier step filtered on or ignored still has that role. Otherwise a fallback to other
    /// settings could silently read rows or columns that the user had left out.
    /// </summary>
    private bool KeepsExclusions(Acceptance? accepted)
    {
        static IEnumerable<NamedRole> RolesIn(Acceptance one) => one.Files.SelectMany(file => file.Columns);
        var excluding = history.Accepted.SelectMany(RolesIn).Where(one => one.Role is ColumnRole.Filter or ColumnRole.Ignored)
            .ToLookup(one => Words.Key(one.Name), one => one.Role);
        return accepted is not null && RolesIn(accepted).All(one => excluding[Words.Key(one.Name)].All(role => role == one.Role));
    }

    private Acceptance? TryReadAs(BatchReading reading, bool reorderMissing)
    {
        try
        {
            return ReadAs(reading, reorderMissing);
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    private Acceptance ReadAs(BatchReading reading, bool reorderMissing)
    {
        Checks.Demand([.. OrderReturns.FormatOf(home, reading).Faults(), .. Faults(reading)]);
        var returns = new OrderReturns(home, history, reading);
        var read = files.ToArray();
        foreach (var (at, path) in paths.Index())
        {
            var file = ReturnedFile.Read(path, returns, cancellation);
            returns.Add(read[at] = read[at] with { Columns = [.. NamedRole.Condensed(file.Columns)] }, file.Rows);
        }

        return returns.Objections(reorderMissing).ToArray() is [_, ..] objections
            ? throw Mismatch(objections)
            : returns.Accepted([.. read], reading, problem);
    }

    private IEnumerable<Fault> Faults(BatchReading reading)
    {
        var format = reading.Format;
        var isByColumn = home.HasStandalone || !home.Variants.IsEmpty;
        if (history.Accepted is [{ Reading: var first }, ..] && !reading.HasLossOf(first, isByColumn))
        {
            yield return new(
                "values", format.Values.Word(),
                $"must be as in the first round, with its base: {first.Convention}. 'mlmc batch undo' takes that back");
        }

        if (format.WeightColumn is { } weights)
            yield return new("weight-column", weights, "doesn't apply to a batch's results: its weights come with its table");
        foreach (var fault in ColumnFaults(reading)) yield return fault;
        if (format.Scenarios is { } count && count != history.Due.Count)
            yield return Fault.Of("scenarios", count, $"the number of the order's rows, {history.Due.Count}");
        if (format.AbsentAreZero) yield return new("absent", "zero", "doesn't apply to a batch: write 0 for each such path");
        if (format.DependentPaths)
            yield return new("dependent-paths", "true", "doesn't apply to a batch: give each row's mean and its standard error");
        if (format.PathsPerValue > 1 && history.Due.Any(row => row.Paths % (2 * format.PathsPerValue) != 0))
        {
            yield return Fault.Of(
                "paths-per-value", format.PathsPerValue,
                $"a power of two up to {history.Due.Min(row => row.Paths) / 2}, so that each ordered row has two values");
        }
    }

    /// <summary>Variants, stand-alone figures and shared paths each fix a part of the results' form.</summary>
    private IEnumerable<Fault> ColumnFaults(BatchReading reading)
    {
        var (format, outputs) = (OrderReturns.FormatOf(home, reading), string.Join(',', reading.Outputs));
        const string ByName = "doesn't apply to variants, whose values are in the columns of their names";
        if (!home.Variants.IsEmpty && outputs != "") yield return new("output-columns", outputs, ByName);
        if (!home.Variants.IsEmpty && format.ValueColumn is { } column) yield return new("value-column", column, ByName);
        if (format.PathsPerValue > 1 && (!home.Variants.IsEmpty || !home.IsSeeded))
            yield return Fault.Of("paths-per-value", format.PathsPerValue, "1 with variants or shared paths");
        if (!home.HasStandalone) yield break;
        foreach (var fault in format.StandaloneFaults()) yield return fault;
        if (history.Accepted is [var first, ..]
            && !first.Columns.Select(Words.Key).SequenceEqual(reading.Outputs.Select(Words.Key)))
            yield return new("output-columns", outputs, $"must be as in the first round: {string.Join(',', first.Columns)}");
    }

    private InvalidInputException Mismatch(params string[] objections) =>
        new($"The results don't match '{Order}', so nothing was changed. {string.Join(' ', objections)}");
}
