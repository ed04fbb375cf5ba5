using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mlmc.Methods.Proxy;

/// <summary>A function of a row that the proxy may use: max(slope × x + offset, floor) × y, for two of the columns.</summary>
/// <param name="X">A column's place. Column 0 is all ones.</param>
/// <param name="Y">The place of the column that multiplies it.</param>
/// <param name="Slope">±1.</param>
/// <param name="Offset">The offset that puts a hinge at its knot.</param>
/// <param name="Floor">0 for a hinge.</param>
internal readonly record struct Term(int X, int Y = 0, float Slope = 1, float Offset = 0, float Floor = float.MinValue)
{
    /// <summary>Sums run in this many lanes on every machine, so that their bits are the same.</summary>
    public const int Lanes = 8;

    /// <summary>Zeros for some rows, in whole lanes.</summary>
    public static float[] ColumnFor(int rows) => new float[(rows + Lanes - 1) / Lanes * Lanes];

    /// <summary>A hinge at a knot, which rises away from the column's mean.</summary>
    public static Term Hinge(int x, float knot) => knot > 0 ? new(x, 0, 1, -knot, 0) : new(x, 0, -1, knot, 0);

    public float At(float[][] columns, int row) => Math.Max((Slope * columns[X][row]) + Offset, Floor) * columns[Y][row];

    /// <summary>
    /// Adds to each of some sums that of weight × term, or of weight × term², over some whole lanes of rows. The terms are taken
    /// in pairs, as one sum alone would wait for each of its additions.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSums(Term[] terms, float[][] columns, float[] weights, Range rows, bool isSquared, double[] sums)
    {
        ref readonly var weight = ref weights.AsSpan(rows)[0];
        var count = (nuint)rows.GetOffsetAndLength(weights.Length).Length;
        for (var at = 0; at < terms.Length; at += 2)
        {
            var next = Math.Min(at + 1, terms.Length - 1);
            Walk one = new(terms[at], columns, rows), other = new(terms[next], columns, rows);
            var (ofOne, ofOther) = (Vector256<float>.Zero, Vector256<float>.Zero);
            for (nuint row = 0; !isSquared && row < count; row += Lanes)
            {
                ofOne += one.At(row) * Vector256.LoadUnsafe(in weight, row);
                ofOther += other.At(row) * Vector256.LoadUnsafe(in weight, row);
            }

            for (nuint row = 0; isSquared && row < count; row += Lanes)
            {
                ofOne += one.At(row) * one.At(row) * Vector256.LoadUnsafe(in weight, row);
                ofOther += other.At(row) * other.At(row) * Vector256.LoadUnsafe(in weight, row);
            }

            sums[at] += Total(ofOne);
            if (next > at) sums[next] += Total(ofOther);
        }
    }

    private static float Total(Vector256<float> lanes)
    {
        var total = 0f;
        for (var lane = 0; lane < Lanes; lane++) total += lanes[lane];
        return total;
    }

    /// <summary>A term on some rows, a lane at a time.</summary>
    private readonly ref struct Walk
    {
        private readonly ref readonly float x, y;
        private readonly Vector256<float> slope, offset, floor;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Walk(Term term, float[][] columns, Range rows)
        {
            x = ref columns[term.X].AsSpan(rows)[0];
            y = ref columns[term.Y].AsSpan(rows)[0];
            (slope, offset, floor) = (Vector256.Create(term.Slope), Vector256.Create(term.Offset), Vector256.Create(term.Floor));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> At(nuint row) =>
            Vector256.MaxNative((slope * Vector256.LoadUnsafe(in x, row)) + offset, floor) * Vector256.LoadUnsafe(in y, row);
    }
}
