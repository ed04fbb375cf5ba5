using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mlmc.Methods.Proxy;

/// <summary>A function of a row that the proxy may use: max(slope × x + offset, floor) × y, for two of the columns.</summary>
/// <param name="X">A column's place. Column 0 is all ones.</param>
/// <param name="Y">Another's.</param>
/// <param name="Slope">±1.</param>
/// <param name="Offset">It puts a hinge at its knot.</param>
/// <param name="Floor">0 for a hinge.</param>
internal readonly record struct Term(int X, int Y = 0, float Slope = 1, float Offset = 0, float Floor = float.MinValue)
{
    /// <summary>Sums run in this many lanes on every machine, so that their bits are the same.</summary>
    public const int Lanes = 8;

    /// <summary>It opens away from the mean.</summary>
    public static Term Hinge(int x, float knot) => knot > 0 ? new(x, 0, 1, -knot, 0) : new(x, 0, -1, knot, 0);

    public float At(float[][] columns, int row) => Math.Max((Slope * columns[X][row]) + Offset, Floor) * columns[Y][row];

    /// <summary>The sum of weight × term, or of weight × term², over some whole lanes of rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Sum(float[][] columns, float[] weights, Range rows, bool isSquared)
    {
        static ReadOnlySpan<Vector256<float>> InLanes(Span<float> values) => MemoryMarshal.Cast<float, Vector256<float>>(values);
        var x = InLanes(columns[X].AsSpan(rows));
        var y = InLanes(columns[Y].AsSpan(rows));
        var w = InLanes(weights.AsSpan(rows));
        var (slope, offset, floor) = (Vector256.Create(Slope), Vector256.Create(Offset), Vector256.Create(Floor));
        var sum = Vector256<float>.Zero;
        for (var at = 0; at < x.Length; at++)
        {
            var value = Vector256.MaxNative((slope * x[at]) + offset, floor) * y[at];
            sum += (isSquared ? value * value : value) * w[at];
        }

        var total = 0f;
        for (var lane = 0; lane < Lanes; lane++) total += sum[lane];
        return total;
    }
}
