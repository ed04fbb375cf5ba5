using Mlmc.Reading;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;
using Mlmc.Reading.Frames;

namespace Mlmc.Exchange;

/// <summary>
/// Takes a results file's rows as answers to an order: a line for each path, a wide line, or a mean with its error.
/// </summary>
/// <param name="Rows">The ordered rows that the file has.</param>
/// <param name="Columns">The role that each of the file's columns was given.</param>
internal sealed record ReturnedFile(ReturnedRow[] Rows, ImmutableArray<NamedRole> Columns)
{
    /// <summary>Reads a file, and tells <paramref name="returns"/> of any rows that weren't ordered.</summary>
    /// <exception cref="InvalidInputException">The file can't be read.</exception>
    public static ReturnedFile Read(string path, OrderReturns returns, CancellationToken cancellation)
    {
        using var stream = InputFile.Open(path);
        var echoes = new Echoes(returns);
        OrderContext order = new(returns.HasVariants, name => returns.RowNamed(name) is not null, echoes.Claim);
        return ResultRows.Read(stream, path, returns.Format, order, file => Of(file, returns, echoes), cancellation);
    }

    private static ReturnedFile Of(ResultRows file, OrderReturns returns, Echoes echoes)
    {
        var (frame, format, columns) = (file.Frame, file.Format, file.Values);
        if (returns.NeedOfPaths is { } need && (file.Error is not null || format.Wide))
            throw frame.Header.Problem($"{need} a row for each path, and no means or wide rows.");
        if (!returns.Home.IsSeeded && file.Path is null)
            throw frame.Header.Problem(
                "shared paths need each path's number in the set, in the column path or in --path-column.");
        if (format.Wide)
        {
            // Rows with more paths than the header or the first rows run on to the right.
            var width = frame.Header.Width;
            columns = [.. columns.Order(), .. Enumerable.Range(width, Math.Max(0, frame.Rows.Max(row => row.Width) - width))];
        }

        int CountOf(Row line) =>
            !format.Wide ? columns.Length : Array.BinarySearch(columns, line.Width) is var at && at < 0 ? ~at : at;
        var values = new Amounts(frame, allowsFailures: true).Read(columns, CountOf);
        var errors = file.Error is { } error ? new Amounts(frame, allowsFailures: true).Read([error]) : null;
        var totals = file.Total is { } total ? new Amounts(frame, allowsFailures: true).Read([total]) : null;
        var (rows, next, due) = (new Dictionary<int, ReturnedRow>(), 0, default(DueRow?));
        for (var at = 0; at < frame.Count; at++)
        {
            var (line, names) = (frame[at], frame.Names!.Value);
            var own = values.AsSpan((next += CountOf(line)) - CountOf(line), CountOf(line));
            if (at == 0 || !line[names].Is(frame[at - 1][names]))
                due = returns.Find(Words.DemandLegible(line.Text(names), line.Number));
            if (due is not { } ordered)
            {
                returns.NoteStranger(line.Text(names));
                continue;
            }

            long? number = file.Path is { } path && !format.Wide ? PathOrder.NumberOf(frame, line, path) : null;
            if (returns.Home.Problem.SharedPaths is { } size)
            {
                if (number < 1 || number > size)
                    throw frame.Problem(line, $"the path {number} is not in the set, whose paths are numbered from 1 to {size}.");
                // An engine may run the whole set for every row. Rows must differ in their paths, so only the ordered ones count.
                if (number < ordered.Seed || number >= ordered.Seed + ordered.Paths) continue;
            }

            var row = rows.GetValueOrDefault(ordered.Row)
                ?? (rows[ordered.Row] = echoes.Opened(ordered, line, errors is not null));
            if (row.Seed is not null && row.Seed != echoes.SeedOf(line)) row.Seed = null;
            row.HasFailed |= totals?[at] is double.NaN;
            if (errors?[at] < 0) throw frame.Problem(line, "its standard error is below 0.");
            if (format.Wide) row.AddPaths(own, format.PathsPerValue);
            else row.AddLine(own, number, errors?[at], returns.KeepsParts);
        }

        return new([.. rows.Values], file.Roles.Listed);
    }
}
