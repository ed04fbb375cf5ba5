using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;
using Sylvan.Data.Csv;

namespace Mlmc.Reading.Formats;

/// <summary>Reads a text file's rows.</summary>
internal sealed partial class DelimitedText
{
    private const int LongestLine = 4_000_000, TopLines = 200;

    private readonly Sheet sheet;
    private readonly char separator;

    /// <summary>The commonest number of words in a line.</summary>
    private readonly int usualWidth;

    private long line;

    private DelimitedText(Sheet sheet, string head, DecimalMark? mark)
    {
        // The first bytes of a long file end inside a line, which is left out.
        var lines = head.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries);
        string[] top = [.. lines.Take(lines.Length > 20 ? lines.Length - 1 : lines.Length)
            .Where(one => CommentMark(one) == 0 && !string.IsNullOrWhiteSpace(one)).Take(TopLines)];
        (this.sheet, separator) = (sheet, Separator.Of(top, mark));
        usualWidth = top.CountBy(one => Word().Count(one)).DefaultIfEmpty().MaxBy(width => (width.Value, width.Key)).Key;
    }

    public static Sheet Read(byte[] head, Stream stream, FileFormat format, Sheet sheet)
    {
        using var top = new StreamReader(new MemoryStream(head), format.TextEncoding);
        var reader = new DelimitedText(sheet, DemandText(top.ReadToEnd(), line: null), format.Decimal);
        using var text = new EndedText(stream, format.TextEncoding);
        reader.ReadRows(text);
        sheet.OpenLine = text.WasOpen ? int.CreateSaturating(reader.line) : null;
        sheet.Description = $"{text.CurrentEncoding.WebName.ToUpperInvariant()} text, {Separator.Describe(reader.separator)}";
        sheet.Separation = reader.separator switch
        {
            ',' => CellSeparation.Commas,
            Separator.Spaces => CellSeparation.Spaces,
            _ => CellSeparation.Unmistakable,
        };
        return sheet;
    }

    private static string DemandText(string text, long? line) => text.Contains('\0')
        ? throw new UnreadableException(
            "it holds a zero byte, so it isn't text. "
            + "Save it as CSV, xlsx, Parquet or .npy, or if it is UTF-16 use --encoding utf-16.",
            line)
        : text;

    /// <summary>The length of a line's comment mark, or 0. A first cell such as #1, #N/A or # alone is no comment.</summary>
    private static int CommentMark(ReadOnlySpan<char> text)
    {
        if (text.TrimStart(' ') is not ['#' or '%' or '!' or '/' or '`', ..]) return 0;
        var mark = Comment().Match(text.ToString());
        var isFailure = mark.Value == "#" && Words.MarksFailure(FirstWord().Match(text.ToString()).Value);
        return mark.Success && !isFailure ? mark.Length : 0;
    }

    private CsvDataReaderOptions Options(int bufferSize) => new()
    {
        HasHeaders = false,
        Delimiter = separator,
        CsvStyle = CsvStyle.Lax,
        BufferSize = Math.Min(bufferSize, LongestLine),
        MaxBufferSize = LongestLine,
        CommentHandler = (Action<string>)(rest => AddMarked($"#{rest}")),
    };

    private void ReadRows(TextReader text)
    {
        try
        {
            using var record = CsvDataReader.Create(text, Options(1 << 16));
            while (record.Read()) Add(record);
        }
        catch (CsvRecordTooLargeException)
        {
            throw new UnreadableException(
                "the line is longer than the limit of 4,000,000 characters, or a quote (\") in it isn't closed.", line + 1);
        }
    }

    private void Add(CsvDataReader record)
    {
        var text = record.GetRawRecordSpan().TrimEnd("\r\n");
        var breaks = text.ContainsAny('\n', '\r', '\0') ? LineEnd().Count(DemandText(text.ToString(), line + 1)) : 0;
        var isComment = CommentMark(text) > 0;
        var holdsLineEnd = breaks > 0
            || (text.Contains('"') && record.GetFieldSpan(record.RowFieldCount - 1) is [.., '\n' or '\r']);
        if (holdsLineEnd && !ClosedQuotes().IsMatch(text))
        {
            throw new UnreadableException(
                "a quote (\") isn't closed in its cell, and would swallow the rows below. Close it or remove it.", line + 1);
        }

        if (isComment)
        {
            AddMarked(text.ToString());
        }
        else
        {
            if (separator == Separator.Spaces) AddWords(text);
            else if (separator == Separator.None && text is Words.EmptyCell) sheet.Add(text);
            else if (HasPaddedQuotes(text)) AddPadded(text.ToString());
            else if (record.RowFieldCount > 1 || !text.IsWhiteSpace()) AddFields(record);
            sheet.EndRow(++line, text is ['"', ..] ? RowTraits.Quoted : RowTraits.None);
        }

        line += breaks;
    }

    private bool HasPaddedQuotes(ReadOnlySpan<char> text) =>
        text.Contains('"') && text.Contains([separator, ' ', '"'], StringComparison.Ordinal) && ClosedQuotes().IsMatch(text);

    private void AddFields(CsvDataReader record)
    {
        for (var column = 0; column < record.RowFieldCount; column++) sheet.Add(record.GetFieldSpan(column));
    }

    /// <summary>A space before a cell's quotes hides them from the parser, so the line is parsed again without it.</summary>
    private void AddPadded(string text)
    {
        var tight = QuotedCell().Replace(text, "$1");
        using var record = CsvDataReader.Create(new StringReader(tight), Options(2 * (tight.Length + 64)));
        if (record.Read()) AddFields(record);
    }

    /// <summary>Adds a line that starts with a comment mark. It may yet turn out to be the header.</summary>
    private void AddMarked(string text)
    {
        var mark = CommentMark(text);
        if (separator == Separator.Spaces) AddWords(text.AsSpan(mark));
        else Array.ForEach(text[mark..].Split(separator), cell => sheet.Add(cell.Trim().Trim('"')));
        sheet.EndRow(++line, mark > 0 ? RowTraits.Comment : RowTraits.None);
    }

    /// <summary>
    /// Splits a line at its spaces. In fixed widths, a cell such as "Path No" may hold one space, and two end it.
    /// </summary>
    private void AddWords(ReadOnlySpan<char> text)
    {
        const StringSplitOptions Trimmed = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        if (text.ContainsAnyInRange('f', 'z') && Word().Count(text) > usualWidth
            && text.ToString().Split("  ", Trimmed) is var phrases && phrases.Length == usualWidth)
        {
            Array.ForEach(phrases, phrase => sheet.Add(phrase));
            return;
        }

        foreach (var match in Word().EnumerateMatches(text))
        {
            var word = text.Slice(match.Index, match.Length);
            sheet.Add(word is ['"', .. var quoted, '"'] ? quoted : word);
        }
    }

    /// <summary>
    /// Matches a cell among spaces. A negative number that fills its width touches the number before it, and its decimal point
    /// tells it from an exponent.
    /// </summary>
    [GeneratedRegex(@"""[^""]*""(?!\S)|[-+]?[0-9][0-9.]*(?:[eEdD][-+]?[0-9]+)?(?=-[0-9]*\.)|\S+")]
    private static partial Regex Word();

    [GeneratedRegex(@"^ *(?:(?>#+|%+|!+|//+)(?![0-9]| *[\t;|,]) *|```.*)")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^[^\s;|,]*")]
    private static partial Regex FirstWord();

    [GeneratedRegex(@"(?<=^|[\t;|,]) *(""(?:[^""]|"""")*"")")]
    private static partial Regex QuotedCell();

    [GeneratedRegex(@"\r\n?|\n")]
    private static partial Regex LineEnd();

    [GeneratedRegex(@"^(?>[^""\r\n]+|""(?>[^""]+|"""")*""(?=[\s;|,]|\z))*\z")]
    private static partial Regex ClosedQuotes();

    /// <summary>Gives the last line a line end, without which the parser would drop a last comment such as #N/A.</summary>
    private sealed class EndedText(Stream stream, System.Text.Encoding? encoding)
        : StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16, leaveOpen: true)
    {
        private char last = '\n';

        /// <summary>Whether the text ended inside a line.</summary>
        public bool WasOpen { get; private set; }

        public override int Read(char[] buffer, int index, int count)
        {
            var read = base.Read(buffer, index, count);
            if (read == 0 && count > 0 && last is not ('\n' or '\r')) (buffer[index], read, WasOpen) = ('\n', 1, true);
            if (read > 0) last = buffer[index + read - 1];
            return read;
        }
    }
}
