using System.Buffers.Text;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Mlmc.Reading.Cells;

/// <summary>One cell: trimmed text in UTF-8, or a number that a workbook, an array or a Parquet file stores as such.</summary>
internal readonly ref struct Cell(ReadOnlySpan<byte> bytes)
{
    /// <summary>Stands before a stored number's eight bytes. UTF-8 never holds this byte.</summary>
    public const byte NumberTag = 0xFF;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public bool IsEmpty => Bytes.IsEmpty;

    public double? Stored => Bytes is [NumberTag, .. var number] ? MemoryMarshal.Read<double>(number) : null;

    /// <summary>Whether the cell holds a number under either decimal mark.</summary>
    public bool IsNumber => !double.IsNaN(RoughNumber);

    /// <summary>The cell's number with a decimal point, or failing that with a decimal comma, or else NaN.</summary>
    public double RoughNumber =>
        Numeral.Of(this, DecimalMark.Point).Value is var value && double.IsNaN(value)
            ? Numeral.Of(this, DecimalMark.Comma).Value
            : value;

    public bool HoldsFraction => Math.Abs(RoughNumber % 1) > 0;

    /// <summary>The cell's whole number, if that is in plain digits.</summary>
    public long? Digits => Utf8Parser.TryParse(Bytes, out long number, out var used) && used == Bytes.Length ? number : null;

    /// <summary>The cell's whole number in any spelling, such as 7.0 or 1e+05.</summary>
    public long? Whole => Digits ?? (HoldsFraction ? null : Serial.Whole(this, DecimalMark.Point));

    public static Cell Of(string text) => new(Utf8(text.Trim()));

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public bool Is(Cell other) => Bytes.SequenceEqual(other.Bytes);

    public override string ToString() => Stored?.ToString(CultureInfo.InvariantCulture) ?? Encoding.UTF8.GetString(Bytes);
}
