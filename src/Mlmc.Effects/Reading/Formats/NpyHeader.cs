using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>A number's type in a .npy file, and its name if it is a field of a record.</summary>
internal sealed record NpyField(string Name, bool IsBigEndian, char Kind, int Size)
{
    /// <summary>Whether it is only the gap that aligns a record's next field.</summary>
    public bool IsPadding => Kind == 'V';

    public void AddTo(Sheet sheet, ReadOnlySpan<byte> bytes)
    {
        if (IsPadding) return;
        Span<byte> little = stackalloc byte[8];
        bytes[..Size].CopyTo(little);
        if (IsBigEndian)
            little[..Size].Reverse();
        var (bits, spare) = (BinaryPrimitives.ReadUInt64LittleEndian(little), 64 - (8 * Size));
        switch (Kind, Size)
        {
            case ('f', 8): sheet.Add(BitConverter.UInt64BitsToDouble(bits)); break;
            case ('f', 4): sheet.Add(BitConverter.UInt32BitsToSingle((uint)bits)); break;
            case ('f', _): sheet.Add((double)BitConverter.UInt16BitsToHalf((ushort)bits)); break;
            case ('i', _): sheet.AddValue((long)(bits << spare) >> spare); break;
            default: sheet.AddValue(bits); break;
        }
    }
}

/// <summary>What a .npy file says of its array, in versions 1 to 3 of NumPy's format.</summary>
/// <param name="Fields">The one type of a plain array, or each field of a record.</param>
/// <param name="Rows">The length of the first axis.</param>
/// <param name="Columns">The length of the second axis, or 1.</param>
/// <param name="IsByColumn">Whether the array is stored column by column, in Fortran's order.</param>
internal sealed partial record NpyHeader(ImmutableArray<NpyField> Fields, long Rows, int Columns, bool IsByColumn)
{
    private const int LongestHeader = 1 << 24, MostColumns = 1_000_000;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public bool HoldsRecords => Fields.Any(one => one.Name != "");

    public static NpyHeader Read(Stream stream)
    {
        var text = ReadText(stream);
        if (Entries().Match(text) is not { Success: true } entries)
            throw Unsound();

        var types = entries.Groups["descr"].Value;
        ImmutableArray<NpyField> fields = [.. NumberType().Matches(types).Select(type => new NpyField(
            type.Groups["name"].Value, type.Groups["order"].Value == ">", type.Groups["kind"].Value[0],
            int.Parse(type.Groups["size"].ValueSpan, CultureInfo.InvariantCulture)))];
        if (fields.All(field => field.IsPadding) || NumberType().Replace(types, "").AsSpan().ContainsAnyExcept("[], "))
        {
            throw new UnreadableException(
                $"its array holds {Excerpt.Shorten(types)}, not plain numbers. Save array.astype(float), or a table as CSV.");
        }

        var shape = entries.Groups["axis"].Captures.Select(axis => long.Parse(axis.Value, CultureInfo.InvariantCulture)).ToList();
        if (shape.Count > 2)
            shape.RemoveAll(length => length == 1);
        if (shape.Count > (fields is [{ Name: "" }] ? 2 : 1))
            throw new UnreadableException($"its array has {shape.Count} axes. Save a matrix with one row a scenario.");
        var (rows, columns) = (shape.FirstOrDefault(1), shape.Skip(1).FirstOrDefault(1));
        return columns > MostColumns
            ? throw new UnreadableException("its array has more than the limit of 1,000,000 columns. A row must be a scenario.")
            : new(fields, columns == 0 ? 0 : rows, (int)columns, entries.Groups["fortran"].Success && columns > 1);
    }

    private static UnreadableException Unsound() => new("its .npy header is cut short or damaged. Save the array again.");

    private static string ReadText(Stream stream)
    {
        byte[] Next(int count) => new byte[count] is var bytes && stream.ReadAtLeast(bytes, count, false) == count
            ? bytes
            : throw Unsound();

        var version = Next(Magic.Length + 2)[Magic.Length];
        var length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(Next(2))
            : BinaryPrimitives.ReadUInt32LittleEndian(Next(4));
        return version is < 1 or > 3 || length > LongestHeader
            ? throw Unsound()
            : (version == 3 ? Encoding.UTF8 : Encoding.Latin1).GetString(Next((int)length));
    }

    /// <summary>The header is a Python dictionary, whose three keys may come in any order.</summary>
    [GeneratedRegex(
        @"^(?=.*?'descr' *: *(?<descr>'[^']*'|\[.*\]))(?=.*?'fortran_order' *: *((?<fortran>True)|False))"
        + @"(?=.*?'shape' *: *\( *((?<axis>[0-9]{1,12})L? *(, *|(?=\))))*\))")]
    private static partial Regex Entries();

    [GeneratedRegex(
        @"(\('(?<name>[^']+)', *)?'(?<order>[<>|=])((?<kind>f)(?<size>[248])|(?<kind>[iub])(?<size>[1248]))'\)?"
        + @"|\('', *'\|(?<kind>V)(?<size>[0-9]{1,4})'\)")]
    private static partial Regex NumberType();
}
