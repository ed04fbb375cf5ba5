using System.Runtime.CompilerServices;

namespace Mlmc.Numerics;

/// <summary>One lane. <typeparamref name="T"/> is double or ulong, and only decides which registers hold it.</summary>
internal readonly struct Scalar<T>(T held) : ILane<Scalar<T>>
    where T : struct
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public double Value => Unsafe.BitCast<T, double>(held);

    public ulong Integer => Unsafe.BitCast<T, ulong>(held);

    [MethodImpl(Inline)]
    public static implicit operator Scalar<T>(double value) => Of(value);

    [MethodImpl(Inline)]
    public static Scalar<T> operator +(Scalar<T> a, Scalar<T> b) => Of(a.Value + b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> operator -(Scalar<T> a, Scalar<T> b) => Of(a.Value - b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> operator *(Scalar<T> a, Scalar<T> b) => Of(a.Value * b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> operator /(Scalar<T> a, Scalar<T> b) => Of(a.Value / b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> operator &(Scalar<T> a, Scalar<T> b) => Bits(a.Integer & b.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> operator |(Scalar<T> a, Scalar<T> b) => Bits(a.Integer | b.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> operator ^(Scalar<T> a, Scalar<T> b) => Bits(a.Integer ^ b.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> operator <<(Scalar<T> a, int count) => Bits(a.Integer << count);

    [MethodImpl(Inline)]
    public static Scalar<T> operator >>>(Scalar<T> a, int count) => Bits(a.Integer >>> count);

    [MethodImpl(Inline)]
    public static Scalar<T> Bits(ulong bits) => new(Unsafe.BitCast<ulong, T>(bits));

    [MethodImpl(Inline)]
    public static Scalar<T> MultiplyAdd(Scalar<T> a, Scalar<T> b, Scalar<T> c) =>
        Math.FusedMultiplyAdd(a.Value, b.Value, c.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> Sqrt(Scalar<T> a) => Math.Sqrt(a.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> Larger(Scalar<T> a, Scalar<T> b) => a.Value > b.Value ? a : b;

    [MethodImpl(Inline)]
    public static Scalar<T> Smaller(Scalar<T> a, Scalar<T> b) => a.Value < b.Value ? a : b;

    [MethodImpl(Inline)]
    public static Scalar<T> Xor3(Scalar<T> a, Scalar<T> b, Scalar<T> c) => Bits(a.Integer ^ b.Integer ^ c.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> AddBits(Scalar<T> a, Scalar<T> b) => Bits(a.Integer + b.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> MultiplyWords(Scalar<T> a, Scalar<T> b) => Bits((ulong)(uint)a.Integer * (uint)b.Integer);

    [MethodImpl(Inline)]
    public static Scalar<T> Less(Scalar<T> a, Scalar<T> b) => Mask(a.Value < b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> LessOrEqual(Scalar<T> a, Scalar<T> b) => Mask(a.Value <= b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> Equal(Scalar<T> a, Scalar<T> b) => Mask(a.Value == b.Value);

    [MethodImpl(Inline)]
    public static Scalar<T> Select(Scalar<T> mask, Scalar<T> whenSet, Scalar<T> whenClear) =>
        mask.Integer != 0 ? whenSet : whenClear;

    [MethodImpl(Inline)]
    private static Scalar<T> Of(double value) => new(Unsafe.BitCast<double, T>(value));

    [MethodImpl(Inline)]
    private static Scalar<T> Mask(bool holds) => Bits(holds ? ulong.MaxValue : 0);
}
