using System.Runtime.CompilerServices;

namespace Mlmc.Reading;

/// <summary>
/// A sum and its rounding error. Its 106 bits hold a sum of doubles exactly, and so in any order, unless the number of terms
/// times the ratio of the sum to the smallest term passes about 2^53.
/// </summary>
internal readonly record struct ExactSum(double High, double Low)
{
    public static ExactSum operator +(ExactSum sum, double term)
    {
        var (high, error) = TwoSum(sum.High, term);
        return new(high, sum.Low + error);
    }

    /// <summary>The mean of that many terms. Equal terms give themselves back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Over(long count)
    {
        var (high, low) = TwoSum(High, Low);
        if (count == 1)
            return high;

        var quotient = high / count;
        return quotient + ((Math.FusedMultiplyAdd(-quotient, count, high) + low) / count);
    }

    /// <summary>Knuth's error-free addition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Sum, double Error) TwoSum(double a, double b)
    {
        var sum = a + b;
        var part = sum - a;
        return (sum, (a - (sum - part)) + (b - part));
    }
}
