namespace Mlmc.Numerics;

/// <summary>
/// A sum of doubles whose bits don't depend on the order of adding, after Demmel and Nguyen (2015). Each addend is cut
/// at fixed powers of 2^32, and the top three limbs are summed as integers, with no carry. It holds 2^31 addends.
/// </summary>
/// <param name="Place">Which power of 2^32 the lowest limb counts.</param>
/// <param name="Low">The lowest limb.</param>
/// <param name="Middle">The middle limb.</param>
/// <param name="High">The highest limb.</param>
internal readonly record struct StableSum(int Place, long Low, long Middle, long High)
{
    /// <summary>A mantissa's last bit is worth 2^(its exponent field − this).</summary>
    private const int ExponentOffset = 1075;

    public double Value =>
        Math.ScaleB((double)(((Int128)High << 64) + ((Int128)Middle << 32) + Low), (32 * Place) - ExponentOffset);

    public static StableSum operator +(StableSum left, StableSum right)
    {
        var (top, other) = left.Place >= right.Place ? (left, right) : (right, left);
        return (top.Place - other.Place) switch
        {
            0 => new(top.Place, top.Low + other.Low, top.Middle + other.Middle, top.High + other.High),
            1 => new(top.Place, top.Low + other.Middle, top.Middle + other.High, top.High),
            2 => top with { Low = top.Low + other.High },
            _ => top,
        };
    }

    public static StableSum Of(double value)
    {
        var bits = BitConverter.DoubleToUInt64Bits(Math.Abs(value));
        var exponent = (int)(bits >> 52);
        var mantissa = exponent == 0 ? bits << 1 : (bits & ((1UL << 52) - 1)) | (1UL << 52);
        var wide = (UInt128)mantissa << (exponent % 32);
        long sign = value < 0 ? -1 : 1;
        return new(exponent / 32, sign * (uint)wide, sign * (uint)(wide >> 32), sign * (uint)(wide >> 64));
    }
}
