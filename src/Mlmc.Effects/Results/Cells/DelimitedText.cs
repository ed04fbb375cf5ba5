using Mlmc.Results.Bytes;
using nietras.SeparatedValues;

namespace Mlmc.Results.Cells;

/// <summary>The rows of a text file.</summary>
internal sealed class DelimitedText : IRowSource
{
    private readonly DecodedText text;
    private readonly char separator;

    /// <summary>The commonest number of cells between spaces.</summary>
    private readonly int usualWidth;

    public DelimitedText(DecodedText text, DecimalMark? mark)
    {
        (this.text, separator) = (text, Separator.Of(text.Opening, mark));
        usualWidth = separator == Separator.Spaces ? UsualWidth(text.Opening) : 0;
    }

    public CellSeparation Separation => separator switch
    {
        ',' => CellSeparation.Commas,
        Separator.Spaces => CellSeparation.Spaces,
        _ => CellSeparation.Unmistakable,
    };

    public string Description => $"{text.EncodingName} text, {Separator.Describe(separator)}"
        + (text.EndsInsideLine ? ", with no line end after the last row" : "");

    private bool TakesWholeLines => separator is Separator.Spaces or Separator.None;

    public IEnumerable<Row> Rows()
    {
        var (row, line, followsEmptyCells) = (new Row(), 1L, false);
        var options = new SepReaderOptions(new Sep(TakesWholeLines ? '|' : separator))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = TakesWholeLines,
        };
        using var reader = Guarded(line, () => options.From(text));
        var advance = reader.MoveNext;
        while (Guarded(line, advance))
        {
            line += Fill(row, line, reader.Current);
            row.FollowsEmptyCells = followsEmptyCells;
            followsEmptyCells = row.Width == 0 && !row.IsComment && (followsEmptyCells || row.PaddedWidth > 1);
            if (row.Width > 0)
                yield return row;
        }
    }

    public void Dispose() => text.Dispose();

    /// <returns>How many lines the row takes.</returns>
    private int Fill(Row row, long line, SepReader.Row cells)
    {
        var whole = cells.Span;
        var mark = whole is [>= '0' and <= '9', ..] ? 0 : Comment.MarkLength(whole);
        row.Start(line);
        if (separator == Separator.Spaces)
        {
            FillSpaced(row, whole[mark..]);
        }
        else if (separator == Separator.None)
        {
            row.Add(Row.Trim(whole[mark..]) is ['"', .. var quoted, '"'] && !quoted.IsEmpty ? quoted : whole[mark..]);
        }
        else
        {
            var hasQuotes = whole.Contains('"');
            for (var column = 0; column < cells.ColCount; column++)
            {
                var cell = cells[column].Span[(column == 0 ? mark : 0)..];
                row.Add(hasQuotes ? Unquoted(Row.Trim(cell), line) : cell);
            }
        }

        (row.IsComment, row.StartsQuoted) = (mark > 0, whole is ['"', ..]);
        return Math.Max(1, cells.LineNumberToExcl - cells.LineNumberFrom);
    }

    private void FillSpaced(Row row, ReadOnlySpan<char> line)
    {
        SpacedLine.Split(line, row);
        if (row.Width <= usualWidth)
            return;

        var phrases = new Row();
        SpacedLine.SplitAtGaps(line, phrases);
        if (phrases.Width == usualWidth)
        {
            row.Start(row.Number);
            SpacedLine.SplitAtGaps(line, row);
        }
    }

    private static int UsualWidth(string opening) => opening.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries)
        .Where(line => Comment.MarkLength(line) == 0).Take(2 * Table.TopRows)
        .CountBy(line =>
        {
            var row = new Row();
            SpacedLine.Split(line, row);
            return row.Width;
        })
        .MaxBy(width => (width.Value, width.Key)).Key;

    private static ReadOnlySpan<char> Unquoted(ReadOnlySpan<char> cell, long line) => cell switch
    {
        ['"', .. var quoted, '"'] when !HasLoneQuote(quoted) => quoted,
        _ when cell.ContainsAny('\n', '\r') || int.IsOddInteger(cell.Count('"')) => throw OpenQuote(line),
        _ => cell,
    };

    private static bool HasLoneQuote(ReadOnlySpan<char> quoted) => quoted.Count('"') != 2 * quoted.Count("\"\"");

    private static UnreadableException OpenQuote(long line) =>
        new("a quote (\") isn't closed in its cell, and would swallow the rows below. Close it or remove it.", line);

    /// <summary>Lines are already limited, so a row too long for the parser is one whose quote never closes.</summary>
    private static T Guarded<T>(long line, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (NotSupportedException)
        {
            throw OpenQuote(line);
        }
    }
}
