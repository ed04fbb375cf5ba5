namespace Mlmc.Numerics;

/// <summary>The sine and the cosine, without branches or tables.</summary>
internal static class Trigonometry<T>
    where T : struct, ILane<T>
{
    /// <summary>Up to here, the rounding of 2/π moves the reduced angle at most 0.1 past π/4. Larger angles give NaN.</summary>
    public const double LargestAngle = 1e15;

    // π/2 to 159 bits: each part is the double nearest to what the earlier ones leave.
    private const double HalfPiHigh = Math.PI / 2, HalfPiMiddle = 6.123233995736766e-17, HalfPiLow = -1.4973849048591698e-33;

    // Taylor's series of (sin r − r)/r³ and of cos r, in powers of r². At r = 0.9 the next terms are under 3e-17.
    private static ReadOnlySpan<double> SineSeries =>
    [
        -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000,
        1.0 / 355687428096000,
    ];

    private static ReadOnlySpan<double> CosineSeries =>
    [
        1, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000,
    ];

    public static T Sin(T x) => Elementary<T>.WithSignOf(x, ShiftedSine(Elementary<T>.Abs(x), 0));

    public static T Cos(T x) => ShiftedSine(Elementary<T>.Abs(x), 1);

    // sin(angle + quarterTurns·π/2), for an angle of 0 or more.
    private static T ShiftedSine(T angle, ulong quarterTurns)
    {
        var rounded = T.MultiplyAdd(angle, 2 / Math.PI, Elementary<T>.Rounder);
        var n = rounded - Elementary<T>.Rounder;
        var r = T.MultiplyAdd(n, -HalfPiLow, T.MultiplyAdd(n, -HalfPiMiddle, T.MultiplyAdd(n, -HalfPiHigh, angle)));
        var square = r * r;
        var sine = T.MultiplyAdd(r * square, Elementary<T>.Polynomial(SineSeries, square), r);
        var cosine = Elementary<T>.Polynomial(CosineSeries, square);

        // The quadrant's lowest bit chooses the series, and the next one the sign.
        var quadrant = T.AddBits(rounded, T.Bits(quarterTurns));
        var isEven = T.Less(0, (quadrant << 63) | 1);
        var value = Elementary<T>.WithSignOf(quadrant << 62, T.Select(isEven, sine, cosine));
        return T.Select(T.LessOrEqual(angle, LargestAngle), value, double.NaN);
    }
}
