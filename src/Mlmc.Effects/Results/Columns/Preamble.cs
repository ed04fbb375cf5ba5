using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>Clears a table's top of what could be mistaken for its header, and lines the header up with the results.</summary>
internal static class Preamble
{
    public static List<Row> Tidied(IReadOnlyList<Row> top, CellSeparation separation, ResultsFormat format)
    {
        var numeric = top.Where(row => !row.IsComment && row.FilledColumns.Any(row.HoldsNumber)).ToList();
        if (numeric.Count == 0)
            return [.. top];

        var width = numeric.CountBy(row => row.Width).MaxBy(usual => (usual.Value, usual.Key)).Key;
        var results = numeric.FindAll(row => row.Width == width);
        var above = top.TakeWhile(row => row != results[0]).Select(row => SplitAtSpaces(row, width, format))
            .Where(row => !IsTitle(row, results, separation, format)).ToList();
        if (above.Exists(row => !row.IsComment && row.Width >= width - 1 && LooksLikeHeader(row, format)))
            above.RemoveAll(row => row.IsComment);
        if (above.FindLastIndex(row => row.Width > 1 || width == 2) is >= 0 and var last
            && LacksCorner(above[last], results, separation, format))
        {
            var corner = separation == CellSeparation.Spaces ? IndexName(top, above[last], results[0]) : null;
            var headers = Enumerable.Range(0, width - 1).Select(above[last].Text).Prepend(corner?.Text(0) ?? "");
            above[last] = Row.Of((corner ?? above[last]).Number, headers);
        }

        return [.. above, .. top.Where(row => row.Number >= results[0].Number && !row.IsComment)];
    }

    /// <summary>Whether the row has a numbered series, such as V1, V2 or 0, 1, 2, that fills half of it.</summary>
    public static bool HasSeries(Row row) =>
        row.FilledColumns.Where(column => row.IsNumbered(column) && !row.HoldsNumber(column))
            .CountBy(column => Label.Pattern(row.Text(column))).Any(series => series.Value >= Math.Max(2, row.Width / 2))
        || (row.FilledColumns.Where(row.HoldsNumber).Select(row.RoughNumber).ToList() is [0 or 1, _, ..] numbers
            && numbers.Count >= row.Width / 2 && numbers.Index().All(number => number.Item == numbers[0] + number.Index));

    /// <summary>numpy.savetxt writes a header as it was typed, with spaces even where the values have commas.</summary>
    private static Row SplitAtSpaces(Row row, int width, ResultsFormat format) =>
        row is { IsComment: true, Width: 1 } && Row.Of(row.Number, row.Text(0).Split(' ')) is var words
        && words.Width == width && LongLayout.IsHeader(words, format)
            ? words
            : row;

    /// <summary>pandas prints the header of the rows' names on a line of its own, under the others.</summary>
    private static Row? IndexName(IReadOnlyList<Row> top, Row header, Row first) => top.FirstOrDefault(row =>
        row.Number == header.Number + 1 && row.Number == first.Number - 1 && row is { Width: 1, IsComment: false }
        && first.IsNumbered(0) && !row.IsNumbered(0) && !Label.IsFailure(row[0]));

    private static bool LooksLikeHeader(Row row, ResultsFormat format) => HasSeries(row) || LongLayout.IsHeader(row, format);

    /// <summary>A comment or a sentence may have as many words as there are columns, so a header needs more proof.</summary>
    private static bool IsTitle(Row row, List<Row> results, CellSeparation separation, ResultsFormat format)
    {
        var width = results[0].Width;
        if (!row.IsComment && (separation != CellSeparation.Spaces || row.HoldsNumber(0)))
            return IsSetting(row, results[^1]);

        var fits = row.Width == width || (row.Width == width - 1 && (!row.IsComment || LooksLikeHeader(row, format)));
        if (!row.IsComment)
            return !fits && !HasSeries(row) && (format.Wide || !LongLayout.IsHeader(row, format));

        var names = TableHeader.Matches(row, format.ScenarioColumn ?? "scenario");
        if (separation == CellSeparation.Spaces)
            return !fits || !IsSpacedHeader(row, names, results, format);

        var isWorded = HasSeries(row) || !row.FilledColumns.Any(row.HoldsNumber);
        return !(fits && isWorded) && !(names.Count > 0 && row.Width >= width - 1);
    }

    /// <summary>A line such as NUMLINES,240, or the matrix's numbers of rows and columns.</summary>
    private static bool IsSetting(Row row, Row result) => row.Width == 2 && result.Width > 3 && row.HoldsNumber(1)
        && (Label.IsNumbered(row[0])
            ? !row[0].ContainsAnyExceptInRange('0', '9') && row.RoughNumber(0) > 1 && row.RoughNumber(1) == result.Width
            : Label.IsNumbered(result[0]));

    /// <summary>Tells "# scenario path value" from "# one row per scenario".</summary>
    private static bool IsSpacedHeader(Row comment, List<int> names, List<Row> results, ResultsFormat format) =>
        names is [var column]
            ? (column == 0 || !format.Wide || LooksLikeHeader(comment, format))
                && !results.Exists(row => row.HoldsFraction(column + row.Width - comment.Width))
            : LooksLikeHeader(comment, format) || format is { Wide: false, ScenarioColumn: null, ValueColumn: null };

    /// <summary>R and pandas leave out the header of the rows' names. An unquoted 12,5 must not pass for that.</summary>
    private static bool LacksCorner(Row header, List<Row> results, CellSeparation separation, ResultsFormat format)
    {
        if (header.Width != results[0].Width - 1 || !header.IsFilled(0) || results.Exists(row => row.HoldsFraction(0))
            || results.DistinctBy(row => row.Text(0)).Count() < results.Count)
        {
            return false;
        }

        var names = TableHeader.Matches(header, format.ScenarioColumn ?? "scenario");
        if (names is [var column] && results.Exists(row => row.HoldsFraction(column + 1)))
            return false;
        if (header.StartsQuoted && results[0].StartsQuoted && !header.HoldsNumber(0))
            return true;

        var commasMayBeDecimal = separation == CellSeparation.Commas
            && !results.Exists(row => row.FilledColumns.Any(at => at > 0 && row[at].Contains('.')));
        var isWorded = !header.FilledColumns.Any(header.HoldsNumber)
            && (separation == CellSeparation.Spaces || (header[0] is "x" && header.Width == 1));
        return !commasMayBeDecimal && (isWorded || LooksLikeHeader(header, format));
    }
}
