using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>The standard normal law's distribution function, and rational fits of its inverse to 3 parts in 1e9.</summary>
internal static class Gaussian<T>
    where T : struct, ILane<T>
{
    // Φ is 0 in double precision from here down.
    private const double Underflow = 39;

    // Φ(−x)·exp(x²/2)·(x + 5), in powers of (x − 5)/(x + 5).
    private static ReadOnlySpan<double> TailSeries =>
    [
        0.769193049750063, -0.6653825028900567, 0.49530561596997413, -0.3135331566712971, 0.1650203661705007,
        -0.06911863870647982, 0.020795066797569855, -0.002993376769094473, -0.0007978693748911934, 0.000544899062695852,
        -5.937586616736071e-05, -4.9762853165030135e-05, 1.668170360977268e-05, 3.981182741532577e-06,
        -2.7703209441469523e-06, -3.374965203524632e-07, 4.3443907263764586e-07, 4.375841598285575e-08,
        -6.667529339227571e-08, -1.0618274174239376e-08, 7.630410417873182e-09, 2.224938767716443e-09,
    ];

    private static ReadOnlySpan<double> CentralNumerator =>
    [
        8.347353835958224, -114837.710421933, 266842960.22723234, -169208932903.169, 34612112659775.984,
        -2422420754788306.5, 5.764124174602157e+16, -4.3068345000203085e+17, 8.063340623237695e+17, -1.750587997571518e+17,
    ];

    private static ReadOnlySpan<double> CentralDenominator =>
    [
        1, -16010.81481045523, 41878868.38786288, -29868643467.454826, 6958897670521.918, -568473516314705.4,
        1.6448127917028152e+16, -1.605093781268149e+17, 4.55121431324238e+17, -2.450842790811951e+17,
    ];

    private static ReadOnlySpan<double> FarNumerator =>
    [
        -0.09730601288555925, 1.6224311242233036, -2.8243480477560863, 2.6851183969216863, -1.651147448028679,
        0.6323565100209887, -0.12957776768320214, 0.0024335785573929335, 0.00434461392232941, -0.0006991761090167222,
    ];

    private static ReadOnlySpan<double> FarDenominator =>
    [
        1, -1.7642799682976815, 1.6713855196805574, -1.0379648017610177, 0.4035095040710941, -0.0835943141608007,
        0.0010928160981593389, 0.0030612532614696553, -0.0004942939518851507,
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Cdf(T x)
    {
        var size = T.Smaller(Underflow, Elementary<T>.Abs(x));

        // The rounding of x²/2 would cost hundreds of ulps far out, so it is put back.
        var half = size * -0.5;
        var exponent = half * size;
        var lost = T.MultiplyAdd(half, size, Elementary<T>.Negate(exponent));
        var scaled = ScaledTail(size);
        var tail = T.MultiplyAdd(scaled, lost, scaled) * Elementary<T>.Exp(exponent);
        return T.Select(T.Less(x, 0), tail, 1 - tail);
    }

    /// <summary>Φ(−x)·exp(x²/2), for x from 0 to 39.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ScaledTail(T x)
    {
        var shifted = x + 5;
        return Elementary<T>.Polynomial(TailSeries, (x - 5) / shifted) / shifted;
    }

    /// <summary>Φ⁻¹(p), for p from 2^−11 to 1 − 2^−11.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T CentralQuantile(T p)
    {
        var centred = p - 0.5;
        var x = T.MultiplyAdd(centred, centred, -0.25);
        return centred * Elementary<T>.Polynomial(CentralNumerator, x) / Elementary<T>.Polynomial(CentralDenominator, x);
    }

    /// <summary>|Φ⁻¹(p)|, for p or 1 − p from 2^−53 to 2^−11.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T FarQuantile(T p)
    {
        var x = T.Sqrt(0 - Elementary<T>.Log(4 * p * (1 - p)));
        return Elementary<T>.Polynomial(FarNumerator, x) / Elementary<T>.Polynomial(FarDenominator, x);
    }
}
