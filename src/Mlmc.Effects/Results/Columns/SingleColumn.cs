using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Finds the layout of bare values, one a scenario, under any header or none.</summary>
internal static class SingleColumn
{
    /// <summary>Above fewer values, a whole number may be the largest by accident.</summary>
    private const int FewestFractions = 20;

    /// <summary>How Python writes an empty row of one cell, be it a missing value or the gap under a title.</summary>
    private const string EmptyCell = "\"\"";

    /// <summary>Null if the table has more columns, or the flags name some.</summary>
    public static ColumnMap? Find(List<Row> top, ResultsFormat format)
    {
        var numeric = top.FindAll(row => row.FilledColumns.Any(row.HoldsNumber));
        var lone = numeric.FindAll(row => row.FilledColumns.Count() == 1);
        if (2 * lone.Count <= numeric.Count || (format.ScenarioColumn is not null && !format.HasNoNames)
            || top.Exists(row => TableHeader.Has(row, "scenario") && (row.Width > 1 || TableHeader.Has(row, "value"))))
        {
            return null;
        }

        var column = lone[0].Width - 1;
        var at = Enumerable.Range(0, top.Count)
            .First(index => top[index].HoldsNumber(column) || IsSpoiltValue(top, index, column));
        var header = format.ValueColumn is { } name && TableHeader.Position(name) != column
            ? top.Take(at + 1).LastOrDefault(row => TableHeader.Matches(row, name) is [var found] && found == column)
            : top.Take(at).LastOrDefault(row => row.IsFilled(column));
        if (header is null && format.ValueColumn is not null && TableHeader.Position(format.ValueColumn) != column)
            return null;
        if (header is null && format.ValueColumn is null && MayBeHeader(top[at], lone, column))
        {
            throw new UnreadableException(
                $"its {top[at][column]} may be a header or a count of the values, or else a value. "
                + $"Say which with --value-column {top[at][column]} or --value-column column{column + 1}"
                + (format.Wide ? ", and leave out --wide." : "."),
                top[at].Number);
        }

        return new(Wide: false, new(header ?? top[at], header is not null), Scenario: null, Path: null, [column]);
    }

    /// <summary>A failed or mistyped first value must not pass for a header.</summary>
    private static bool IsSpoiltValue(List<Row> top, int at, int column)
    {
        var (row, text) = (top[at], top[at].Text(column));
        if (text == "" || row.IsComment)
            return false;
        if (text == EmptyCell)
            return top[at + 1].HoldsNumber(column) || top[at + 1][column] is EmptyCell;

        // A header may hold any words. Right under another header, these are likelier to stand for a value.
        var isUnderHeader = at > 0 && top[at - 1].Number == row.Number - 1 && !top[at - 1].IsComment
            && top[at - 1][column] is [_, ..] above && !above.Contains(' ');
        return (Label.IsFailure(text) && (isUnderHeader || !text.Contains(' ')))
            || (isUnderHeader && Row.Of(row.Number, text.Split(' ')) is var words && words.FilledColumns.Any(words.HoldsFraction))
            || (Label.IsNumbered(text) && !text.Any(letter => char.IsLetter(letter) && letter is not ('e' or 'E')));
    }

    /// <summary>The 0 that pandas writes, or a whole number such as a year or a count that lies outside many fractions.</summary>
    private static bool MayBeHeader(Row first, List<Row> values, int column)
    {
        var below = values.FindAll(row => row.Number > first.Number);
        if (first[column] is "0")
            return below.Count > 0 && !below.Exists(row => row[column] is "0");

        if (first[column].ContainsAnyExceptInRange('0', '9')
            || below.Count(row => row.HoldsFraction(column)) < Math.Max(FewestFractions, 0.75 * below.Count))
        {
            return false;
        }

        // The first of ranked values always lies outside the rest, so there it must lie far outside.
        var (number, rest) = (first.RoughNumber(column), below.ConvertAll(row => row.RoughNumber(column)));
        var margin = rest.SequenceEqual(rest.Order()) || rest.SequenceEqual(rest.OrderDescending()) ? rest.Max() - rest.Min() : 0;
        return number > rest.Max() + margin || number < rest.Min() - margin;
    }
}
