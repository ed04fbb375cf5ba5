using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>Finds a table's header among its top rows. What stands above the header is a title.</summary>
internal sealed class HeaderSearch
{
    /// <summary>The top is this many rows that aren't comments, or fewer if they are very wide.</summary>
    private const int TopRows = 100, TopCells = 200_000, FewestTopRows = 5, MostComments = 10_000;

    private readonly Sheet sheet;
    private readonly FileFormat format;
    private readonly List<TopRow> top = [];

    /// <summary>The top rows that hold numbers and have the commonest width, which are taken for data.</summary>
    private readonly List<TopRow> data;

    private readonly int width;

    private HeaderSearch(Sheet sheet, FileFormat format)
    {
        (this.sheet, this.format) = (sheet, format);
        for (var (rows, cells) = (0, 0); top.Count < Math.Min(sheet.Count, MostComments)
            && rows < TopRows && (cells < TopCells || rows < FewestTopRows);)
        {
            top.Add(new(sheet, top.Count));
            (rows, cells) = (rows + (top[^1].IsComment ? 0 : 1), cells + top[^1].Width);
        }

        var numeric = top.FindAll(row => !row.IsComment && row.Numbers > 0);
        width = numeric.CountBy(row => row.Width).DefaultIfEmpty().MaxBy(usual => (usual.Value, usual.Key)).Key;
        data = numeric.FindAll(row => row.Width == width);
    }

    private bool IsSpaced => sheet.Separation == CellSeparation.Spaces;

    /// <summary>Finds the header by the wanted names, or else as a row of words or of numbers. The file may have none.</summary>
    /// <param name="sheet">The file's rows.</param>
    /// <param name="format">The user's settings.</param>
    /// <param name="wanted">The names that mark a row as the header.</param>
    /// <param name="isMatrix">Whether a comment of words above the numbers is likelier a title than a header.</param>
    public static Header Find(Sheet sheet, FileFormat format, string[] wanted, bool isMatrix)
    {
        var search = new HeaderSearch(sheet, format);
        if (search.Named(wanted) is { } named) return search.HeaderAt(named);
        if (search.data is [])
            throw new UnreadableException(sheet.Count == 0 ? "it is empty." : "its first 100 rows hold no numbers.");
        return (search.Worded(isMatrix) ?? search.Numbered()) is { } found ? search.HeaderAt(found) : search.Absent();
    }

    /// <summary>The row with the most of the wanted names. A title may hold one too, but it doesn't fit the columns.</summary>
    private TopRow? Named(string[] wanted)
    {
        int Matches(TopRow row) => wanted.Count(name => Header.Matches(row.Cells, name) is [var column, ..]
            && (name != "scenario" || MayHeadNames(row, column)));
        bool Fits(TopRow row) => row.IsComment || IsSpaced
            ? row.Width == width || row.Width == width - 1 || (!row.IsComment && (Matches(row) > 1 || StandsUnderNumbers(row)))
            : row.Width >= width - 1 || row.Numbers == 0;
        return top.Select(row => row.SplitAtSpaces(width)).Where(row => Matches(row) > 0 && Fits(row))
            .MinBy(row => (-Matches(row), row.IsComment, row.Width < width - 1 && !StandsUnderNumbers(row), row.At));
    }

    /// <summary>
    /// Whether a cell that matches "scenario" can head the names. "Scenario (1)" is itself a scenario's name, and in the comment
    /// "# one row a scenario" the word stands above a column of values.
    /// </summary>
    private bool MayHeadNames(TopRow row, int column) => !Serial.Of(row.Cells[column]).IsNumbered
        && !((row.IsComment || IsSpaced) && data.Exists(one => one.HoldsFraction(column + Math.Max(0, width - row.Width))));

    /// <summary>
    /// A header of words: a row above the data with a different word over each column. Rows of units may follow it.
    /// </summary>
    private TopRow? Worded(bool isMatrix)
    {
        static int Titles(TopRow row) =>
            row.Cells.Where(cell => cell is [not ('[' or '(' or '-' or '=' or ':'), ..]).Distinct().Count();
        bool IsHeader(TopRow row) => row.Numbers == 0 && !LooksLikeData(row) && row.Width >= width - 1
            && (row.Width <= width || !(IsSpaced || row.IsComment)) && Titles(row) >= Math.Max(1, width - 1);
        var above = top.GetRange(0, data[0].At).FindAll(IsHeader);
        if (above.FindLast(row => !row.IsComment) is not { } lowest)
            return above.FindLast(row => row.Width == width && !(isMatrix && IsSpaced && !row.HasSeries));

        TopRow? Over(TopRow lower) => above.Find(row => row.At == lower.At - 1 && !row.IsComment && row.Width >= width);
        while (width > 2 && !IsSpaced && Over(lowest) is { } higher)
            lowest = higher;
        return lowest.Width < width && !LacksCorner(lowest) && (IsSpaced || width == 2) ? null : lowest;
    }

    /// <summary>A header of numbers, such as terms in years, or what pandas writes above a matrix.</summary>
    private TopRow? Numbered()
    {
        if (top.GetRange(0, data[0].At).FindLast(row => row.IsCounting && row.Width == width) is { } comment) return comment;
        if (data is not [var first, var next, ..]) return null;
        if (width == 1) return MayHeadBareValues(first) && !format.PicksFirstColumn ? throw Doubt(first, "value-column") : null;

        var isCorner = first.Cells[0] == "" ? next.Cells[0] != ""
            : !first.HoldsNumber(0) && next.Name.IsNumbered && !first.Name.SharesSeries(next.Name);
        if (isCorner && (first.RisesInWholeNumbers || Words.HeadsScenarios(first.Cells[0]))) return first;
        if (width > 2 && first.Numbers == width && first.RisesInWholeNumbers && data.Count > FewestTopRows
            && 2 * Enumerable.Range(0, width).Count(column => StandsOutside(first, column)) > width)
        {
            return first;
        }

        var lead = first.Row.FilledColumns.First();
        if (!first.IsCounting || !first.HoldsNumber(lead) || format.PicksFirstColumn) return null;
        return format.HasNoNames || data.Exists(row => row.HoldsFraction(lead)) ? first : throw Doubt(first, "scenario-column");
    }

    /// <summary>
    /// Whether the first number of a lone column may be its header: the 0 that pandas writes, or a year or a count that lies
    /// outside the fractions below it.
    /// </summary>
    private bool MayHeadBareValues(TopRow first) => first.Cells[0] == "0"
        ? !data.Skip(1).Any(row => row.NumberIn(0) == 0)
        : first.Cells[0].All(char.IsAsciiDigit) && StandsOutside(first, 0);

    /// <summary>Whether the first row's number lies outside all those below it, which are mostly fractions.</summary>
    private bool StandsOutside(TopRow first, int column)
    {
        var number = first.NumberIn(column);
        var below = data.Skip(1).Select(row => row.NumberIn(column));
        return 2 * below.Count(value => value % 1 != 0) > data.Count && (number > below.Max() || number < below.Min());
    }

    private static UnreadableException Doubt(TopRow row, string flag) => new(
        $"the row may be a header, or else the first scenario. For a header use --{flag} {Excerpt.Argument(row.Cells[0])}, "
        + $"and for a scenario --{flag} column1.",
        row.Row.Number);

    private bool StandsUnderNumbers(TopRow row) => row.At > 0 && top[row.At - 1].IsCounting;

    /// <summary>Whether a row is like the data, so that a failed or short first row doesn't pass for a title.</summary>
    private bool LooksLikeData(TopRow row) => !row.IsComment && data.Count > 0
        && (row.Name.SharesSeries(data[^1].Name) || row.HoldsFraction(0)
            || row.Values >= Math.Max(width == 1 ? 1 : 2, row.Width - 1)
            || (width == 1 && row.Cells[0].Split(' ').Any(word => Cell.Of(word).HoldsFraction)));

    /// <summary>
    /// Whether the header lacks its first cell, as R writes none above the rows' names. Rows that an unquoted 12,5 has widened
    /// must not pass for that.
    /// </summary>
    private bool LacksCorner(TopRow header)
    {
        var below = data.FindAll(row => row.At > header.At);
        return header.Width == width - 1 && header.Cells[0] != "" && !header.Row.Has(RowTraits.Padded) && below.Count > 0
            && !below.Exists(row => row.HoldsFraction(0)) && below.DistinctBy(row => row.Cells[0]).Count() == below.Count
            && (IsSpaced || below[0].Row.Has(RowTraits.Quoted) || (sheet.Separation == CellSeparation.Commas
                && below.Exists(row => row.Cells.Skip(1).Any(cell => cell.Contains('.')))));
    }

    private Header HeaderAt(TopRow header)
    {
        var (names, first, last) = StackedHeader.Around(header, top);
        if (first == last && LacksCorner(header)) names = ["", .. names];

        // pandas prints the header of the rows' names on a line of its own.
        if (names is ["", ..] && top.ElementAtOrDefault(last + 1) is { Cells: [var corner], IsComment: false } line
            && top.ElementAtOrDefault(last + 2)?.Name.IsNumbered == true && !line.Name.IsNumbered && !Words.MarksFailure(corner))
        {
            (names, last) = ([corner, .. names[1..]], last + 1);
        }

        bool IsResult(TopRow row) => !row.IsComment && data.LastOrDefault() is { } usual && usual.At > last && row.Width == width
            && (width > 2 || row.Name.SharesSeries(usual.Name))
            && Enumerable.Range(0, width).All(column => row.HoldsNumber(column) == usual.HoldsNumber(column));
        return top.GetRange(0, first).Find(IsResult) is { } stray
            ? throw new UnreadableException(
                $"it looks like a result, but stands above the header in row {header.Row.Number}. Move or delete it.",
                stray.Row.Number)
            : new(names, header.Row, last + 1);
    }

    private Header Absent() =>
        new([.. Enumerable.Repeat("", width)], null, top.Find(row => row == data[0] || LooksLikeData(row))!.At);
}
