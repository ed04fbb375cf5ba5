using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>
/// Points laid out by factor, as the kernel takes them. A sum over each point's factors then runs on many points at once.
/// </summary>
/// <param name="values">Factor f of point i is at f × count + i.</param>
/// <param name="count">How many points there are.</param>
internal sealed class PointColumns(double[] values, int count)
{
    /// <summary>The doubles in a cache line. Turning rows into columns uses each line whole.</summary>
    private const int Band = 8;

    public double[] Values => values;

    public int Count => count;

    public int Dimension => count == 0 ? 0 : values.Length / count;

    public Span<double> this[int factor] => values.AsSpan(factor * count, count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PointColumns Of(double[][] points)
    {
        var (count, dimension) = (points.Length, points is [var first, ..] ? first.Length : 0);
        var values = GC.AllocateUninitializedArray<double>(count * dimension);
        for (var start = 0; start < count; start += Band)
        {
            var band = points.AsSpan(start, Math.Min(Band, count - start));
            for (var factor = 0; factor < dimension; factor++)
            {
                for (var at = 0; at < band.Length; at++) values[(factor * count) + start + at] = band[at][factor];
            }
        }

        return new(values, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] ToPoints()
    {
        var (points, dimension) = (new double[count][], Dimension);
        for (var start = 0; start < count; start += Band)
        {
            var band = points.AsSpan(start, Math.Min(Band, count - start));
            foreach (ref var point in band) point = new double[dimension];
            for (var factor = 0; factor < dimension; factor++)
            {
                for (var at = 0; at < band.Length; at++) band[at][factor] = values[(factor * count) + start + at];
            }
        }

        return points;
    }

    public double[] Point(int at) => [.. Enumerable.Range(0, Dimension).Select(factor => values[(factor * count) + at])];

    /// <summary>Each point's dot product with a vector.</summary>
    public double[] Dots(ReadOnlySpan<double> vector)
    {
        var dots = new double[count];
        for (var factor = 0; factor < Dimension; factor++) Vectors.AddScaled(dots, vector[factor], this[factor]);
        return dots;
    }

    public double[] SquaredLengths()
    {
        var squares = new double[count];
        for (var factor = 0; factor < Dimension; factor++) Vectors.AddScaledSquares(squares, 1, this[factor]);
        return squares;
    }

    /// <summary>A copy in which each factor is divided by a scale of its own.</summary>
    public PointColumns Divided(ReadOnlySpan<double> scales)
    {
        PointColumns divided = new([.. values], count);
        for (var factor = 0; factor < Dimension; factor++)
        {
            if (scales[factor] == 1) continue;
            foreach (ref var value in divided[factor]) value /= scales[factor];
        }

        return divided;
    }
}
