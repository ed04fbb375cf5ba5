using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mlmc.Numerics;

/// <summary>Arithmetic on long vectors. No sum is regrouped or fused, so the bits don't depend on the processor.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        var sum = 0.0;
        for (var at = 0; at < one.Length; at++) sum += one[at] * other[at];
        return sum;
    }

    /// <summary>Each point's dot product with a vector. Four sums run together, to hide an addition's latency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Dots(double[][] points, double[] vector)
    {
        var (dots, row) = (new double[points.Length], 0);
        for (; row + 4 <= points.Length; row += 4)
        {
            var (a, b, c, d) = (points[row], points[row + 1], points[row + 2], points[row + 3]);
            var (ofA, ofB, ofC, ofD) = (0.0, 0.0, 0.0, 0.0);
            for (var at = 0; at < vector.Length; at++)
            {
                ofA += a[at] * vector[at];
                ofB += b[at] * vector[at];
                ofC += c[at] * vector[at];
                ofD += d[at] * vector[at];
            }

            (dots[row], dots[row + 1], dots[row + 2], dots[row + 3]) = (ofA, ofB, ofC, ofD);
        }

        for (; row < points.Length; row++) dots[row] = Dot(points[row], vector);
        return dots;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> values, double factor)
    {
        if (factor == 1) return;
        var wide = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (var at = 0; at < wide.Length; at++) wide[at] *= factor;
        for (var at = wide.Length * Vector<double>.Count; at < values.Length; at++) values[at] *= factor;
    }

    public static double[] Times(double[] values, double factor) => Array.ConvertAll(values, value => factor * value);

    /// <summary>sums += factor × values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sums, double factor, ReadOnlySpan<double> values)
    {
        var wideSums = MemoryMarshal.Cast<double, Vector<double>>(sums);
        var wide = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (var at = 0; at < wideSums.Length; at++) wideSums[at] += factor * wide[at];
        for (var at = wideSums.Length * Vector<double>.Count; at < sums.Length; at++) sums[at] += factor * values[at];
    }

    /// <summary>sums += factor × values².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaledSquares(Span<double> sums, double factor, ReadOnlySpan<double> values)
    {
        var wideSums = MemoryMarshal.Cast<double, Vector<double>>(sums);
        var wide = MemoryMarshal.Cast<double, Vector<double>>(values);
        for (var at = 0; at < wideSums.Length; at++) wideSums[at] += factor * wide[at] * wide[at];
        for (var at = wideSums.Length * Vector<double>.Count; at < sums.Length; at++)
            sums[at] += factor * values[at] * values[at];
    }
}
