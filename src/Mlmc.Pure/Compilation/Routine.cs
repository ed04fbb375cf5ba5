namespace Mlmc.Compilation;

/// <summary>The members of <see cref="Numerics.ILane{T}"/>, and the ways in and out of a routine.</summary>
internal enum Primitive
{
    /// <summary>The immediate's bits, in every lane.</summary>
    Literal,

    /// <summary>The bits of an argument, in every lane. The immediate is the argument's number.</summary>
    Broadcast,

    /// <summary>Reads a row, whose offset is an argument. The immediate is that argument's number.</summary>
    Load,

    /// <summary>Writes a row, which is found as for <see cref="Load"/>.</summary>
    Store,

    Add, Subtract, Multiply, Divide, MultiplyAdd, Sqrt, Larger, Smaller,
    And, Or, Xor, Xor3, ShiftLeft, ShiftRight, AddBits, MultiplyWords,
    Less, LessOrEqual, Equal, Select,

    /// <summary>In each lane, the argument whose number is the lane's signed integer plus the immediate.</summary>
    Gather,
}

/// <summary>One primitive, on the values of earlier instructions.</summary>
internal readonly record struct Instruction(Primitive Primitive, int A = -1, int B = -1, int C = -1, ulong Immediate = 0)
{
    public int Arity => A < 0 ? 0 : B < 0 ? 1 : C < 0 ? 2 : 3;

    /// <summary>Whether every lane has the same value.</summary>
    public bool IsConstant => Primitive is Primitive.Literal or Primitive.Broadcast;

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

/// <summary>Straight-line code that treats every lane of a row alike. Its rows and constants come as arguments.</summary>
internal sealed record Routine(ImmutableArray<Instruction> Instructions)
{
    /// <summary>The lanes of a row.</summary>
    public const int Lanes = 128;

    /// <summary>The bytes of a row.</summary>
    public const int RowBytes = Lanes * sizeof(double);

    public static Routine Record(Action<Recorder> body)
    {
        var recorder = new Recorder();
        body(recorder);
        return recorder.ToRoutine();
    }

    public bool Equals(Routine? other) => other is not null && Instructions.AsSpan().SequenceEqual(other.Instructions.AsSpan());

    public override int GetHashCode()
    {
        var hash = 0;
        foreach (var instruction in Instructions)
            hash = (hash * 31) + instruction.GetHashCode();
        return hash;
    }
}
