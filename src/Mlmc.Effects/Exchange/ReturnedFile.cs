using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;
using Mlmc.Results.Scenarios;

namespace Mlmc.Exchange;

/// <summary>Reads one results file of an order: a line for each path, a wide line, or a mean with its standard error.</summary>
internal sealed class ReturnedFile
{
    private readonly TableFile file;
    private readonly OrderReturns returns;
    private readonly ResultsFormat format;
    private readonly ReturnedLayout layout;
    private readonly ValueReader values;
    private readonly PendingNumbers pending;
    private readonly Dictionary<int, ReturnedRow> rows = [];

    private ReturnedFile(TableFile file, OrderReturns returns, ResultsFormat format, ImmutableArray<string> outputColumns)
    {
        (this.file, this.returns, this.format) = (file, returns, format);
        (layout, values) = (new(file, returns, format, outputColumns), new(format.Decimal, file.Separation));
        pending = new(values);
    }

    /// <summary>The ordered rows that the file has. It tells <paramref name="returns"/> of any others.</summary>
    /// <exception cref="InvalidInputException">The file can't be read.</exception>
    public static ReturnedRow[] Read(
        string path, OrderReturns returns, ResultsFormat format, CancellationToken cancellation)
    {
        var outputs = returns.OutputColumns;
        format = outputs.IsEmpty ? format : format with { ValueColumn = outputs[0] };
        using var stream = InputFile.Open(path);
        CellOptions options = new(format.Sheet, format.Decimal, top => ColumnMap.Fits(top, format));
        return TableFile.Read(
            stream, path, options, file => new ReturnedFile(file, returns, format, outputs).Rows(), cancellation);
    }

    /// <summary>A cell that ends in a digit is spared the search for a failure's words.</summary>
    private static bool IsFailure(Row line, int column) => line.StoredNumber(column) is null && line[column] switch
    {
        [] => true,
        [.., >= '0' and <= '9'] or Label.Uncalculated => false,
        var text => Label.IsFailure(text),
    };

    private ReturnedRow[] Rows()
    {
        var (nonResults, shape) = (new NonResults(layout.Map, file.Separation), new RowShape(layout.Map, file.Separation));
        var (filter, name) = (new RowFilter(layout.Map.Header, format.Where), "");
        foreach (var line in file.Table.RowsFrom(layout.Map.Header.FirstRow))
        {
            var due = line.IsComment ? null : returns.Find(line[layout.Names]);
            if ((due is null && nonResults.PassOver(line, name)) || !filter.Admits(line)) continue;
            if (!line[layout.Names].SequenceEqual(name)) name = line.Text(layout.Names);
            if (due is not { } ordered)
                returns.NoteStranger(name);
            else if (!format.Wide && shape.Problem(line) is { } problem)
                throw new UnreadableException(problem, line.Number, name);
            else
                Enter(line, RowFor(ordered, line), name);
        }

        filter.DemandMatches();
        pending.Settle();
        return [.. rows.Values];
    }

    /// <summary>A row's first line shows whether it answers this order. Paths may have seeds of their own.</summary>
    private ReturnedRow RowFor(DueRow due, Row line)
    {
        var seed = layout.Seed is { } seeds ? Numeral.ParseOrdinal(line[seeds]) : null;
        if (rows.TryGetValue(due.Row, out var known))
        {
            if (seed != known.Seed) known.Seed = null;
            return known;
        }

        var hasOtherPaths = layout is { Error: not null, Paths: { } paths } && Numeral.ParseOrdinal(line[paths]) != due.Paths;
        return rows[due.Row] = new(due)
        {
            Seed = seed,
            IsSummary = layout.Error is not null,
            Objection = !layout.Echoes(line, due.Row) ? "have other factors than were ordered"
                : hasOtherPaths ? "have other numbers in the column paths than were ordered"
                : null,
        };
    }

    private void Enter(Row line, ReturnedRow row, string name)
    {
        if (format.Wide)
        {
            // A row with fewer paths than others may be padded with NA, which is no failure.
            var columns = layout.PathsIn(line);
            while (columns.Count > row.Expected(format.PathsPerValue) && IsFailure(line, columns[^1]))
                columns.RemoveAt(columns.Count - 1);
            if (columns.Count == 0 || columns.Exists(column => IsFailure(line, column))) row.HasFailed = true;
            else columns.ForEach(column => Add(row, values.Read(line, column, name)));
        }
        else if (Array.Exists(layout.Outputs, column => IsFailure(line, column))
            || (layout.Error is { } at && IsFailure(line, at)))
        {
            row.HasFailed = true;
        }
        else
        {
            EnterValue(line, row, name);
        }
    }

    private void EnterValue(Row line, ReturnedRow row, string name)
    {
        UnreadableException Fault(string problem) => new(problem, line.Number, name);
        if (layout.Map.Path is { } path && row.Objection is null)
        {
            row.Numbers.Add(Numeral.ParseOrdinal(line[path])
                ?? throw Fault($"the path {Excerpt.Quote(line.Text(path))} isn't a whole number."));
        }

        var (sum, keepsParts) = (values.Read(line, layout.Outputs[0], name), returns.WantsParts && row.Objection is null);
        if (keepsParts) pending.Add(row.Parts, sum);
        foreach (var column in layout.Outputs.AsSpan(1))
        {
            var part = values.Read(line, column, name);
            sum = new(sum.WithPoint + part.WithPoint, sum.WithComma + part.WithComma);
            if (keepsParts) pending.Add(row.Parts, part);
        }

        Add(row, sum);
        if (layout.Error is { } error)
            Add(row, line.RoughNumber(error) < 0
                ? throw Fault("its standard error is below 0.")
                : values.Read(line, error, name));
    }

    /// <summary>Values past the ordered ones are not held, so that a wrong file can't fill the memory.</summary>
    private void Add(ReturnedRow row, Numeral value)
    {
        if (row.Values.Count < row.Expected(format.PathsPerValue)) pending.Add(row.Values, value);
        else row.Objection ??= ReturnedRow.TooMany;
    }
}
