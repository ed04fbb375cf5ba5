namespace Mlmc.Numerics;

/// <summary>
/// Sixty-four bits, read as a double or as an integer, with the primitives that every processor rounds alike.
/// A function written over them runs on one number or is recorded for vector code, and gives the same bits both ways.
/// </summary>
internal interface ILane<T>
    where T : struct, ILane<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator <<(T a, int count);

    static abstract T operator >>>(T a, int count);

    static abstract T Bits(ulong bits);

    /// <summary>a × b + c, rounded once.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Sqrt(T a);

    /// <summary>a if a &gt; b, and otherwise b, so b when either is NaN.</summary>
    static abstract T Larger(T a, T b);

    /// <summary>a if a &lt; b, and otherwise b, so b when either is NaN.</summary>
    static abstract T Smaller(T a, T b);

    /// <summary>a ^ b ^ c, which is one instruction in AVX-512.</summary>
    static abstract T Xor3(T a, T b, T c);

    /// <summary>The sum as integers, modulo 2^64.</summary>
    static abstract T AddBits(T a, T b);

    /// <summary>The 64-bit product of the two low words.</summary>
    static abstract T MultiplyWords(T a, T b);

    /// <summary>A mask: all ones where the comparison holds, and zero elsewhere.</summary>
    static abstract T Less(T a, T b);

    static abstract T LessOrEqual(T a, T b);

    static abstract T Equal(T a, T b);

    static abstract T Select(T mask, T whenSet, T whenClear);
}
