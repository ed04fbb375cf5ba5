using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>The elementary functions, without branches or tables. Coefficients interpolate at Chebyshev nodes.</summary>
internal static class Elementary<T>
    where T : struct, ILane<T>
{
    /// <summary>Up to this size of argument, <see cref="BoundedExp"/> equals <see cref="Exp"/>.</summary>
    public const double ExpBound = 700;

    /// <summary>Adding this rounds to a whole number, and leaves that number in the low bits.</summary>
    public const double Rounder = 1.5 * TwoTo52;

    private const ulong SignBit = 1UL << 63;
    private const double TwoTo52 = 4503599627370496;
    private const double SmallestNormal = 2.2250738585072014e-308;
    private const double Log2OfE = 1.4426950408889634;
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;

    // From here up, tanh x is 1 − 2·exp(−2x) with a second term under 2^−54, so it rounds to 1.
    private const double TanhSaturation = 20;

    private static ReadOnlySpan<double> ExpSeries =>
    [
        1, 1, 0.5000000000000001, 0.16666666666666669, 0.04166666666662374, 0.008333333333330032, 0.0013888888917406447,
        0.00019841269863201828, 2.4801520996825697e-05, 2.7557268229963227e-06, 2.76202305675069e-07, 2.5100494788905042e-08,
    ];

    // (2·atanh(s)/s − 2)/s², in powers of s².
    private static ReadOnlySpan<double> LogSeries =>
    [
        0.666666666666667, 0.3999999999989945, 0.28571428626001427, 0.22222211130560726, 0.18182889433757515,
        0.15331711346672997, 0.14616576421644387,
    ];

    public static T Negate(T x) => x ^ T.Bits(SignBit);

    public static T Abs(T x) => x & T.Bits(~SignBit);

    /// <summary>The value, negated where x has its sign bit set.</summary>
    public static T WithSignOf(T x, T value) => value ^ (x & T.Bits(SignBit));

    public static T Not(T mask) => mask ^ T.Bits(ulong.MaxValue);

    public static T Max(T a, T b) => T.Select(T.Equal(a, a), T.Larger(a, b), a);

    public static T Min(T a, T b) => T.Select(T.Equal(a, a), T.Smaller(a, b), a);

    public static T Floor(T x)
    {
        var size = Abs(x);
        var nearest = WithSignOf(x, T.Select(T.Less(size, TwoTo52), size + TwoTo52 - TwoTo52, size));
        return nearest - (T.Less(x, nearest) & 1);
    }

    /// <summary>Horner's rule, with the lowest power first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Polynomial(ReadOnlySpan<double> coefficients, T x)
    {
        T sum = coefficients[^1];
        for (var power = coefficients.Length - 2; power >= 0; power--)
            sum = T.MultiplyAdd(sum, x, coefficients[power]);
        return sum;
    }

    public static T BoundedExp(T x)
    {
        var (fraction, exponent) = SplitExp(x);
        return T.AddBits(fraction, exponent << 52);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp(T x)
    {
        var (fraction, exponent) = SplitExp(T.Smaller(710, T.Larger(-746, x)));

        // Two factors, each with half the exponent, overflow and underflow as the true value does.
        var lower = T.AddBits(exponent, T.Bits(2046)) >>> 1 << 52;
        var upper = T.AddBits(exponent, T.Bits(2047)) >>> 1 << 52;
        return fraction * lower * upper;
    }

    /// <summary>exp(x) − 1 without cancellation near 0, for x up to <see cref="ExpBound"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ExpMinusOne(T x)
    {
        var (remainder, exponent) = ReduceExp(T.Larger(-ExpBound, x));
        var power = T.AddBits(1, exponent << 52);
        return T.MultiplyAdd(power, remainder * Polynomial(ExpSeries[1..], remainder), power - 1);
    }

    public static T Tanh(T x)
    {
        var growth = ExpMinusOne(2 * T.Smaller(TanhSaturation, Abs(x)));
        return WithSignOf(x, growth / (growth + 2));
    }

    /// <summary>ln(1 + x) for finite x above −1. The second term puts back what the sum lost to rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogOnePlus(T x)
    {
        var sum = x + 1;
        return Log(sum) + ((x - (sum - 1)) / sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log(T x)
    {
        const ulong rootOfHalf = 0x3FE6A09E667F3BCD, one = 0x3FF0000000000000, mantissa = (1UL << 52) - 1;

        // x = 2^exponent × (1 + f), with 1 + f between √½ and √2.
        var subnormal = T.Less(x, SmallestNormal);
        var shifted = T.AddBits(T.Select(subnormal, x * TwoTo52, x), T.Bits(one - rootOfHalf));
        var exponent = ((shifted >>> 52) | TwoTo52) - (TwoTo52 + 1023) - (subnormal & 52);
        var f = T.AddBits(shifted & T.Bits(mantissa), T.Bits(rootOfHalf)) - 1;
        var s = f / (f + 2);
        var square = s * s;
        var correction = T.MultiplyAdd(s, (square * Polynomial(LogSeries, square)) - f, exponent * Ln2Low);
        var log = T.MultiplyAdd(exponent, Ln2High, f + correction);

        var outside = T.Select(T.Equal(x, 0), double.NegativeInfinity, double.NaN);
        return T.Select(T.Less(0, x), T.Select(T.Less(x, double.PositiveInfinity), log, x), outside);
    }

    /// <summary>exp(y·log|x|), with the signs and special cases of IEEE 754.</summary>
    public static T Pow(T x, T y)
    {
        var size = Abs(x);
        var power = Exp(y * Log(size));
        var whole = IsWhole(y);
        var odd = whole & Not(IsWhole(y * 0.5)) & T.LessOrEqual(1, Abs(y));
        var unit = T.Equal(y, 0) | T.Equal(x, 1) | (T.Equal(size, 1) & whole);
        var signed = T.Select(unit, 1, power) ^ (x & odd & T.Bits(SignBit));
        var complex = T.Less(x, 0) & T.Less(double.NegativeInfinity, x) & Not(whole);
        return T.Select(complex, double.NaN, signed);
    }

    private static T IsWhole(T x)
    {
        var size = T.Smaller(TwoTo52, Abs(x));
        return T.Equal(size + TwoTo52 - TwoTo52, size);
    }

    // exp(x) = Fraction × 2^n, where n is in the low bits of Exponent.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Fraction, T Exponent) SplitExp(T x)
    {
        var (remainder, exponent) = ReduceExp(x);
        return (Polynomial(ExpSeries, remainder), exponent);
    }

    // x = Remainder + n·ln 2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Remainder, T Exponent) ReduceExp(T x)
    {
        var exponent = T.MultiplyAdd(x, Log2OfE, Rounder);
        var n = exponent - Rounder;
        return (T.MultiplyAdd(n, -Ln2Low, T.MultiplyAdd(n, -Ln2High, x)), exponent);
    }
}
