using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;
using static System.FormattableString;

namespace Mlmc.Reading;

/// <summary>Checks that every scenario has all its paths, once, and puts the values in order.</summary>
internal sealed class PathOrder(ResultRows rows, ScenarioIndex index)
{
    private const string ByPosition = "If that is meant, rank the paths by position with --path-column none.";
    private const string Joined = "If jobs that each count from 1 were joined, give their scenarios different names.";

    private readonly Frame frame = rows.Frame;

    /// <summary>
    /// The rows' path numbers, by scenario. Only their gaps within a scenario matter, so 32 bits of each are kept.
    /// </summary>
    private readonly int[]? allNumbers = rows.Path is { } column ? index.Gathered(NumbersIn(rows.Frame, column)) : null;

    // One scenario's paths in order: their numbers less that of its first row, and their rows' places in the frame.
    private long[] numbers = [];
    private int[] places = [];

    /// <summary>Puts each scenario's values in the order of its paths.</summary>
    /// <param name="values">The values, grouped by scenario, and within each in the file's order.</param>
    public void Arrange(double[] values)
    {
        var usual = Usual();
        var (count, step) = (Load(usual), Step(index.RowsOf(usual)));
        for (var scenario = 0; scenario < index.Count; scenario++)
        {
            if (Load(scenario, values) != count) throw Unequal(scenario, usual);
            for (var rank = 1; rank < count; rank++)
            {
                if (numbers[rank] - numbers[rank - 1] != step) throw Uneven(rank, Step(count), step);
            }
        }
    }

    private static int[] NumbersIn(Frame frame, int column) =>
        Array.ConvertAll(frame.Places, place => unchecked((int)NumberOf(frame, frame.Sheet[place], column)));

    private long PathAt(int rank) => rows.Path is { } column ? NumberOf(frame, frame[places[rank]], column) : rank;

    /// <summary>
    /// The first scenario with the commonest count of rows. A tie goes to the larger count, which is likelier to be complete.
    /// </summary>
    private int Usual()
    {
        var all = Enumerable.Range(0, index.Count);
        if (all.All(scenario => index.RowsOf(scenario) == index.RowsOf(0))) return 0;
        var count = all.CountBy(index.RowsOf).MaxBy(one => (one.Value, one.Key)).Key;
        return all.First(scenario => index.RowsOf(scenario) == count);
    }

    private long Step(int count) => count < 2 ? 0 : Enumerable.Range(1, count - 1).Min(rank => numbers[rank] - numbers[rank - 1]);

    /// <summary>
    /// Fills the scenario's path numbers and its rows' places in the order of the paths, and sorts its values to match.
    /// </summary>
    private int Load(int scenario, double[]? values = null)
    {
        var (count, start, isSorted) = (index.RowsOf(scenario), index.StartOf(scenario), true);
        if (count > numbers.Length) (numbers, places) = (new long[count], new int[count]);
        for (var rank = 0; rank < count; rank++)
        {
            places[rank] = index.RowOf(scenario, rank);
            numbers[rank] = unchecked(allNumbers?[start + rank] - allNumbers?[start]) ?? rank;
            isSorted &= rank == 0 || numbers[rank - 1] < numbers[rank];
        }

        if (!isSorted)
        {
            if (values is not null) numbers[..count].AsSpan().Sort(values.AsSpan(start, count));
            Array.Sort(numbers, places, 0, count);
        }

        for (var rank = 1; rank < count; rank++)
        {
            var (earlier, later) = (Math.Min(places[rank - 1], places[rank]), Math.Max(places[rank - 1], places[rank]));
            if (rows.Format.Wide)
            {
                throw frame.Problem(
                    frame[later],
                    $"the scenario is repeated from row {frame[earlier].Number}. {Joined} "
                    + "If a row is one path, leave out --wide.");
            }

            if (numbers[rank] == numbers[rank - 1])
            {
                throw frame.Problem(
                    frame[later], Invariant($"path {PathAt(rank)} is repeated from row {frame[earlier].Number}. {Joined}"));
            }

            if (rows is { Path: null, Format.RanksByPosition: false } && later != earlier + 1)
            {
                throw frame.Problem(
                    frame[later],
                    $"the name comes back after row {frame[earlier].Number}, and no column numbers the paths. {Joined} "
                    + "If each row is a scenario of its own, use --scenario-column none. "
                    + "If rows with one name are paths of one scenario, use --path-column none.");
            }
        }

        return count;
    }

    public static long NumberOf(Frame frame, Row row, int column) =>
        Serial.Ordinal(row[column], frame.Mark ?? DecimalMark.Point) switch
        {
            { } number => number,
            _ => throw frame.Problem(row, row.Text(column) switch
            {
                "" => "it has no path's number. The row may be cut short.",
                var text => $"the path {Excerpt.Quote(text)} isn't a whole number. {ByPosition}",
            }),
        };

    private UnreadableException Uneven(int rank, long ownStep, long step) => frame.Problem(
        frame[places[rank]],
        RoleAdvice.StatisticRows(frame, [rows.Path!.Value]) is [_, ..] cause ? $"its paths go in uneven steps.{cause}"
            : numbers[rank] - numbers[rank - 1] > ownStep
                ? Invariant($"path {PathAt(rank - 1) + ownStep} is missing. {ByPosition}")
            : Invariant($"its paths go in steps of {ownStep}, but another scenario's in steps of {step}. {ByPosition}"));

    private UnreadableException Unequal(int scenario, int usual)
    {
        long[] PathsOf(int one) => [.. Enumerable.Range(0, Load(one)).Select(PathAt)];
        var (own, example) = (PathsOf(scenario), PathsOf(usual));
        var (count, last) = (own.Length, index.RowOf(scenario, own.Length - 1));
        var missing = rows.Path is not null && count < example.Length && !own.Except(example).Any()
            ? Invariant($"path {example.Except(own).First()} is missing: ")
            : "";
        return frame.Problem(
            frame[last],
            $"{missing}the scenario has {count} value{(count == 1 ? "" : "s")}, but scenario "
            + $"{Excerpt.Quote(frame.NameOf(frame[index.RowOf(usual, 0)]))} has {example.Length}. "
            + (last == frame.Count - 1 && count < example.Length
                ? "The file may be cut short."
                : "A scenario's rows are averaged as its paths, so all need the same number. Add up a year's events first.")
            + RoleAdvice.StatisticRows(frame, Enumerable.Range(0, frame.Header.Width).Except(rows.Values)));
    }
}
