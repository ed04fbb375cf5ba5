using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>The rows that --where selects: those with one of the wanted values in each of its columns.</summary>
internal static class RowFilter
{
    public static IEnumerable<int> Columns(Header header, FileFormat format) =>
        format.Where.Select(condition => header.Demand(condition.Column, "where")).Distinct();

    public static Frame Apply(Frame frame) => frame.Format.Where
        .GroupBy(condition => frame.Header.Demand(condition.Column, "where"), condition => condition.Value.Trim())
        .Aggregate(frame, (rest, wanted) => Keep(rest, wanted.Key, [.. wanted]));

    /// <summary>The flag that selects one of a column's labels.</summary>
    public static string Flag(Header header, int column, string label)
    {
        var name = header.Name(column).Contains('=') ? $"column{column + 1}" : header.Name(column);
        return $"--where {Excerpt.Argument($"{name}={label}", "COLUMN=VALUE")}";
    }

    /// <summary>Whether two labels match. Case, a final full stop and a time of midnight don't matter, and 1 is 1.0.</summary>
    public static bool AreAlike(string label, string other) =>
        AreSpeltAlike(label, other)
        || (Cell.Of(label).RoughNumber is > -1e15 and < 1e15 and var number && number == Cell.Of(other).RoughNumber);

    private static bool AreSpeltAlike(string label, string other) =>
        Plain(label).Equals(Plain(other), StringComparison.OrdinalIgnoreCase);

    private static string Plain(string label) =>
        Numeral.Folded(label is [.., ' ' or 'T', '0', '0', ':', '0', '0', ':', '0', '0'] ? label[..^9] : label).TrimEnd('.');

    private static Frame Keep(Frame frame, int column, string[] wanted)
    {
        List<string> labels = [];
        foreach (var row in frame.Rows.DistinctBy(row => row.Text(column)))
        {
            labels.Add(Words.DemandLegible(row.Text(column), row.Number));

            // A row with no label may be a note, or belong to the label above it.
            if (labels[^1] == "" && !wanted.Contains(""))
            {
                throw frame.Problem(
                    row,
                    $"{frame.Header.Quote(column)} has no label, so --where can't tell if the row counts. "
                    + "Write one in every row.");
            }
        }

        List<string> Selected(string value) => labels.FindAll(label => AreAlike(label, value)) switch
        {
            [] => throw new UnreadableException(
                $"no row is left whose {frame.Header.Quote(column)} is {Excerpt.Quote(value)}. "
                + $"--where may ask for {Excerpt.List(labels)}."),

            // Version 1.1 isn't version 1.10, but the rate 0.5 is 0.50.
            [var one, _, ..] alike when Cell.Of(value).HoldsFraction && !alike.TrueForAll(label => AreSpeltAlike(label, one))
                && !alike.TrueForAll(wanted.Contains) => throw new UnreadableException(
                $"the labels {Excerpt.List(alike)} in {frame.Header.Quote(column)} are one number. If they mean the same, use "
                + $"{string.Join(' ', alike.Select(label => Flag(frame.Header, column, label)))}. If not, rename one."),
            var alike => alike,
        };
        var selected = wanted.SelectMany(Selected).ToHashSet();
        return frame.Without(
            row => !selected.Contains(row.Text(column)),
            $"rows whose {frame.Header.Quote(column)} isn't {string.Join(" or ", wanted.Select(Excerpt.Quote))}");
    }
}
