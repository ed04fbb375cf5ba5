using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Compilation;
using Doubles = System.Numerics.Vector<double>;
using Integers = System.Numerics.Vector<ulong>;

namespace Mlmc.Codegen;

/// <summary>Runs a routine one instruction at a time, where code can't be emitted or would take too long to compile.</summary>
internal sealed unsafe class Interpreter(Routine routine)
{
    private readonly Slots slots = Slots.Assign(routine);

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(void* frame, ulong* arguments)
    {
        var scratch = stackalloc byte[slots.Count * Routine.RowBytes];
        var code = routine.Instructions;
        for (var index = 0; index < code.Length; index++)
        {
            var (primitive, a, b, c, immediate) = code[index];
            var result = Slot(scratch, index);
            switch (primitive)
            {
                case Primitive.Literal or Primitive.Broadcast:
                    var bits = primitive == Primitive.Literal ? immediate : arguments[immediate];
                    new Span<ulong>(result, Routine.Lanes).Fill(bits);
                    break;
                case Primitive.Load:
                    Unsafe.CopyBlock(result, (byte*)frame + arguments[immediate], Routine.RowBytes);
                    break;
                case Primitive.Store:
                    Unsafe.CopyBlock((byte*)frame + arguments[immediate], Slot(scratch, a), Routine.RowBytes);
                    break;
                case Primitive.Gather:
                    var places = (long*)Slot(scratch, a);
                    for (var lane = 0; lane < Routine.Lanes; lane++)
                        ((ulong*)result)[lane] = arguments[places[lane] + (long)immediate];
                    break;
                default:
                    Compute(primitive, result, Slot(scratch, a), Slot(scratch, b), Slot(scratch, c), (int)immediate);
                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Compute(Primitive primitive, Doubles* result, Doubles* a, Doubles* b, Doubles* c, int count)
    {
        for (nint i = 0; i < Routine.Lanes / Doubles.Count; i++)
        {
            result[i] = primitive switch
            {
                Primitive.Add => a[i] + b[i],
                Primitive.Subtract => a[i] - b[i],
                Primitive.Multiply => a[i] * b[i],
                Primitive.Divide => a[i] / b[i],
                Primitive.MultiplyAdd => Vector.FusedMultiplyAdd(a[i], b[i], c[i]),
                Primitive.Sqrt => Vector.SquareRoot(a[i]),
                Primitive.Larger => Vector.ConditionalSelect(Vector.GreaterThan(a[i], b[i]), a[i], b[i]),
                Primitive.Smaller => Vector.ConditionalSelect(Vector.LessThan(a[i], b[i]), a[i], b[i]),
                Primitive.Less => Vector.LessThan<double>(a[i], b[i]),
                Primitive.LessOrEqual => Vector.LessThanOrEqual<double>(a[i], b[i]),
                Primitive.Equal => Vector.Equals<double>(a[i], b[i]),
                Primitive.Select => Vector.ConditionalSelect(a[i], b[i], c[i]),
                Primitive.And => a[i] & b[i],
                Primitive.Or => a[i] | b[i],
                Primitive.Xor => a[i] ^ b[i],
                Primitive.Xor3 => a[i] ^ b[i] ^ c[i],
                Primitive.ShiftLeft => a[i] << count,
                Primitive.ShiftRight => a[i] >>> count,
                Primitive.AddBits => (Doubles)((Integers)a[i] + (Integers)b[i]),
                Primitive.MultiplyWords => (Doubles)(((Integers)a[i] << 32 >>> 32) * ((Integers)b[i] << 32 >>> 32)),
                _ => throw new ArgumentOutOfRangeException(nameof(primitive)),
            };
        }
    }

    private Doubles* Slot(byte* scratch, int index) =>
        index < 0 ? null : (Doubles*)(scratch + (slots.OfInstruction[index] * Routine.RowBytes));
}
