using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>
/// Φ⁻¹ to full precision, without branches. The three rational fits and their ranges are those of M. J. Wichura,
/// "Algorithm AS 241: The Percentage Points of the Normal Distribution", Applied Statistics 37 (1988), 477–484.
/// </summary>
internal static class InverseNormal<T>
    where T : struct, ILane<T>
{
    /// <summary>The central fit holds for probabilities within this distance of ½.</summary>
    public const double CentralReach = 0.425;

    // The tail fits are in √(−ln p), measured from where each starts.
    private const double MiddleStart = 1.6, FarStart = 5;

    private static ReadOnlySpan<double> CentralNumerator =>
    [
        3.3871328727963665, 133.14166789178438, 1971.5909503065513, 13731.69376550946, 45921.95393154987, 67265.7709270087,
        33430.57558358813, 2509.0809287301227,
    ];

    private static ReadOnlySpan<double> CentralDenominator =>
    [
        1, 42.31333070160091, 687.1870074920579, 5394.196021424751, 21213.794301586597, 39307.89580009271, 28729.085735721943,
        5226.495278852854,
    ];

    private static ReadOnlySpan<double> MiddleNumerator =>
    [
        1.4234371107496835, 4.630337846156546, 5.769497221460691, 3.6478483247632045, 1.2704582524523684, 0.2417807251774506,
        0.022723844989269184, 0.0007745450142783414,
    ];

    private static ReadOnlySpan<double> MiddleDenominator =>
    [
        1, 2.053191626637759, 1.6763848301838038, 0.6897673349851, 0.14810397642748008, 0.015198666563616457,
        0.0005475938084995345, 1.0507500716444169e-09,
    ];

    private static ReadOnlySpan<double> FarNumerator =>
    [
        6.657904643501103, 5.463784911164114, 1.7848265399172913, 0.29656057182850487, 0.026532189526576124,
        0.0012426609473880784, 2.7115555687434876e-05, 2.0103343992922881e-07,
    ];

    private static ReadOnlySpan<double> FarDenominator =>
    [
        1, 0.599832206555888, 0.1369298809227358, 0.014875361290850615, 0.0007868691311456133, 1.8463183175100548e-05,
        1.421511758316446e-07, 2.0442631033899397e-15,
    ];

    /// <summary>Φ⁻¹(p), infinite at 0 and 1, and NaN beyond them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Quantile(T p)
    {
        var (centred, tail) = (p - 0.5, T.Smaller(1 - p, p));
        var depth = T.Sqrt(0 - Elementary<T>.Log(tail));
        var (middle, far, isFar) = (depth - MiddleStart, depth - FarStart, T.Less(FarStart, depth));
        var size = Either(FarNumerator, MiddleNumerator) / Either(FarDenominator, MiddleDenominator);
        var signed = Elementary<T>.WithSignOf(centred, T.Select(T.Equal(tail, 0), double.PositiveInfinity, size));
        return T.Select(T.LessOrEqual(Elementary<T>.Abs(centred), CentralReach), Central(centred), signed);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        T Either(ReadOnlySpan<double> whenFar, ReadOnlySpan<double> otherwise) =>
            T.Select(isFar, Elementary<T>.Polynomial(whenFar, far), Elementary<T>.Polynomial(otherwise, middle));
    }

    /// <summary>Φ⁻¹(½ + centred), within <see cref="CentralReach"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Central(T centred)
    {
        var x = T.MultiplyAdd(Elementary<T>.Negate(centred), centred, CentralReach * CentralReach);
        return centred * Elementary<T>.Polynomial(CentralNumerator, x) / Elementary<T>.Polynomial(CentralDenominator, x);
    }
}
