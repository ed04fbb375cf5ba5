using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Words the refusal of columns that have no role, with the flags that could give them one.</summary>
internal static class RoleAdvice
{
    /// <summary>
    /// The most choices that a message offers for one flag, and the most labels of a column for which it suggests --where.
    /// </summary>
    private const int MostChoices = 3, MostLabels = 1000;

    public static UnreadableException Refusal(ResultRows rows, bool isBatch)
    {
        var (frame, header, open, top) = (rows.Frame, rows.Frame.Header, rows.Roles.Open, rows.Frame.Top);
        List<string> LabelsOf(int column) => [.. frame.Rows.Select(row => row.Text(column)).Distinct().Take(MostLabels + 1)];
        string Choice(string condition, bool applies, Func<int, bool> fits, Func<int, string> flag) =>
            applies && open.Where(fits).Take(MostChoices).Select(flag).ToList() is [_, ..] flags
                ? $" If {condition}, use {string.Join(" or ", flags)}."
                : "";
        bool IsPerScenario(int column) =>
            frame.Names is null || top.GroupBy(frame.NameOf).All(own => own.DistinctBy(row => row.Text(column)).Count() == 1);
        bool MayWeigh(int column) => top.TrueForAll(row => row[column].RoughNumber >= 0) && IsPerScenario(column);
        bool MayFilter(int column) => LabelsOf(column) is var labels && !labels.Contains("")
            && labels.Count <= Math.Min(MostLabels, frame.Count / 2)
            && !(MayWeigh(column) && top.Exists(row => row.HoldsFraction(column)));
        bool MayCountPaths(int column) => top.TrueForAll(row => Serial.Ordinal(row[column], DecimalMark.Point) >= 0)
            && top.DistinctBy(row => (frame.NameOf(row), row.Text(column))).Count() == top.Count;
        string Filter(int column) => RowFilter.Flag(header, column, LabelsOf(column).Find(Words.NamesStatistic)
            ?? frame.Rows.CountBy(row => row.Text(column)).MaxBy(label => label.Value).Key);

        var (subject, one) = open is [var only]
            ? ($"the column {header.Quote(only)}, which holds {Excerpt.List([.. LabelsOf(only).Take(3)])}, has", "it")
            : ($"the columns {Excerpt.List([.. open.Select(header.Name)])} have", "one");
        var hasOwnNames = frame.Names is { } names && !header.HeadsIndex(names);
        bool MayName(int column) => !top.Exists(row => row.HoldsFraction(column))
            && (!hasOwnNames || (Words.HeadsScenarios(header.Name(column)) && ColumnRoles.CountsRows(frame, column)));
        return header.Problem(
            $"{subject} no role, and may change the result.{StatisticRows(frame, open)}"
            + Choice($"{one} holds the scenarios' probabilities", !isBatch && rows.Weight is null, MayWeigh,
                column => $"--weight-column {header.Argument(column)}")
            + Choice($"{one} names the scenarios", true, MayName,
                column => $"--scenario-column {header.Argument(column)}")
            + Choice($"{one} numbers the paths", hasOwnNames && rows is { Path: null, Format.Wide: false }, MayCountPaths,
                column => $"--path-column {header.Argument(column)}")
            + (!rows.Format.Wide && rows.Total is null && Parts.OfValue(rows) is { } parts
                ? $" If they are the parts of the value, use --output-columns {header.Arguments(parts)}."
                : "")
            + Choice($"{one} is a path too", rows.Format.Wide, column => WideLayout.IsStem(header, column, rows.Values[^1]),
                _ => "--path-column none")
            + Choice("only some rows count", true, MayFilter, Filter)
            + (open.Any(column => LabelsOf(column).Exists(Words.MarksFailure)) ? " If runs failed, run them again." : "")
            + $" If {(open.Length == 1 ? "it plays" : "they play")} no part, use --ignore-columns {header.Arguments(open)}.");
    }

    public static UnreadableException NoValues(Frame frame, ColumnRoles roles)
    {
        var (header, top, open) = (frame.Header, frame.Top, roles.Open);
        var numeric = Array.FindAll(open, column => top.Exists(row => row.HoldsNumber(column)));
        var value = numeric.LastOrDefault(column => top.Exists(row => row.HoldsFraction(column)), numeric.LastOrDefault(-1));
        var names = frame.Names is { } found && !header.HeadsIndex(found) ? "" : NamesFlag(frame, open.Except([value]));
        var mayBeWide = header.Written is null ? numeric.Length > 1 : WideLayout.SeriesIn(frame, numeric) is not null;
        var mayBeOneColumn = header is { Written: null, Width: 2 } && frame.Sheet.Separation == CellSeparation.Commas
            && !top.Exists(row => row.HoldsFraction(0) || row.HoldsFraction(1));
        var lack = header.Written is null
            ? "it has no header."
            : $"no column is named 'value': the header has {Excerpt.List(header.Names)}.";
        return header.Problem(
            lack
            + StatisticRows(frame, open)
            + (mayBeWide ? " If a row is a whole scenario, use --wide." : "")
            + (value < 0
                ? ""
                : $" If a row is one path, name its columns, as with {names}--value-column {header.Argument(value)}.")
            + (mayBeOneColumn ? " If it is one column with decimal commas, use --decimal comma." : ""));
    }

    public static UnreadableException NoNames(Frame frame, ColumnRoles roles, bool isBatch) => frame.Header.Problem(
        (isBatch
            ? "the results must name their scenarios, as the order does."
            : "the paths are numbered, but no names say whose they are.")
        + (NamesFlag(frame, roles.Open) is [_, ..] flag ? $" Name their column, as with {flag.TrimEnd()}." : "")
        + (isBatch ? "" : " If each row is a scenario of its own, use --path-column none."));

    /// <summary>
    /// Advice for a file with negative path numbers, or empty text. Catastrophe models list an event's mean and other statistics
    /// among its paths, under -1, -2 and so on.
    /// </summary>
    public static string StatisticRows(Frame frame, IEnumerable<int> columns) => string.Concat(columns
        .Where(column => frame.Top.ConvertAll(row => row[column].Whole) is var numbers && !numbers.Contains(null)
            && numbers.Count(number => number == -1) > 1 && numbers.Contains(1) && numbers.Contains(2) && !numbers.Contains(0))
        .Take(1).Select(column =>
            $" The negative path numbers in {frame.Header.Quote(column)} seem to mark statistics, such as a mean, and not paths. "
            + "Delete those rows. Such files also leave out the paths with no loss, so add each missing path with the value 0."));

    private static string NamesFlag(Frame frame, IEnumerable<int> columns) => string.Concat(columns
        .Where(column => !frame.Top.Exists(row => row.HoldsFraction(column)) && !ColumnRoles.IsConstant(frame, column))
        .OrderBy(frame.Header.HeadsIndex).Take(1).Select(column => $"--scenario-column {frame.Header.Argument(column)} "));
}
