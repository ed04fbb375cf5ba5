namespace Mlmc.Results.Cells;

/// <summary>Keeps text as text in a CSV file that we write.</summary>
internal static class CsvText
{
    /// <summary>A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.</summary>
    public static string Cell(string text)
    {
        var safe = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return safe.AsSpan().ContainsAny("\",;\r\n") ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe;
    }
}
