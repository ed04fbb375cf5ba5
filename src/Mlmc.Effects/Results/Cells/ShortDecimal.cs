namespace Mlmc.Results.Cells;

/// <summary>
/// Reads a number such as -123.456789 much faster than a general parser. Up to 15 digits make a whole number that a double
/// holds exactly, as it does the power of ten, so their quotient is rounded correctly.
/// </summary>
internal static class ShortDecimal
{
    private const int MostCharacters = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>The value is NaN if the text is anything else, which may still be a number.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = double.NaN;
        var isNegative = text is ['-', ..];
        text = isNegative ? text[1..] : text;
        if (text.Length is 0 or > MostCharacters)
            return false;

        var (digits, markAt) = (0L, -1);
        for (var at = 0; at < text.Length; at++)
        {
            if (char.IsAsciiDigit(text[at]))
                digits = (10 * digits) + (text[at] - '0');
            else if (text[at] == mark && markAt < 0 && at > 0)
                markAt = at;
            else
                return false;
        }

        value = (isNegative ? -1 : 1) * (digits / PowersOfTen[markAt < 0 ? 0 : text.Length - 1 - markAt]);
        return true;
    }
}
