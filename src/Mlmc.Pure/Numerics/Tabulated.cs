namespace Mlmc.Numerics;

/// <summary>Functions that are read from a table, without branches.</summary>
internal static class Tabulated<T>
    where T : struct, ILane<T>
{
    /// <summary>The row at or below a position, and its place. Any position gives a real row, and NaN the first.</summary>
    public static (T Row, T Place) Find(ILaneTable<T> table, T position)
    {
        var row = Elementary<T>.Floor(T.Smaller(T.Larger(position, 0), table.LastRow));
        var offset = T.MultiplyAdd(row, table.Width, Elementary<T>.Rounder) & T.Bits(uint.MaxValue);
        return (row, T.AddBits(table.Start, offset));
    }

    public static T Lookup(ILaneTable<T> table, T index) =>
        T.Select(T.Equal(index, index), table.Read(Find(table, index).Place, 0), index);

    /// <summary>The function that <see cref="PolynomialFit.Piecewise"/> fitted, which is constant beyond its ends.</summary>
    public static T Piecewise(ILaneTable<T> table, T x)
    {
        var position = T.Smaller(table.LastRow + 1, T.Larger(0, x * PolynomialFit.PiecesPerUnit));
        var (row, place) = Find(table, position);
        return Polynomial(table, place, 0, position - row);
    }

    /// <summary>A piece's polynomial, whose coefficients start at a column with the lowest power.</summary>
    public static T Polynomial(ILaneTable<T> table, T place, int column, T x)
    {
        var sum = table.Read(place, column + PolynomialFit.Terms - 1);
        for (var power = PolynomialFit.Terms - 2; power >= 0; power--)
            sum = T.MultiplyAdd(sum, x, table.Read(place, column + power));
        return sum;
    }
}
