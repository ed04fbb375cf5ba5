using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;
using Mlmc.Results.Scenarios;

namespace Mlmc.Exchange;

/// <summary>
/// Enters one results file in the rows of an order: a line for each path, a wide line, or a mean with its standard error.
/// </summary>
internal sealed class ReturnedFile
{
    private readonly OrderReturns returns;
    private readonly ResultsFormat format;
    private readonly ColumnMap layout;
    private readonly ValueReader values;
    private readonly PendingNumbers pending;
    private readonly int[] outputs;
    private readonly HashSet<int> ignored;
    private readonly int? error, seed, paths;

    /// <summary>For each row that this file has, how many values the earlier files gave it.</summary>
    private readonly Dictionary<ReturnedRow, int> earlier = [];

    private readonly HashSet<ReturnedRow> failed = [];

    private ReturnedFile(TableFile file, OrderReturns returns, ResultsFormat format, ImmutableArray<string> outputColumns)
    {
        (this.returns, this.format, values) = (returns, format, new(format.Decimal, file.Separation));
        (layout, pending) =
            (format.Wide ? WideColumns(file) : ColumnMap.Find(file.Table.Top, file.Separation, format), new(values));
        outputs = outputColumns.IsEmpty
            ? [layout.Values[0]]
            : [.. outputColumns.Select(name => layout.Header.Demand(name, "output-columns"))];
        if (layout.Scenario is null) throw new UnreadableException("the results must name their scenarios, as the order does.");
        if (outputs.Distinct().Count() < outputs.Length) throw new UnreadableException("--output-columns names a column twice.");
        ignored = [.. layout.Ignored];
        int? Named(Func<string, bool> isIt) =>
            ignored.Where(column => isIt(Label.Key(layout.Header.Name(column)))).Cast<int?>().FirstOrDefault();
        error = format.Wide || layout.Path is not null
            ? null
            : Named(key => key is "stderr" or "standarderror" or "stderror" or "se");
        (seed, paths) = (Named(key => key == "seed"), Named(key => key == "paths"));
    }

    /// <exception cref="InvalidInputException">The file can't be read.</exception>
    public static void Read(
        string path, OrderReturns returns, ResultsFormat format, ImmutableArray<string> outputColumns,
        CancellationToken cancellation)
    {
        format = outputColumns.IsEmpty ? format : format with { ValueColumn = outputColumns[0] };
        using var stream = InputFile.Open(path);
        CellOptions options = new(format.Sheet, format.Decimal, top => ColumnMap.Fits(top, format));
        TableFile.Read(
            stream, path, options, file => new ReturnedFile(file, returns, format, outputColumns).EnterAll(file), cancellation);
    }

    private static bool IsFailure(Row row, int column) => row.StoredNumber(column) is null && (!row.IsFilled(column)
        || (row[column] is not [.., >= '0' and <= '9'] && row[column] is not Label.Uncalculated && Label.IsFailure(row[column])));

    /// <summary>Returns how many ordered rows the file has.</summary>
    private int EnterAll(TableFile file)
    {
        var (nonResults, shape) = (new NonResults(layout, file.Separation), new RowShape(layout, file.Separation));
        var (filter, previous) = (new RowFilter(layout.Header, format.Where), "");
        foreach (var row in file.Table.RowsFrom(layout.Header.FirstRow))
        {
            var name = row[layout.Scenario!.Value];
            var known = row.IsComment ? null : returns.Find(name);
            if ((known is null && nonResults.PassOver(row, previous)) || !filter.Admits(row)) continue;
            if (!name.SequenceEqual(previous)) previous = name.ToString();
            if (known is null) returns.NoteStranger(previous);
            else if (!layout.Wide && shape.Problem(row) is { } problem) throw new UnreadableException(
                problem, row.Number, previous);
            else Enter(row, known, previous);
        }

        filter.DemandMatches();
        pending.Settle();

        // A row that failed here may have been run again for another file.
        foreach (var row in failed) row.CutTo(earlier[row]);
        return earlier.Count;
    }

    private void Enter(Row row, ReturnedRow to, string name)
    {
        earlier.TryAdd(to, to.Values.Count);
        if (seed is { } seeds && Numeral.ParseOrdinal(row[seeds]) is { } given && given != to.Due.Seed
            && returns.WasIssued(given))
            to.Objection = "have the seed of another order";
        if (error is not null && paths is { } counts && Numeral.ParseOrdinal(row[counts]) != to.Due.Paths)
            to.Objection = "have other numbers in the column paths than were ordered";
        var columns = layout.Wide ? WideValues(row, to) : outputs;
        if (columns.Length == 0 || Array.Exists(columns, column => IsFailure(row, column))
            || (error is { } cell && IsFailure(row, cell)))
        {
            to.HasFailed = true;
            failed.Add(to);
        }
        else if (layout.Wide)
        {
            foreach (var column in columns) Add(to, values.Read(row, column, name));
        }
        else
        {
            EnterLong(row, to, name);
        }
    }

    private void EnterLong(Row row, ReturnedRow to, string name)
    {
        var sum = values.Read(row, outputs[0], name);
        foreach (var column in outputs.AsSpan(1))
        {
            var part = values.Read(row, column, name);
            sum = new(sum.WithPoint + part.WithPoint, sum.WithComma + part.WithComma);
        }

        if (to.Values.Count > 0 && (to.IsSummary || error is not null)) to.Objection = "are there more than once";
        to.IsSummary |= error is not null;
        if (layout.Path is { } numbers && to.Objection is null)
        {
            to.Numbers.Add(Numeral.ParseOrdinal(row[numbers])
                ?? throw new UnreadableException(
                    $"the path {Excerpt.Quote(row.Text(numbers))} isn't a whole number.", row.Number, name));
        }

        Add(to, sum);
        if (error is not { } errors) return;
        if (row.RoughNumber(errors) < 0) throw new UnreadableException("its standard error is below 0.", row.Number, name);
        Add(to, values.Read(row, errors, name));
    }

    /// <summary>Values past the ordered ones are not held, so that a wrong file can't fill the memory.</summary>
    private void Add(ReturnedRow to, Numeral value)
    {
        if (to.Values.Count < to.Expected(format.PathsPerValue)) pending.Add(to.Values, value);
        else to.Objection ??= "have more values than were ordered";
    }

    /// <summary>Rows with fewer paths than others may be padded with NA, which is no failure.</summary>
    private int[] WideValues(Row row, ReturnedRow to)
    {
        List<int> columns = [.. Enumerable.Range(layout.Values[0], Math.Max(0, row.Width - layout.Values[0]))
            .Where(column => !ignored.Contains(column))];
        while (columns.Count > to.Expected(format.PathsPerValue) && IsFailure(row, columns[^1])) columns.RemoveAt(
            columns.Count - 1);
        return [.. columns];
    }

    /// <summary>
    /// The order's own columns may come back beside the paths. Without a header, the first column has the names.
    /// </summary>
    private ColumnMap WideColumns(TableFile file)
    {
        var top = Preamble.Tidied(file.Table.Top, file.Separation, format);
        var name = format.ScenarioColumn ?? "scenario";
        if (top.Find(row => TableHeader.Has(row, name)) is not { } written)
        {
            var first = file.Table.Top.FirstOrDefault(row => !row.IsComment && returns.IsInTable(row[0]))
                ?? throw new UnreadableException("no row starts with the name of a scenario.");
            return new(Wide: true, new(
                first, IsWritten: false), Scenario: 0, Path: null, [.. Enumerable.Range(1, Math.Max(1, first.Width - 1))]);
        }

        TableHeader header = new(written, IsWritten: true);
        var names = header.Demand(name, "scenario-column");
        HashSet<string> echoed =
            [.. OrderFile.OwnColumns, .. returns.Table.Factors, .. format.Where.Select(condition => condition.Column)];
        var columns = Enumerable.Range(names + 1, Math.Max(1, written.Width - names - 1))
            .Where(column => !echoed.Contains(header.Name(column)));
        return new(Wide: true, header, names, Path: null, [.. columns.DefaultIfEmpty(written.Width)]);
    }
}
