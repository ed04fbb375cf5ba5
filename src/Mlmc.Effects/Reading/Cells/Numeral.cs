using System.Globalization;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Mlmc.Reading.Cells;

/// <summary>A number as people and programs write it.</summary>
/// <param name="Value">The number, or NaN if the text is not one.</param>
/// <param name="Unit">Its currency or percent sign, if it has one.</param>
internal readonly partial record struct Numeral(double Value, string? Unit = null)
{
    private const string Units = @"(?<unit>%|US\$|R\$|\p{Sc}|kr|zł|EUR|USD|GBP|CHF|JPY|CAD|AUD|CNY|SEK|NOK|DKK)";

    private static readonly NumberFormatInfo WithComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };

    public static Numeral Of(Cell cell, DecimalMark mark) =>
        cell.Stored is { } stored ? new(stored)
        : Plain(cell, mark) is { } plain ? new(plain)
        : cell.Bytes.ContainsAnyInRange((byte)'0', (byte)'9') || !System.Text.Ascii.IsValid(cell.Bytes)
            ? Ornate(cell.ToString(), mark)
            : new(double.NaN);

    /// <summary>A number as programs write it, with no thousands and no unit.</summary>
    public static double? Plain(Cell cell, DecimalMark mark) =>
        cell.Bytes is [.., (>= (byte)'0' and <= (byte)'9') or (byte)'.']
        && FastDoubleParser.TryParseDouble(
            cell.Bytes, out var used, out var value, NumberStyles.Float, (byte)(mark == DecimalMark.Point ? '.' : ','))
        && used == cell.Bytes.Length && double.IsFinite(value)
            ? value
            : null;

    /// <summary>The place of a number's last digit, such as 0.01, which bounds how much it was rounded.</summary>
    public static double Resolution(double value) => Math.Abs(value) < 1e15 ? Math.Pow(10, -((decimal)value).Scale) : 1;

    /// <summary>The text with ASCII in place of typographic and full-width characters.</summary>
    public static string Folded(string text) => System.Text.Ascii.IsValid(text) ? text : string.Concat(text.Select(Folded));

    private static char Folded(char one) => one switch
    {
        '\u2212' or (>= '\u2010' and <= '\u2013') => '-',
        '\u00A0' or '\u2007' or '\u2009' or '\u202F' => ' ',
        '\u2019' or '\u02BC' => '\'',
        >= '\uFF01' and <= '\uFF5E' => (char)(one - '\uFF01' + '!'),
        _ => one,
    };

    private static NumberFormatInfo FormatOf(DecimalMark mark) =>
        mark == DecimalMark.Point ? NumberFormatInfo.InvariantInfo : WithComma;

    /// <summary>
    /// Parses a number with thousands, a unit or brackets. .NET takes a thousands separator anywhere, as in 2,5, so the spelling
    /// is checked first.
    /// </summary>
    private static Numeral Ornate(string text, DecimalMark mark)
    {
        var parts = Spelling().Match(Folded(text)).Groups;
        var (signs, units, group) = (parts["sign"].Captures, parts["unit"].Captures, parts["group"].Value);
        if (!parts[0].Success || signs.Count > 1 || units.Count > 1 || group == FormatOf(mark).NumberDecimalSeparator)
            return new(double.NaN);

        var digits = group == "" ? parts["whole"].Value : parts["whole"].Value.Replace(group, "", StringComparison.Ordinal);
        var unit = units.Count == 0 ? null : units[0].Value;
        var exponent = (parts["exponent"].Success ? int.Parse(parts["exponent"].ValueSpan, CultureInfo.InvariantCulture) : 0)
            - (unit == "%" ? 2 : 0);
        var sign = parts["sign"].Value is "-" or "(" ? "-" : "";
        var plain = FormattableString.Invariant($"{sign}{digits}{parts["rest"]}e{exponent}");
        return double.TryParse(plain, NumberStyles.Float, FormatOf(mark), out var value) && double.IsFinite(value)
            ? new(value, unit)
            : new(double.NaN);
    }

    /// <summary>Groups may be India's, as in 12,34,567. Fortran writes 1.5D+02, and 3.1-104 for 3.1E-104.</summary>
    [GeneratedRegex(
        $@"^(((?<sign>[-+]|(?<open>\())|{Units}) ?){{0,2}}"
        + @"(?<whole>[1-9][0-9]{0,2}(?<group>[,.' ])(([0-9]{3}\k<group>)*|([0-9]{2},)*)[0-9]{3}|[0-9]*)(?<rest>[.,][0-9]*)?"
        + @"(?(group)|(([eE]|(?<=\.[0-9]*)[dDqQ])(?<exponent>[-+]?[0-9]{1,4})"
        + @"|(?<=(^|[^0-9])[0-9]?\.[0-9]+)(?<exponent>[-+][1-3][0-9]{2}))?)"
        + $@"( ?((?<sign>-)|(?<-open>\))|{Units})){{0,2}}(?(open)(?!))$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Spelling();
}
