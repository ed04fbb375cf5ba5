using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mlmc.Reading.Cells;

/// <summary>What a file says of a row, apart from its cells.</summary>
[Flags]
internal enum RowTraits : byte
{
    None = 0,

    /// <summary>The line starts with a comment mark, which the cells leave out.</summary>
    Comment = 1,

    /// <summary>The workbook hides the row, or has filtered it out.</summary>
    Hidden = 2,

    /// <summary>The line starts with a quote.</summary>
    Quoted = 4,

    /// <summary>The row ends in empty cells.</summary>
    Padded = 8,

    /// <summary>A row of empty cells, and not just an empty line, stands above it.</summary>
    FollowsEmptyCells = 16,

    /// <summary>The row's width and the ends of its cells take four bytes each, and not one.</summary>
    Long = 32,
}

/// <summary>A row of a <see cref="Sheet"/>. Its bytes are its number, traits and width, each cell's end, and the cells.</summary>
internal readonly struct Row(byte[] page, int start)
{
    public const int HeadBytes = sizeof(int) + sizeof(RowTraits);

    /// <summary>The line in a text file, or the row in any other, from 1.</summary>
    public int Number => MemoryMarshal.Read<int>(page.AsSpan(start));

    /// <summary>How many cells there are, up to the last that holds something.</summary>
    public int Width => Entry(0);

    public IEnumerable<int> FilledColumns => Enumerable.Range(0, Width).Where(IsFilled);

    /// <summary>A cell, which is empty past the row's end.</summary>
    public Cell this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var width = Width;
            if (column >= width) return default;
            var (cells, from) = (start + HeadBytes + ((width + 1) * EntryBytes), column == 0 ? 0 : Entry(column));
            return new(page.AsSpan(cells + from, Entry(column + 1) - from));
        }
    }

    private int EntryBytes => Has(RowTraits.Long) ? sizeof(int) : 1;

    public bool Has(RowTraits trait) => (page[start + sizeof(int)] & (byte)trait) != 0;

    public bool IsFilled(int column) => !this[column].IsEmpty;

    public string Text(int column) => this[column].ToString();

    public bool HoldsNumber(int column) => this[column].IsNumber;

    public bool HoldsFraction(int column) => this[column].HoldsFraction;

    public string[] Texts() => [.. Enumerable.Range(0, Width).Select(Text)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Entry(int at) => Has(RowTraits.Long)
        ? MemoryMarshal.Read<int>(page.AsSpan(start + HeadBytes + (at * sizeof(int))))
        : page[start + HeadBytes + at];
}
