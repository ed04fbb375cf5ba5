using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>One of a sheet's top rows as text, which may be a title, a header or data.</summary>
internal sealed class TopRow
{
    private readonly double[] numbers;

    public TopRow(Sheet sheet, int at)
        : this(sheet[at], at, sheet[at].Texts())
    {
    }

    private TopRow(Row row, int at, string[] cells)
    {
        (Row, At, Cells, Name) = (row, at, cells, Serial.Of(cells[0]));
        numbers = Array.ConvertAll(cells, cell => Cell.Of(cell).RoughNumber);
        Numbers = numbers.Count(number => !double.IsNaN(number));
    }

    public Row Row { get; }

    /// <summary>The row's place in the sheet.</summary>
    public int At { get; }

    public string[] Cells { get; }

    /// <summary>The first cell, as a scenario's name.</summary>
    public Serial Name { get; }

    /// <summary>How many cells hold numbers.</summary>
    public int Numbers { get; }

    /// <summary>How many cells hold numbers, or what failed runs leave in their place.</summary>
    public int Values => Numbers + Cells.Count(Words.MarksFailure);

    public int Width => Cells.Length;

    public bool IsComment => Row.Has(RowTraits.Comment);

    /// <summary>Whether its numbers count from 0 or 1. They may start again, as under two labels of a pandas header.</summary>
    public bool IsCounting => Held is [(0 or 1) and var first, var second, ..] held && second == first + 1
        && held.Skip(1).Index().All(next => next.Item == held[next.Index] + 1 || next.Item == first);

    public bool RisesInWholeNumbers => IsCounting
        || (Held is var held && held.All(double.IsInteger) && held.Skip(1).Index().All(next => next.Item > held[next.Index]));

    /// <summary>Whether it ends in a numbered series, such as V1, V2.</summary>
    public bool HasSeries => Cells is [.., var one, var other] && Serial.Of(one).SharesSeries(Serial.Of(other));

    private double[] Held => Array.FindAll(numbers, number => !double.IsNaN(number));

    /// <summary>A cell's number, or NaN if it holds none.</summary>
    public double NumberIn(int column) => numbers[column];

    public bool HoldsNumber(int column) => column < Width && !double.IsNaN(numbers[column]);

    public bool HoldsFraction(int column) => column < Width && Math.Abs(numbers[column] % 1) > 0;

    /// <summary>
    /// Splits a comment at its spaces if that gives this width. numpy.savetxt writes a header as it was typed, with spaces even
    /// where the values have commas.
    /// </summary>
    public TopRow SplitAtSpaces(int width) =>
        IsComment && Cells is [var text] && text.Split(' ') is var words && words.Length == width ? new(Row, At, words) : this;
}
