using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Joins a header of several rows into one, as pandas writes it for columns with several levels.</summary>
internal static class StackedHeader
{
    /// <summary>The first row that is a wanted header once its empty cells are filled from the two rows above.</summary>
    public static Row? Overlaid(IReadOnlyList<Row> top, Func<Row, bool> isWanted) => top
        .TakeWhile(row => !row.FilledColumns.Any(row.HoldsNumber))
        .Select((row, at) => top.Take(at).TakeLast(2).Aggregate(row, Overlay))
        .FirstOrDefault(isWanted);

    /// <summary>The top rows, with the paths' numbers joined to the labels above them and the names' header below.</summary>
    public static List<Row> Joined(List<Row> top)
    {
        var at = top.FindIndex(row => WideLayout.HoldsValues(row) || Preamble.HasSeries(row));
        if (at < 0 || FirstNumbered(top[at]) is not { } start)
            return top;

        var (header, first, last) = (top[at], at, at);
        if (at > 0 && IsUpperLevel(top[at - 1], header, start))
            (header, first) = (Overlay(Qualified(header, top[at - 1], start), top[at - 1]), at - 1);
        if (at + 2 < top.Count && NamesTheIndex(top[at + 1], header, top[at + 2], start))
            (header, last) = (Overlay(top[at + 1], header, from: top[at + 1].Width), at + 1);
        else if (first < at && !TableHeader.Has(header, "scenario") && TableHeader.Matches(header, "path") is [var corner])
            header = Row.Of(header.Number, Enumerable.Range(0, header.Width).Select(c => c == corner ? "" : header.Text(c)));
        return [.. top[..first], header, .. top[(last + 1)..]];
    }

    private static Row Overlay(Row lower, Row upper) => Overlay(lower, upper, from: 0);

    private static Row Overlay(Row lower, Row upper, int from) => Row.Of(
        lower.Number,
        Enumerable.Range(0, Math.Max(lower.Width, upper.Width))
            .Select(column => (lower.IsFilled(column) || column < from ? lower : upper).Text(column)));

    /// <summary>Where the row starts to count from 0 or 1, if each later number goes up by 1 or starts again.</summary>
    private static int? FirstNumbered(Row row)
    {
        var columns = row.FilledColumns.Where(row.IsNumbered);
        var numbers = columns.Select(column => row.HoldsFraction(column) ? null : Numeral.ParseOrdinal(row[column]));
        return columns.Take(2).ToList() is [> 0 and var start, _] && numbers.First() is (0 or 1) and var first
            && numbers.Zip(numbers.Skip(1), (number, next) => next == number + 1 || next == first).All(fits => fits)
            ? start
            : null;
    }

    /// <summary>Whether the row's labels span the numbers below, by repeating or by being merged.</summary>
    private static bool IsUpperLevel(Row row, Row numbers, int start) =>
        row.IsFilled(start) && !row.FilledColumns.Any(row.HoldsNumber)
        && (!row.IsFilled(start + 1) || row[start].SequenceEqual(row[start + 1]))
        && (!row.IsFilled(0) || !numbers.IsFilled(0) || row[0].SequenceEqual(numbers[0]));

    /// <summary>Where the upper level has several labels, such as value and stderr, each number takes its label's name.</summary>
    private static Row Qualified(Row numbers, Row upper, int start)
    {
        var label = "";
        var labels = Enumerable.Range(0, numbers.Width)
            .Select(column => label = column >= start && upper.IsFilled(column) ? upper.Text(column) : label).ToList();
        bool IsNumbered(int column) => column >= start && Label.IsNumbered(numbers[column]);
        return Enumerable.Range(0, numbers.Width).Where(IsNumbered).DistinctBy(column => labels[column]).Count() < 2
            ? numbers
            : Row.Of(numbers.Number, labels.Select((name, at) => IsNumbered(at) ? $"{name} {numbers[at]}" : numbers.Text(at)));
    }

    /// <summary>Whether the row only heads the names. A failed scenario is empty too, but is named like the next.</summary>
    private static bool NamesTheIndex(Row row, Row header, Row next, int start) =>
        row.Width <= start && !row.FilledColumns.Any(column => Label.IsNumbered(row[column]) || Label.IsFailure(row[column]))
        && (TableHeader.Has(row, "scenario") || TableHeader.Has(row, "path")
            || (Label.IsNumbered(next[0]) && !TableHeader.Has(header, "scenario") && row.PaddedWidth >= header.Width));
}
