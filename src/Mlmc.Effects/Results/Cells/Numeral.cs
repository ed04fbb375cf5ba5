using System.Globalization;
using csFastFloat;

namespace Mlmc.Results.Cells;

/// <summary>A number as people write it, read with each decimal mark. A reading that is impossible is NaN.</summary>
internal readonly record struct Numeral(double WithPoint, double WithComma, string? Currency = null)
{
    private const int LongestText = 400, LongestOrdinal = 18;

    private static readonly Numeral None = new(double.NaN, double.NaN);

    private static readonly string[] Currencies =
    [
        "€", "$", "£", "¥", "₹", "₩", "US$", "R$", "kr", "zł",
        "EUR", "USD", "GBP", "CHF", "JPY", "CAD", "AUD", "CNY", "SEK", "NOK", "DKK",
    ];

    public bool IsNumber => !double.IsNaN(WithPoint) || !double.IsNaN(WithComma);

    public double With(DecimalMark mark) => mark == DecimalMark.Point ? WithPoint : WithComma;

    /// <summary>Reads a number as programs write it. A long one goes to the fast parser that comes with Sep.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, DecimalMark mark, out double value)
    {
        var separator = mark == DecimalMark.Point ? '.' : ',';
        if (ShortDecimal.TryParse(text, separator, out value))
            return true;
        return text is [(>= '0' and <= '9') or '-' or '.', ..] and [.., (>= '0' and <= '9') or '.']
            && FastDoubleParser.TryParseDouble(text, out var used, out value, NumberStyles.Float, separator)
            && used == text.Length
            && double.IsFinite(value);
    }

    public static Numeral Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length > LongestText)
            return None;
        Span<char> folded = stackalloc char[cell.Length + 1];
        for (var i = 0; i < cell.Length; i++)
            folded[i] = Fold(cell[i]);

        var text = WithPlainExponent(folded).Trim(' ');
        var (sign, scale, currency) = (0, 1, default(string));

        // Ornaments nest in any order, as in -$5, $-5, ($5) and (5)%, but each comes once.
        while (text is not ([>= '0' and <= '9', ..] and [.., >= '0' and <= '9']))
        {
            if (sign == 0 && StripSign(ref text) is not 0 and var found)
                sign = found;
            else if (scale == 1 && Strip(ref text, "%"))
                scale = 100;
            else if (currency is null && StripCurrency(ref text) is { } symbol)
                currency = symbol;
            else
                break;
        }

        var divisor = sign < 0 ? -scale : scale;
        return new(Unsigned(text, '.', ',') / divisor, Unsigned(text, ',', '.') / divisor, currency);
    }

    /// <summary>Reads a path's number: 12, 12.0, 1,200, or a name that ends in it, such as path_12.</summary>
    public static long? ParseOrdinal(ReadOnlySpan<char> cell)
    {
        var (number, digits) = (0L, 0);
        for (; digits < cell.Length && char.IsAsciiDigit(cell[digits]); digits++)
            number = (10 * number) + (cell[digits] - '0');
        return digits == cell.Length && digits is > 0 and <= LongestOrdinal ? number : ParseOrnateOrdinal(cell);
    }

    private static long? ParseOrnateOrdinal(ReadOnlySpan<char> cell)
    {
        if (cell is [var initial, .., >= '0' and <= '9'] && char.IsLetter(initial))
            return ParseOrdinal(cell[cell.IndexOfAnyInRange('0', '9')..]);

        // Reading 1.000 and 2.000 as thousands keeps their ranks even where they aren't.
        var (withPoint, withComma, _) = Parse(cell);
        var whole = double.MaxMagnitudeNumber(withPoint, withComma);
        return double.IsInteger(whole) && Math.Abs(whole) < 1e15 ? (long)whole : null;
    }

    /// <summary>Fortran writes 1.5D+02, and drops the letter before three digits, as in 3.1-104.</summary>
    /// <param name="buffer">The text, and room for one more character.</param>
    private static ReadOnlySpan<char> WithPlainExponent(Span<char> buffer)
    {
        var text = buffer[..^1];
        var letter = text.IndexOfAny("DdQq");
        if (letter > 0 && text[(letter - 1)..] is [(>= '0' and <= '9') or '.', _, .. var exponent, >= '0' and <= '9']
            && (exponent is ['+' or '-', ..] || text.Contains('.')))
        {
            text[letter] = 'e';
        }

        if (text.TrimStart("+-") is not ([_, '.', ..] or ['.', ..])
            || text is not [.., >= '0' and <= '9', '+' or '-', >= '1' and <= '3', >= '0' and <= '9', >= '0' and <= '9'])
        {
            return text;
        }

        text[^4..].CopyTo(buffer[^4..]);
        buffer[^5] = 'e';
        return buffer;
    }

    /// <summary>R writes the name 100000 as 1e+05, and NumPy writes every name so.</summary>
    public static ReadOnlySpan<char> PlainName(ReadOnlySpan<char> name) =>
        name is [>= '0' and <= '9', .., 'e' or 'E', '+', _, _] && ParseOrdinal(name) is { } number
            ? number.ToString(CultureInfo.InvariantCulture)
            : name;

    /// <summary>The ASCII character that a typographic or full-width one stands for.</summary>
    public static char Fold(char character) => character switch
    {
        < '\u0080' => character,
        '\u2212' or (>= '\u2010' and <= '\u2013') => '-',
        '\u00A0' or '\u2007' or '\u2009' or '\u202F' => ' ',
        '\u2019' or '\u02BC' => '\'',
        >= '\uFF01' and <= '\uFF5E' => (char)(character - '\uFF01' + '!'), // Full-width ASCII.
        _ => character,
    };

    private static int StripSign(ref ReadOnlySpan<char> text)
    {
        if (text is ['(', .. var bracketed, ')'])
        {
            text = bracketed.Trim(' ');
            return -1;
        }

        return Strip(ref text, "-") ? -1 : text.StartsWith('+') && Strip(ref text, "+") ? 1 : 0;
    }

    private static string? StripCurrency(ref ReadOnlySpan<char> text)
    {
        foreach (var currency in Currencies)
        {
            if (Strip(ref text, currency))
                return currency;
        }

        return null;
    }

    private static bool Strip(ref ReadOnlySpan<char> text, string ornament)
    {
        var rest = text.StartsWith(ornament) ? text[ornament.Length..]
            : text.EndsWith(ornament) ? text[..^ornament.Length]
            : text;
        var found = rest.Length < text.Length;
        text = rest.Trim(' ');
        return found;
    }

    private static double Unsigned(ReadOnlySpan<char> text, char mark, char thousands)
    {
        var end = text.IndexOfAny(mark, 'e', 'E') is >= 0 and var found ? found : text.Length;
        var whole = text[..end];
        var rest = text[end..];
        if (rest.Contains(thousands) || (whole.ContainsAnyExceptInRange('0', '9') && !IsGrouped(whole, rest, thousands)))
            return double.NaN;

        Span<char> plain = stackalloc char[text.Length];
        var length = 0;
        foreach (var character in whole)
        {
            if (char.IsAsciiDigit(character))
                plain[length++] = character;
        }

        rest.Replace(plain[length..], mark, '.');
        return TryParsePlain(plain[..(length + rest.Length)], DecimalMark.Point, out var value) ? value : double.NaN;
    }

    /// <summary>Whether the digits stand in thousands, as in 1,234,567, or in India's 12,34,567.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole, ReadOnlySpan<char> rest, char thousands)
    {
        if (whole is not [not '0', .., var separator, _, _, _] || rest.ContainsAny('e', 'E'))
            return false;
        if (separator != thousands && separator is not (' ' or '\''))
            return false;
        foreach (var range in whole.Split(separator))
        {
            var group = whole[range];
            var shortest = range.Start.Value == 0 ? 1 : separator == ',' ? 2 : 3;
            if (group.Length < shortest || group.Length > 3 || group.ContainsAnyExceptInRange('0', '9'))
                return false;
        }

        return char.IsAsciiDigit(whole[^2]) && char.IsAsciiDigit(whole[^3]);
    }
}
