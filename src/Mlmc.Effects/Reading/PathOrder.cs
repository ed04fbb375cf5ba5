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
    private long[] numbers = [];
    private int[] places = [];

    /// <summary>The values by scenario, and within each by path. The array that is given may be reused.</summary>
    public double[] Arrange(double[] values)
    {
        var (usual, width) = (Usual(), rows.Values.Length);
        var (count, step) = (Load(usual), Step(index.RowsOf(usual)));
        var (example, own) = (numbers[..count], new double[count * width]);
        var arranged = index.IsSorted ? values : new double[values.Length];
        for (var scenario = 0; scenario < index.Count; scenario++)
        {
            var found = Load(scenario);
            if (found != count) throw Unequal(scenario, found, usual, example);
            for (var rank = 0; rank < count; rank++)
            {
                if (rank > 0 && numbers[rank] - numbers[rank - 1] != step) throw Uneven(rank, Step(count), step);
                values.AsSpan(places[rank] * width, width).CopyTo(own.AsSpan(rank * width));
            }

            own.CopyTo(arranged, scenario * own.Length);
        }

        return arranged;
    }

    /// <summary>The first scenario with the commonest count of rows. Of two counts as common, the larger is likelier whole.</summary>
    private int Usual()
    {
        var all = Enumerable.Range(0, index.Count);
        if (all.All(scenario => index.RowsOf(scenario) == index.RowsOf(0))) return 0;
        var count = all.CountBy(index.RowsOf).MaxBy(one => (one.Value, one.Key)).Key;
        return all.First(scenario => index.RowsOf(scenario) == count);
    }

    private long Step(int count) => count < 2 ? 0 : Enumerable.Range(1, count - 1).Min(rank => numbers[rank] - numbers[rank - 1]);

    /// <summary>Fills the scenario's path numbers and its rows' places, in the order of the paths.</summary>
    private int Load(int scenario)
    {
        var count = index.RowsOf(scenario);
        if (count > numbers.Length) (numbers, places) = (new long[count], new int[count]);
        for (var rank = 0; rank < count; rank++)
        {
            places[rank] = index.RowOf(scenario, rank);
            numbers[rank] = rows.Path is { } column ? NumberOf(frame, frame[places[rank]], column) : rank;
        }

        Array.Sort(numbers, places, 0, count);
        for (var rank = 1; rank < count; rank++)
        {
            var (earlier, later) = (Math.Min(places[rank - 1], places[rank]), Math.Max(places[rank - 1], places[rank]));
            if (rows.Format.Wide)
            {
                throw frame.Problem(
                    frame[later],
                    $"the scenario is repeated from row {frame[earlier].Number}. {Joined} If a row is one path, leave out --wide.");
            }

            if (numbers[rank] == numbers[rank - 1])
                throw frame.Problem(frame[later], Invariant($"path {numbers[rank]} is repeated from row {frame[earlier].Number}. {Joined}"));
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

    public static long NumberOf(Frame frame, Row row, int column) => Serial.Ordinal(row[column], frame.Mark ?? DecimalMark.Point) switch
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
            : numbers[rank] - numbers[rank - 1] > ownStep ? Invariant($"path {numbers[rank - 1] + ownStep} is missing. {ByPosition}")
            : Invariant($"its paths go in steps of {ownStep}, but another scenario's in steps of {step}. {ByPosition}"));

    private UnreadableException Unequal(int scenario, int count, int usual, long[] example)
    {
        var last = index.RowOf(scenario, count - 1);
        var missing = rows.Path is not null && count < example.Length && !numbers[..count].Except(example).Any()
            ? Invariant($"path {example.Except(numbers[..count]).First()} is missing: ")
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
