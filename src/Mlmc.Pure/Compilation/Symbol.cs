using Mlmc.Numerics;

namespace Mlmc.Compilation;

/// <summary>A lane that computes nothing, and records what is done to it. A literal has no recorder.</summary>
internal readonly record struct Symbol(Recorder? Recorder, int Index, ulong Literal) : ILane<Symbol>
{
    public static implicit operator Symbol(double value) => Bits(BitConverter.DoubleToUInt64Bits(value));

    public static Symbol operator +(Symbol a, Symbol b) => Apply(Primitive.Add, a, b);

    public static Symbol operator -(Symbol a, Symbol b) => Apply(Primitive.Subtract, a, b);

    public static Symbol operator *(Symbol a, Symbol b) => Apply(Primitive.Multiply, a, b);

    public static Symbol operator /(Symbol a, Symbol b) => Apply(Primitive.Divide, a, b);

    public static Symbol operator &(Symbol a, Symbol b) => Apply(Primitive.And, a, b);

    public static Symbol operator |(Symbol a, Symbol b) => Apply(Primitive.Or, a, b);

    public static Symbol operator ^(Symbol a, Symbol b) => Apply(Primitive.Xor, a, b);

    public static Symbol operator <<(Symbol a, int count) => Apply(Primitive.ShiftLeft, a, immediate: (ulong)count);

    public static Symbol operator >>>(Symbol a, int count) => Apply(Primitive.ShiftRight, a, immediate: (ulong)count);

    public static Symbol Bits(ulong bits) => new(null, -1, bits);

    public static Symbol MultiplyAdd(Symbol a, Symbol b, Symbol c) => Apply(Primitive.MultiplyAdd, a, b, c);

    public static Symbol Sqrt(Symbol a) => Apply(Primitive.Sqrt, a);

    public static Symbol Larger(Symbol a, Symbol b) => Apply(Primitive.Larger, a, b);

    public static Symbol Smaller(Symbol a, Symbol b) => Apply(Primitive.Smaller, a, b);

    public static Symbol Xor3(Symbol a, Symbol b, Symbol c) => Apply(Primitive.Xor3, a, b, c);

    public static Symbol AddBits(Symbol a, Symbol b) => Apply(Primitive.AddBits, a, b);

    public static Symbol MultiplyWords(Symbol a, Symbol b) => Apply(Primitive.MultiplyWords, a, b);

    public static Symbol Less(Symbol a, Symbol b) => Apply(Primitive.Less, a, b);

    public static Symbol LessOrEqual(Symbol a, Symbol b) => Apply(Primitive.LessOrEqual, a, b);

    public static Symbol Equal(Symbol a, Symbol b) => Apply(Primitive.Equal, a, b);

    public static Symbol Select(Symbol mask, Symbol whenSet, Symbol whenClear) =>
        Apply(Primitive.Select, mask, whenSet, whenClear);

    public static Symbol Gather(Symbol argument, int offset) => Apply(Primitive.Gather, argument, immediate: (ulong)offset);

    private static Symbol Apply(Primitive primitive, Symbol a, Symbol? b = null, Symbol? c = null, ulong immediate = 0) =>
        (a.Recorder ?? b?.Recorder ?? c?.Recorder ?? throw new InvalidOperationException("Literals alone can't be recorded."))
        .Apply(primitive, a, b, c, immediate);
}
