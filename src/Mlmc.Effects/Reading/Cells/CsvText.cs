namespace Mlmc.Reading.Cells;

/// <summary>Keeps text as text in a CSV file that we write.</summary>
internal static class CsvText
{
    /// <summary>
    /// Escapes a cell. A spreadsheet runs text that starts like a formula, so an apostrophe is put before it, unless it is a
    /// number such as -3.
    /// </summary>
    public static string Cell(string text)
    {
        var looksLikeFormula = text.TrimStart() is ['=' or '+' or '-' or '@', ..]
            && Numeral.Plain(Cells.Cell.Of(text), DecimalMark.Point) is null;
        var safe = looksLikeFormula ? $"'{text}" : text;
        return safe.AsSpan().ContainsAny("\",;\r\n") ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe;
    }
}
