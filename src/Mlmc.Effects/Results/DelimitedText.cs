using nietras.SeparatedValues;

namespace Mlmc.Results;

/// <summary>The rows of a CSV or TSV file.</summary>
internal sealed class DelimitedText(DecodedText text) : IRowSource
{
    /// <summary>In order of preference. Commas come last, because they also occur inside numbers.</summary>
    private const string Separators = "\t;|,";

    private readonly char separator = Declared(text.Opening) ?? Likeliest(text.Opening);

    public bool SeparatesByCommas => separator == ',';

    public string Description =>
        $"{text.EncodingName} text, separated by "
        + separator switch { '\t' => "tabs", ';' => "semicolons", ',' => "commas", _ => "bars" }
        + (text.EndsInsideLine ? ", with no line end after the last row" : "");

    public IEnumerable<Row> Rows()
    {
        var row = new Row();
        var line = 1L;
        var options = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true };
        using var reader = Guarded(line, () => options.From(text));
        var advance = reader.MoveNext;
        while (Guarded(line, advance))
        {
            line += Fill(row, line, reader.Current);
            if (row.Width > 0)
                yield return row;
        }
    }

    public void Dispose() => text.Dispose();

    /// <returns>How many lines the row takes.</returns>
    private static int Fill(Row row, long line, SepReader.Row cells)
    {
        row.Start(line);
        var hasQuotes = cells.Span.Contains('"');
        for (var column = 0; column < cells.ColCount; column++)
            row.Add(hasQuotes ? Unquoted(Row.Trim(cells[column].Span), line) : cells[column].Span);
        return Math.Max(1, cells.LineNumberToExcl - cells.LineNumberFrom);
    }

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

    /// <summary>The separator in a first line such as <c>sep=;</c>, which Excel reads.</summary>
    private static char? Declared(string opening) =>
        opening.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var mark, ..] && Separators.Contains(mark)
            ? mark
            : null;

    /// <summary>The first separator that sets a number apart in many lines, or else the commonest.</summary>
    private static char Likeliest(string opening)
    {
        var lines = opening.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries).Take(2 * Table.TopRows)
            .Select(line => string.Concat(line.Split('"').Select((part, index) => index % 2 == 0 ? part : Masked(part))))
            .ToList();
        var scores = Separators.Select(mark => lines.Count(line => SetsNumberApart(line, mark))).ToList();
        return scores.Max() is > 0 and var best
            ? Separators[scores.FindIndex(score => 2 * score > best)]
            : Separators.Reverse().MaxBy(mark => lines.Count(line => line.Contains(mark)));
    }

    /// <summary>A quoted cell without its separators: a number stays one.</summary>
    private static string Masked(string quoted) => Numeral.Parse(quoted).IsNumber ? "0" : "text";

    private static bool SetsNumberApart(string line, char mark) =>
        line.Split(mark) is { Length: > 1 } cells && cells.Any(cell => Numeral.Parse(cell).IsNumber);
}
