using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>The rows under a header that are still taken for data. Each step of the reading gives a frame with fewer.</summary>
/// <param name="Sheet">The file's cells.</param>
/// <param name="Format">The user's settings.</param>
/// <param name="Header">The columns' names.</param>
/// <param name="Places">The rows' places in the sheet.</param>
internal sealed record Frame(Sheet Sheet, FileFormat Format, Header Header, int[] Places)
{
    /// <summary>
    /// The most unnamed columns to add. Each is checked in every row, so a stray cell far to the right mustn't add thousands.
    /// </summary>
    private const int MostUnnamed = 1000;

    /// <summary>The column of the scenarios' names, if they have any.</summary>
    public int? Names { get; init; }

    /// <summary>The decimal mark, unless the file leaves it open.</summary>
    public DecimalMark? Mark { get; init; }

    /// <summary>
    /// The places of rows that the user chose to leave out, so that their absence from the numbering is no gap.
    /// </summary>
    public int[] Dropped { get; init; } = [];

    /// <summary>What was passed over, for the description.</summary>
    public ImmutableList<string> Notes { get; init; } = [];

    public int Count => Places.Length;

    public IEnumerable<Row> Rows => Places.Select(place => Sheet[place]);

    /// <summary>Enough rows to show what kind of thing a column holds.</summary>
    public List<Row> Top => [.. Rows.Take(100)];

    public IEnumerable<string> Description =>
    [
        Sheet.Description, .. Mark is { } mark ? [$"decimal {mark.Word()}"] : Array.Empty<string>(),
        Header.Description, .. Notes,
    ];

    public Row this[int at] => Sheet[Places[at]];

    /// <summary>The rows under a header, without comments, rules, repeated headers and what the user said to leave out.</summary>
    public static Frame Below(Sheet sheet, Header header, FileFormat format)
    {
        var end = Math.Max(header.FirstRow, sheet.Count - format.SkipFooter);
        var places = new int[end - header.FirstRow];
        for (var at = 0; at < places.Length; at++) places[at] = header.FirstRow + at;
        var frame = new Frame(sheet, format, header, places)
        {
            Notes = format.SkipFooter == 0 ? [] : [$"last rows skipped: {format.SkipFooter}"],
        };
        frame = frame.Without(
            row => row.Has(RowTraits.Comment) || IsRule(row, header) || Repeats(row, header), "comments and repeated headers");
        return frame.WithoutHidden().DemandRows().Widened();
    }

    /// <summary>Leaves some rows out, and notes how many.</summary>
    /// <param name="isLeftOut">Whether to leave a row out.</param>
    /// <param name="what">What the description calls those rows.</param>
    public Frame Without(Func<Row, bool> isLeftOut, string what)
    {
        var first = Array.FindIndex(Places, place => isLeftOut(Sheet[place]));
        if (first < 0) return this;
        int[] kept = [.. Places.Where((place, at) => at < first || (at > first && !isLeftOut(Sheet[place])))];
        return this with { Places = kept, Notes = Notes.Add($"{what} left out: {Count - kept.Length}") };
    }

    /// <summary>Marks the rows that an earlier frame had, and this one doesn't, as left out on purpose.</summary>
    public Frame DroppedFrom(Frame earlier) =>
        this with { Dropped = [.. Dropped, .. earlier.Places.Where(place => Array.BinarySearch(Places, place) < 0)] };

    public Frame DemandRows() => Count > 0 ? this : throw Header.Problem("there are no rows under the header.");

    /// <summary>How many rows --skip-footer must take to reach up to this one.</summary>
    public int RowsFromEnd(int at) => Sheet.Count - Places[at];

    public string NameOf(Row row) => Names is { } column ? row.Text(column) : "";

    public UnreadableException Problem(Row row, string problem) => new(problem, row.Number, NameOf(row));

    /// <summary>Refuses a row whose cells can't be told to stand in their columns.</summary>
    public Frame DemandShape()
    {
        var isSpaced = Sheet.Separation == CellSeparation.Spaces;
        foreach (var place in Places)
        {
            var row = Sheet[place];
            if (row.Width == Header.Width || (row.Width < Header.Width && !isSpaced)) continue;
            var advice = row.Width > Header.Width
                ? "Give each column a header, and quote cells that hold the separator."
                    + ((Header.Width, row.Width) is (1, 2) ? " If its commas are decimal marks, use --decimal comma." : "")
                : "It is cut short, or a cell is empty, or two cells touch.";
            throw Problem(row, $"the row has {row.Width} cells, and there are {Header.Width} columns. {advice}");
        }

        return this;
    }

    /// <summary>
    /// Whether a row is the rule that SQL clients and Markdown draw under a header, or the END that closes a report. Two dashes
    /// count only just under the header, as elsewhere they are a missing value.
    /// </summary>
    private static bool IsRule(Row row, Header header) =>
        row[row.Width - 1].Bytes is [.., (byte)'-' or (byte)'=' or (byte)':' or (byte)'+' or (byte)'D' or (byte)'F'] last
        && ((row.FilledColumns.All(column => row[column].Bytes is [_, _, ..] cell && !cell.ContainsAnyExcept("-=+: "u8))
                && (row.Number == header.Written?.Number + 1 || row.FilledColumns.Any(column => row.Text(column) != "--")))
            || (row.Width == 1 && (last.SequenceEqual("END"u8) || last.SequenceEqual("EOF"u8))));

    /// <summary>
    /// Whether a row repeats the header, as in files that were joined end to end. A header of numbers doesn't count, as it may
    /// equal a row of data.
    /// </summary>
    private static bool Repeats(Row row, Header header) =>
        header.Written is { } written && row[0].Is(written[0]) && row[1].Is(written[1])
        && row.Texts().SequenceEqual(written.Texts()) && !written.FilledColumns.All(written.HoldsNumber);

    private Frame WithoutHidden()
    {
        var visible = !Sheet.Traits.HasFlag(RowTraits.Hidden) ? this : Without(row => row.Has(RowTraits.Hidden), "hidden rows");
        return visible.Count == Count ? this : Format.HiddenRows switch
        {
            HiddenRows.Drop => visible.DroppedFrom(this),
            HiddenRows.Keep => this with { Notes = Notes.Add($"hidden rows kept: {Count - visible.Count}") },
            _ => throw Problem(
                Rows.First(row => row.Has(RowTraits.Hidden)),
                $"the row is hidden or filtered out, as are {Count - visible.Count} in all. "
                + "To count them use --hidden-rows keep, and to leave them out --hidden-rows drop."),
        };
    }

    /// <summary>Adds unnamed columns for cells to the right of the header, unless a stray separator may have made them.</summary>
    private Frame Widened()
    {
        var mayWiden = Header.Written is { } written
            && (Sheet.Separation == CellSeparation.Unmistakable || written.Has(RowTraits.Padded));
        var more = mayWiden ? Rows.Max(row => row.Width) - Header.Width : 0;
        return more is > 0 and <= MostUnnamed
            ? this with { Header = Header with { Names = [.. Header.Names, .. Enumerable.Repeat("", more)] } }
            : this;
    }
}
