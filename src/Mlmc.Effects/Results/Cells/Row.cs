using System.Globalization;
using System.Runtime.CompilerServices;

namespace Mlmc.Results.Cells;

/// <summary>A row of trimmed cells. A source fills the same one again and again, so copy it to keep it.</summary>
internal sealed class Row
{
    /// <summary>The length of a stored number's text until someone asks for it.</summary>
    private const int Unwritten = -1;

    private const int LongestNumber = 32;

    private (int Start, int Length, CellOrigin Origin)[] cells = [];
    private double[] numbers = [];
    private char[] text = [];
    private int used;

    private enum CellOrigin : byte
    {
        Written,
        StoredNumber,
        MergedCopy,
    }

    /// <summary>The line in a text file, or the row in a sheet or an array, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>How many cells there are, with the empty ones at the end.</summary>
    public int PaddedWidth { get; private set; }

    /// <summary>How many cells there are, up to the last that holds something.</summary>
    public int Width { get; private set; }

    /// <summary>Whether the line starts with a comment mark, which the cells leave out.</summary>
    public bool IsComment { get; set; }

    public bool StartsQuoted { get; set; }

    public bool IsHidden { get; set; }

    /// <summary>Whether a row of empty cells, not just an empty line, was passed over to reach this one.</summary>
    public bool FollowsEmptyCells { get; set; }

    /// <summary>Its size, with a stored number as eight characters.</summary>
    public int Characters => used + PaddedWidth + (8 * Math.Min(numbers.Length, PaddedWidth));

    public IEnumerable<int> FilledColumns => Enumerable.Range(0, Width).Where(IsFilled);

    /// <summary>A cell's text, which is empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => column >= Width ? []
            : cells[column] is (var start, not Unwritten and var length, _) ? text.AsSpan(start, length)
            : WriteNumber(column);
    }

    public static Row Of(long number, IEnumerable<string> texts)
    {
        var row = new Row { Number = number };
        foreach (var cell in texts)
            row.Add(cell);
        return row;
    }

    public string Text(int column) => this[column].ToString();

    public bool IsFilled(int column) => column < Width && cells[column].Length != 0;

    /// <summary>The number that a workbook or an array stores in the cell, which no decimal mark affects.</summary>
    public double? StoredNumber(int column) =>
        column < Width && cells[column].Origin == CellOrigin.StoredNumber ? numbers[column] : null;

    public bool IsMergedCopy(int column) => column < Width && cells[column].Origin == CellOrigin.MergedCopy;

    /// <summary>The cell's number, with a decimal point if that is possible, or else NaN. Good for studying a layout.</summary>
    public double RoughNumber(int column) =>
        StoredNumber(column) ?? (Numeral.TryParsePlain(this[column], DecimalMark.Point, out var plain) ? plain
        : Numeral.Parse(this[column]) is var numeral && double.IsNaN(numeral.WithPoint) ? numeral.WithComma
        : numeral.WithPoint);

    public bool HoldsNumber(int column) => !double.IsNaN(RoughNumber(column));

    /// <summary>Whether the cell has a digit. A stored number isn't spelt out to see that.</summary>
    public bool IsNumbered(int column) => StoredNumber(column) is not null || Label.IsNumbered(this[column]);

    public bool HoldsFraction(int column) => RoughNumber(column) is var number && Math.Abs(number % 1) > 0;

    public void Start(long number)
    {
        (Number, PaddedWidth, Width, used) = (number, 0, 0, 0);
        IsComment = StartsQuoted = IsHidden = FollowsEmptyCells = false;
    }

    public void Add(double number)
    {
        if (!double.IsFinite(number))
        {
            Add(number.ToString(CultureInfo.InvariantCulture));
            return;
        }

        if (PaddedWidth >= numbers.Length)
            Array.Resize(ref numbers, (2 * PaddedWidth) + 4);
        numbers[PaddedWidth] = number;
        Append(Unwritten, CellOrigin.StoredNumber);
    }

    public void Add(ReadOnlySpan<char> cell, bool isMergedCopy = false)
    {
        cell = Trim(cell);
        cell.CopyTo(Room(cell.Length));
        Append(cell.Length, isMergedCopy ? CellOrigin.MergedCopy : CellOrigin.Written);
        used += cell.Length;
    }

    public Row Copy()
    {
        var copy = new Row();
        CopyTo(copy);
        return copy;
    }

    public void CopyTo(Row copy)
    {
        Overwrite(ref copy.cells, cells.AsSpan(0, PaddedWidth));
        Overwrite(ref copy.text, text.AsSpan(0, used));
        Overwrite(ref copy.numbers, numbers.AsSpan(0, Math.Min(numbers.Length, PaddedWidth)));
        (copy.Number, copy.PaddedWidth, copy.Width, copy.used) = (Number, PaddedWidth, Width, used);
        (copy.IsComment, copy.StartsQuoted) = (IsComment, StartsQuoted);
        (copy.IsHidden, copy.FollowsEmptyCells) = (IsHidden, FollowsEmptyCells);
    }

    /// <summary>Drops spaces, and the byte-order and end-of-file marks that joined or old files hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell) =>
        cell is [> ' ' and < '\x7F', ..] and [.., > ' ' and < '\x7F'] ? cell : cell.Trim().Trim("\uFEFF\u200B\u001A");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Overwrite<T>(ref T[] buffer, ReadOnlySpan<T> items)
    {
        if (items.Length > buffer.Length)
            buffer = items.ToArray();
        else
            items.CopyTo(buffer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(int length, CellOrigin origin)
    {
        if (PaddedWidth == cells.Length)
            Array.Resize(ref cells, (2 * PaddedWidth) + 4);
        cells[PaddedWidth++] = (used, length, origin);
        if (length != 0)
            Width = PaddedWidth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<char> Room(int length)
    {
        if (used + length > text.Length)
            Array.Resize(ref text, 2 * (used + length));
        return text.AsSpan(used, length);
    }

    private ReadOnlySpan<char> WriteNumber(int column)
    {
        var room = Room(LongestNumber);
        var number = numbers[column];
        _ = double.IsInteger(number) && Math.Abs(number) < 1e15
            ? ((long)number).TryFormat(room, out var length, provider: CultureInfo.InvariantCulture)
            : number.TryFormat(room, out length, provider: CultureInfo.InvariantCulture);
        cells[column] = (used, length, CellOrigin.StoredNumber);
        used += length;
        return room[..length];
    }
}
