using Mlmc.Estimation;
using Mlmc.Methods.Changes;
using Mlmc.Methods.Proxy;
using Mlmc.Reading.Cells;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>Collects the rows of some results files, and checks them against the order that is due.</summary>
internal sealed class OrderReturns
{
    /// <summary>So many noisy rows can't all repeat their earlier results by chance.</summary>
    private const int LeastRepeats = 32;

    private readonly BatchHistory history;
    private readonly IReadOnlyList<DueRow> ordered;
    private readonly ResultsFormat format;
    private readonly int?[] placeOfRow;
    private readonly ReturnedRow?[] returned;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> byName;
    private readonly Lazy<ILookup<long?, int>> byNumber;
    private readonly HashSet<string> strangers = [];
    private readonly List<string> staleness = [];

    public OrderReturns(BatchDirectory home, BatchHistory history, BatchReading reading)
    {
        (Home, this.history, ordered, var table) = (home, history, history.Due, home.Table);
        format = FormatOf(home, reading).ForTotal();
        var rows = Enumerable.Range(0, table.Rows);
        (placeOfRow, returned) = (new int?[table.Rows], new ReturnedRow?[ordered.Count]);
        foreach (var (at, due) in ordered.Index()) placeOfRow[due.Row] = at;
        byName = rows.ToDictionary(table.NameOf, StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        byNumber = new(() => rows.ToLookup(row => NumberOf(table.NameOf(row))));
    }

    public BatchDirectory Home { get; }

    public ScenarioTable Table => Home.Table;

    public ResultsFormat Format => format;

    public bool HasVariants => !Home.Variants.IsEmpty;

    /// <summary>The feature that needs every path's value, if any does, as the start of a message.</summary>
    public string? NeedOfPaths => HasVariants ? "variants need"
        : Home.HasStandalone ? "stand-alone figures need"
        : !Home.IsSeeded ? "shared paths need"
        : null;

    public string OtherSeeds => $"have other {(Home.IsSeeded ? "seeds" : "first paths")} than were ordered";

    /// <summary>Whether each column's values are kept, and not only their sum.</summary>
    public bool KeepsParts => HasVariants || Home.HasStandalone || WantsContributions;

    /// <summary>
    /// Whether to keep the outputs' parts. The survey, which is the first round, gives no estimate and needs none.
    /// </summary>
    private bool WantsContributions => format.OutputColumns is not [] && !HasVariants && !history.Rounds.IsEmpty;

    /// <summary>The columns that are losses of their own, beside the main one.</summary>
    private IEnumerable<(int Index, string Item)> FurtherColumns =>
        HasVariants ? Home.Variants.Index().Skip(1) : Home.HasStandalone ? format.OutputColumns.Index() : [];

    private IEnumerable<ReturnedRow> Rows => ordered.Select((due, at) => returned[at] ??= new(due));

    /// <summary>A reading's format, with the columns of its outputs or of the batch's variants.</summary>
    public static ResultsFormat FormatOf(BatchDirectory home, BatchReading reading) =>
        reading.Format with { OutputColumns = home.Variants.IsEmpty ? reading.Outputs : home.Variants };

    /// <summary>
    /// The table's row with this name. An engine may keep the apostrophe that guards a name in the order,
    /// or write 007 as 7 or 7.0.
    /// </summary>
    public int? RowNamed(ReadOnlySpan<char> name) =>
        byName.TryGetValue(name, out var row) || (name is ['\'', .. var guarded] && byName.TryGetValue(guarded, out row)) ? row
        : NumberOf(name) is { } number && byNumber.Value[number].Take(2).ToArray() is [var only] ? only
        : null;

    public DueRow? Find(ReadOnlySpan<char> name) =>
        RowNamed(name) is { } row && placeOfRow[row] is { } at ? ordered[at] : null;

    /// <summary>
    /// Adds one file's rows, and notes if they repeat earlier results. Only an engine with no noise, or one that fails again, can
    /// rightly give the same file twice.
    /// </summary>
    public void Add(AcceptedFile file, ReturnedRow[] rows)
    {
        foreach (var row in rows)
        {
            if (row.Seed is { } seed && seed != row.Due.Seed) row.Objection = OtherSeeds;
            ref var known = ref returned[placeOfRow[row.Due.Row]!.Value];
            known = row.AddedTo(known, format.PathsPerValue);
        }

        // Shared paths rightly give the same values every time, and their numbers already show that they are the ordered ones.
        if (!Home.IsSeeded) return;
        var whole = Array.FindAll(rows, row => IsComplete(row) && !row.HasFailed && row.Objection is null && row.Sort());
        var isExact = whole.Length > 0 && whole.Length == rows.Length && whole.All(row => Main(row).Result().Variance == 0);
        bool IsRepeated(TableRound earlier) =>
            whole.All(row => earlier.Has(row.Due.Row)) && Repeats(earlier, whole, row => (Main(row).Result(), row.Due.Paths));
        var failsAgain = rows.Length > 0 && rows.All(row => row.HasFailed);
        if (!isExact && !failsAgain && history.Accepted.Any(one => one.Files.Any(known => known.Sha256 == file.Sha256)))
            staleness.Add($"'{file.Name}' was accepted for an earlier order, and that step is complete.");
        else if (history.Rounds.FindIndex(IsRepeated) is >= 0 and var round)
            staleness.Add($"Scenarios {NamesOf(whole)} repeat round {round + 1}. Run the order with its own seeds.");
    }

    public void NoteStranger(string name) => strangers.Add(name);

    /// <summary>The reasons to refuse the files, each with the rows that it concerns.</summary>
    /// <param name="allowsMissing">Whether a row with too few values counts as failed.</param>
    public IEnumerable<string> Objections(bool allowsMissing)
    {
        foreach (var row in Rows.Where(row => !row.Sort())) row.Objection ??= "have a path more than once";
        foreach (var sign in staleness) yield return sign;
        if (strangers.Count > 0) yield return $"Scenarios {Excerpt.List(strangers)} are not in the order.";
        foreach (var rows in Rows.Where(row => row.Objection is not null).GroupBy(row => row.Objection))
            yield return $"Scenarios {NamesOf(rows)} {rows.Key}.";
        ReturnedRow[] lacking =
            [.. Rows.Where(row => !IsComplete(row) && !row.HasFailed && row.Objection is null && !allowsMissing)];
        var fewer = Home.IsSeeded ? "have fewer values than were ordered" : "lack some of the paths from first_path on";
        foreach (var rows in lacking.GroupBy(row => row.Values.Count == 0))
            yield return $"Scenarios {NamesOf(rows)} {(rows.Key ? "are missing" : fewer)}.";
        if (lacking.Length == ordered.Count && lacking.All(row => row.Values.Count == 1))
            yield return "Give a value for each path. If the engine gives only a row's mean, add its standard error as stderr.";
        else if (lacking.Length > 0 && strangers.Count == 0)
            yield return "Give all of the order's files together. If those rows are lost, --reorder-missing orders them again.";

        // An order in which everything fails points to a wrong column. The few rows of a retry may just fail again.
        if (lacking.Length == 0 && history.Retries == 0 && !Rows.Any(IsComplete)) yield return "No scenario has a result.";
    }

    /// <summary>Accepts the complete rows. Call it only if there are no objections.</summary>
    public Acceptance Accepted(ImmutableArray<AcceptedFile> files, BatchReading reading, TableProblem problem)
    {
        ReturnedRow[] complete = [.. Rows.Where(IsComplete)], withPaths = [.. complete.Where(row => !row.IsSummary)];
        var results = Array.ConvertAll(complete, row => (row.Due.Place, Result: ResultOf(row)));
        bool RepeatsMeans(TableRound last)
        {
            var fresh = results.ToDictionary(one => history.Open!.Rows[one.Place], one => (RowResult?)one.Result);
            return new RepeatedRows(problem, last).ShowIgnoredSeeds(history.Open!, fresh.GetValueOrDefault);
        }

        return new(files, reading, results)
        {
            Outputs = !WantsContributions ? []
                : format.HasUndividedBase ? [.. format.OutputColumns, Contribution.UndividedBase]
                : [.. format.OutputColumns],
            Columns = [.. FurtherColumns.Select(column => column.Item)],
            SharesNoise = Home.IsSeeded && SharesNoise(withPaths),
            ReusesNoise = Home.IsSeeded && history.Rounds is [var survey, ..]
                && (ReusesNoise(withPaths, survey) || RepeatsMeans(history.Rounds[^1])),
            HasMeans = withPaths.Length < complete.Length,
        };
    }

    /// <summary>
    /// Whether the rows seem to share their random numbers. Only each row's first two or four values are tested, as the rows
    /// differ in their numbers of paths.
    /// </summary>
    private static bool SharesNoise(ReturnedRow[] rows)
    {
        var values = 2 * rows.Count(row => row.Values.Count >= 4) > rows.Length ? 4 : 2;
        ReturnedRow[] tested = [.. rows.Where(row => row.Values.Count >= values).Take(SharedNoise.AmpleScenarios)];
        double[][] quarters =
            [.. Enumerable.Range(0, 4).Select(at => Array.ConvertAll(tested, row => at < values ? row.Values[at] : 0))];
        return tested.Length > 0
            && SharedNoise.IsEvident(Array.ConvertAll(tested, row => row.Values.Average()), quarters, values);
    }

    private static long? NumberOf(ReadOnlySpan<char> name) =>
        name is [var initial, ..] && !char.IsLetter(initial) ? Cell.Of(name.ToString()).Whole : null;

    private static bool AreAlike(double one, double other) => Math.Abs(one - other) <= 1e-9 * Math.Abs(one);

    /// <summary>A row's main loss: the sum of its outputs, or the base variant.</summary>
    private RowLoss Main(ReturnedRow row) => HasVariants ? ColumnOf(row, (0, Home.Variants[0])) : new(row, format);

    private RowLoss ColumnOf(ReturnedRow row, (int At, string Name) column) =>
        new(row.Column(column.At), format.ForColumn(column.Name));

    /// <summary>
    /// A row's result, with any values that the estimate needs: each path's for the error of a shared set, or block means for the
    /// changes between variants. The survey needs neither.
    /// </summary>
    private RowResult ResultOf(ReturnedRow row)
    {
        var blocks = history.Rounds.IsEmpty ? 0 : !Home.IsSeeded ? int.MaxValue : HasVariants ? TableChange.Blocks : 0;
        RowResult WithValues(RowLoss one) => one.Result() with
        {
            Values = blocks == 0 ? null : one.Row.Blocks(one.Format, blocks),
            FirstPath = blocks == 0 || Home.IsSeeded ? 0 : row.Due.Seed - 1,
        };
        return WithValues(Main(row)) with
        {
            Parts = WantsContributions ? row.PartsByHalf(format) : null,
            Columns = FurtherColumns.Any() ? [.. FurtherColumns.Select(column => WithValues(ColumnOf(row, column)))] : null,
        };
    }

    /// <summary>Whether each row starts with the survey's two paths again, as it does if the engine ignores the seeds.</summary>
    private bool ReusesNoise(ReturnedRow[] rows, TableRound survey) => survey.Order.Paths[0] == 2 && format.PathsPerValue == 1
        && Repeats(survey, rows.Where(row => survey.Has(row.Due.Row)), row =>
            Main(row) is var (own, its) ? (RowResult.Of([its.Loss(own.Values[0]), its.Loss(own.Values[1])], 2), 2) : default);

    private static bool Repeats(
        TableRound earlier, IEnumerable<ReturnedRow> rows, Func<ReturnedRow, (RowResult Result, long Paths)> now) =>
        rows.Count(row => earlier.Of(row.Due.Row).Result.Variance > 0) >= LeastRepeats && rows.All(row =>
            (earlier.Of(row.Due.Row), now(row)) is var ((before, pathsBefore), (after, paths))
            && AreAlike(before.Mean, after.Mean) && AreAlike(before.Variance / pathsBefore, after.Variance / paths));

    private bool IsComplete(ReturnedRow row) => row.Values.Count == row.Expected(format.PathsPerValue);

    private string NamesOf(IEnumerable<ReturnedRow> rows) => Excerpt.List([.. rows.Select(row => Table.NameOf(row.Due.Row))]);

    /// <summary>The values of one of a row's losses, and the format that turns them into losses.</summary>
    private readonly record struct RowLoss(ReturnedRow Row, ResultsFormat Format)
    {
        public RowResult Result() => Row.Result(Format);
    }
}
