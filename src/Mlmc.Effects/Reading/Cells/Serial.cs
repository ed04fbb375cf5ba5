using System.Globalization;
using System.Text.RegularExpressions;

namespace Mlmc.Reading.Cells;

/// <summary>A name as a member of a numbered series: S0017 is number 17 of the series with the prefix S.</summary>
/// <param name="Prefix">What stands before the number. It is the whole name if that has no number.</param>
/// <param name="Suffix">What follows the number, or null if there is none.</param>
/// <param name="Number">At most the last nine digits. Any before them belong to the prefix.</param>
internal readonly partial record struct Serial(string Prefix, string? Suffix, int Number)
{
    public const int MostDigits = 9;

    public bool IsNumbered => Suffix is not null;

    public (string Prefix, string? Suffix) Series => (Prefix, Suffix);

    /// <summary>Splits a name at its last number. A date or a fraction doesn't count as a numbered name.</summary>
    public static Serial Of(string name, DecimalMark mark = DecimalMark.Point) =>
        Parts().Match(Plain(name, mark)) is { Success: true, Groups: var parts }
        ? new(parts["prefix"].Value, parts["suffix"].Value, int.Parse(parts["number"].ValueSpan, CultureInfo.InvariantCulture))
        : new(name, null, 0);

    /// <summary>Respells a whole number in plain digits, as R writes 1e+05, pandas 7.0 and a spreadsheet 1,000.</summary>
    private static string Plain(string name, DecimalMark mark) =>
        name is [>= '0' and <= '9', ..] && name.AsSpan().ContainsAnyExceptInRange('0', '9')
        && Whole(Cell.Of(name), mark) is { } number
            ? number.ToString(CultureInfo.InvariantCulture)
            : name;

    /// <summary>
    /// The cell's whole number. The other mark is tried too, as 1.001 is whole only if its point marks thousands.
    /// </summary>
    public static long? Whole(Cell cell, DecimalMark mark)
    {
        if (cell.Digits is { } digits) return digits;
        static long? Exact(Numeral numeral) =>
            numeral is ( > -1e15 and < 1e15 and var value, null) && double.IsInteger(value) ? (long)value : null;
        return Exact(Numeral.Of(cell, mark))
            ?? Exact(Numeral.Of(cell, mark == DecimalMark.Point ? DecimalMark.Comma : DecimalMark.Point));
    }

    /// <summary>A path's number: 12, 12.0, or a name such as path_12.</summary>
    public static long? Ordinal(Cell cell, DecimalMark mark) =>
        cell.Bytes is [>= (byte)'A' and < Cell.NumberTag, ..] && Of(cell.ToString()) is { IsNumbered: true } serial
            ? serial.Number
            : Whole(cell, mark);

    public bool SharesSeries(Serial other) => IsNumbered && Series == other.Series;

    public override string ToString() => IsNumbered ? FormattableString.Invariant($"{Prefix}{Number}{Suffix}") : Prefix;

    [GeneratedRegex(
        @"^(?=[0-9]+$|.*[\p{L}#])(?!.*[0-9][.,][0-9]+[^0-9]*$)(?<prefix>.*?)(?<number>[0-9]{1,9})(?<suffix>[^0-9]*)$",
        RegexOptions.Singleline)]
    private static partial Regex Parts();
}
