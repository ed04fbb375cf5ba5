using System.Numerics;
using System.Runtime.CompilerServices;
using Lane = Mlmc.Numerics.Scalar<double>;

namespace Mlmc.Numerics;

/// <summary>Functions that give the same bits on every machine, which those of <see cref="Math"/> do not.</summary>
internal static class Portable
{
    /// <summary>The smallest probability that a draw can have, 2^−53.</summary>
    public const double DeepestTail = 1.0 / (1L << 53);

    public const double RootOfTwoPi = 2.5066282746310007;

    private const double CentralEdge = 1.0 / 2048;

    /// <summary>
    /// These are optimized at their first call.
    /// Otherwise the JIT would leave each operation on a lane as a call, for most of a short run.
    /// </summary>
    private const MethodImplOptions AtOnce = MethodImplOptions.AggressiveOptimization;

    [MethodImpl(AtOnce)]
    public static double Exp(double x) => Elementary<Lane>.Exp(x).Value;

    [MethodImpl(AtOnce)]
    public static double Log(double x) => Elementary<Lane>.Log(x).Value;

    [MethodImpl(AtOnce)]
    public static double ExpMinusOne(double x) => Elementary<Lane>.ExpMinusOne(x).Value;

    [MethodImpl(AtOnce)]
    public static double LogOnePlus(double x) => Elementary<Lane>.LogOnePlus(x).Value;

    [MethodImpl(AtOnce)]
    public static double Polynomial(ReadOnlySpan<double> coefficients, double x) =>
        Elementary<Lane>.Polynomial(coefficients, x).Value;

    /// <summary>The value that lies a share of the way between two. .NET's own fuses its steps only on some processors.</summary>
    public static T Lerp<T>(T from, T to, T share)
        where T : IFloatingPointIeee754<T> => T.FusedMultiplyAdd(from, T.One - share, to * share);

    public static double Cos(double x) => Trigonometry<Lane>.Cos(x).Value;

    [MethodImpl(AtOnce)]
    public static double NormalCdf(double x) => Gaussian<Lane>.Cdf(x).Value;

    public static double NormalDensity(double x) => Exp(-0.5 * x * x) / RootOfTwoPi;

    /// <summary>Φ⁻¹(p), infinite at 0 and 1, and NaN beyond them.</summary>
    [MethodImpl(AtOnce)]
    public static double NormalQuantile(double p)
    {
        var tail = Math.Min(p, 1 - p);
        if (!(tail > 0))
            return tail == 0 ? Math.CopySign(double.PositiveInfinity, p - 0.5) : double.NaN;
        if (tail == 0.5)
            return 0;

        // Newton's method on log Φ(−x), which stays well scaled where Φ is subnormal.
        var target = Log(tail);
        var (x, steps) = tail < DeepestTail ? (Math.Sqrt(-2 * target), 5) : (-FittedQuantile(tail), 1);
        for (var step = 0; step < steps; step++)
        {
            var scaled = ScaledTail(x);
            x += (Log(scaled) - target - (0.5 * x * x)) * scaled * RootOfTwoPi;
        }

        return Math.CopySign(x, p - 0.5);
    }

    /// <summary>Φ⁻¹(p), with the same bits as <see cref="Real.NormalQuantile"/> gives in a model.</summary>
    [MethodImpl(AtOnce)]
    public static double KernelQuantile(double p) => InverseNormal<Lane>.Quantile(p).Value;

    /// <inheritdoc cref="Gaussian{T}.ScaledTail"/>
    [MethodImpl(AtOnce)]
    public static double ScaledTail(double x) => Gaussian<Lane>.ScaledTail(x).Value;

    /// <inheritdoc cref="InverseNormal{T}.Central"/>
    [MethodImpl(AtOnce)]
    public static double QuantileAboveHalf(double centred) => InverseNormal<Lane>.Central(centred).Value;

    /// <summary>
    /// Φ⁻¹(p) as the random streams compute it: to 3 parts in 1e9, for tails down to <see cref="DeepestTail"/>.
    /// </summary>
    [MethodImpl(AtOnce)]
    public static double FittedQuantile(double p) => p is < CentralEdge or > 1 - CentralEdge
        ? Math.CopySign(Gaussian<Lane>.FarQuantile(p).Value, p - 0.5)
        : Gaussian<Lane>.CentralQuantile(p).Value;
}
