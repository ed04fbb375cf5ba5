using System.Globalization;
using System.Runtime.CompilerServices;

namespace Mlmc.Results;

/// <summary>A row of trimmed cells. A source fills the same one again and again, so copy it to keep it.</summary>
internal sealed class Row
{
    private readonly List<(int Start, int Length, bool IsNumber)> cells = [];
    private char[] text = [];
    private int used;

    /// <summary>The line in a text file or the row in a sheet, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>How many cells there are, with the empty ones at the end.</summary>
    public int PaddedWidth => cells.Count;

    /// <summary>How many cells there are, up to the last that holds something.</summary>
    public int Width { get; private set; }

    public int Characters => used + cells.Count;

    public IEnumerable<int> FilledColumns => Enumerable.Range(0, Width).Where(column => !this[column].IsEmpty);

    /// <summary>A cell's text, which is empty past the row's end.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => column < Width && cells[column] is var (start, length, _) ? text.AsSpan(start, length) : [];
    }

    public string Text(int column) => this[column].ToString();

    /// <summary>Whether a workbook stores the cell as a number. Its text then has a decimal point.</summary>
    public bool IsStoredNumber(int column) => column < Width && cells[column].IsNumber;

    public bool HoldsNumber(int column) => Numeral.Parse(this[column]).IsNumber;

    public void Start(long number)
    {
        (Number, Width, used) = (number, 0, 0);
        cells.Clear();
    }

    public void Add(double number) => Add(number.ToString(CultureInfo.InvariantCulture), isNumber: true);

    public void Add(ReadOnlySpan<char> cell, bool isNumber = false)
    {
        cell = Trim(cell);
        cells.Add((used, cell.Length, isNumber));
        if (used + cell.Length > text.Length)
            Array.Resize(ref text, 2 * (used + cell.Length));
        cell.CopyTo(text.AsSpan(used));
        used += cell.Length;
        if (!cell.IsEmpty)
            Width = cells.Count;
    }

    public Row Copy()
    {
        var copy = new Row { Number = Number, Width = Width, text = text[..used], used = used };
        copy.cells.AddRange(cells);
        return copy;
    }

    /// <summary>Drops spaces, and the byte-order and end-of-file marks that joined or old files hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell) =>
        cell is [> ' ' and < '\x7F', ..] and [.., > ' ' and < '\x7F'] ? cell : cell.Trim().Trim("\uFEFF\u200B\u001A");
}
