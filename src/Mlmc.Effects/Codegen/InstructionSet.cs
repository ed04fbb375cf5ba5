using System.Reflection;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>A method that is one instruction, and the casts to and from the vectors of doubles that emitted code holds.</summary>
internal sealed record Intrinsic(MethodInfo Method, MethodInfo? CastOperand, MethodInfo? CastResult);

/// <summary>The primitives at one vector width. This is the only code that knows one processor from another.</summary>
internal sealed class InstructionSet
{
    private readonly Type functions;
    private readonly Type generic;
    private readonly Intrinsic?[] intrinsics = new Intrinsic?[Enum.GetValues<Primitive>().Length];

    public InstructionSet(int bits)
    {
        Bytes = bits / 8;
        Registers = Avx512F.IsSupported || AdvSimd.IsSupported ? 32 : 16;
        (functions, generic, var x86, var x86Words) = bits switch
        {
            512 => (typeof(Vector512), typeof(Vector512<>), Avx512F.IsSupported ? typeof(Avx512F) : null, typeof(Avx512F)),
            256 => (typeof(Vector256), typeof(Vector256<>), Avx2.IsSupported ? typeof(Avx) : null, typeof(Avx2)),
            _ => (typeof(Vector128), typeof(Vector128<>), Sse2.IsSupported ? typeof(Sse2) : null, typeof(Sse2)),
        };
        Vector = generic.MakeGenericType(typeof(double));
        Broadcast = Find(functions, "Create", typeof(double), typeof(double));

        var integers = generic.MakeGenericType(typeof(ulong));
        Define<double>(Primitive.Add, Vector, "op_Addition", 2);
        Define<double>(Primitive.Subtract, Vector, "op_Subtraction", 2);
        Define<double>(Primitive.Multiply, Vector, "op_Multiply", 2);
        Define<double>(Primitive.Divide, Vector, "op_Division", 2);
        Define<double>(Primitive.MultiplyAdd, functions, "FusedMultiplyAdd", 3);
        Define<double>(Primitive.Sqrt, functions, "Sqrt", 1);
        Define<double>(Primitive.Less, functions, "LessThan", 2);
        Define<double>(Primitive.LessOrEqual, functions, "LessThanOrEqual", 2);
        Define<double>(Primitive.Equal, functions, "Equals", 2);
        Define<double>(Primitive.Select, functions, "ConditionalSelect", 3);
        Define<ulong>(Primitive.And, integers, "op_BitwiseAnd", 2);
        Define<ulong>(Primitive.Or, integers, "op_BitwiseOr", 2);
        Define<ulong>(Primitive.Xor, integers, "op_ExclusiveOr", 2);
        Define<ulong>(Primitive.Xor3, integers, "op_ExclusiveOr", 2);
        Define<ulong>(Primitive.AddBits, integers, "op_Addition", 2);
        Define<ulong>(Primitive.ShiftLeft, integers, "op_LeftShift", 1, typeof(int));
        Define<ulong>(Primitive.ShiftRight, integers, "op_UnsignedRightShift", 1, typeof(int));

        Define<double>(Primitive.Larger, x86 ?? typeof(Composites), "Max", 2);
        Define<double>(Primitive.Smaller, x86 ?? typeof(Composites), "Min", 2);
        Define<uint>(Primitive.MultiplyWords, x86 is null ? typeof(Composites) : x86Words, "Multiply", 2);
        Define<double>(Primitive.Gather, typeof(Gathers), "Read", 1, typeof(double*));
    }

    public int Bytes { get; }

    public int Registers { get; }

    /// <summary>The type of a vector of doubles.</summary>
    public Type Vector { get; }

    public MethodInfo Broadcast { get; }

    public Intrinsic this[Primitive primitive] => intrinsics[(int)primitive]!;

    private static MethodInfo Find(Type owner, string name, Type element, params Type[] parameters)
    {
        var method = owner.GetMethod(name, 0, BindingFlags.Public | BindingFlags.Static | BindingFlags.ExactBinding, parameters);
        if (method is not null)
            return method;

        var open = Type.MakeGenericSignatureType(parameters[0].GetGenericTypeDefinition(), Type.MakeGenericMethodParameter(0));
        return owner.GetMethod(name, 1, Array.ConvertAll(parameters, _ => open))?.MakeGenericMethod(element)
            ?? throw new MissingMethodException(owner.Name, name);
    }

    private void Define<T>(Primitive primitive, Type owner, string name, int vectors, params Type[] others)
    {
        var operands = new Type[vectors];
        Array.Fill(operands, generic.MakeGenericType(typeof(T)));
        var method = Find(owner, name, typeof(T), [.. operands, .. others]);
        intrinsics[(int)primitive] = typeof(T) == typeof(double)
            ? new Intrinsic(method, null, null)
            : new Intrinsic(
                method,
                Find(functions, $"As{typeof(T).Name}", typeof(double), Vector),
                Find(functions, "AsDouble", typeof(ulong), method.ReturnType));
    }

    // What x86 has as single instructions, for other processors.
    private static class Composites
    {
        public static Vector128<double> Max(Vector128<double> a, Vector128<double> b) =>
            Vector128.ConditionalSelect(Vector128.GreaterThan(a, b), a, b);

        public static Vector128<double> Min(Vector128<double> a, Vector128<double> b) =>
            Vector128.ConditionalSelect(Vector128.LessThan(a, b), a, b);

        public static Vector128<ulong> Multiply(Vector128<uint> a, Vector128<uint> b) => AdvSimd.IsSupported
            ? AdvSimd.MultiplyWideningLower(
                AdvSimd.ExtractNarrowingLower(a.AsUInt64()), AdvSimd.ExtractNarrowingLower(b.AsUInt64()))
            : (a.AsUInt64() << 32 >>> 32) * (b.AsUInt64() << 32 >>> 32);

        public static Vector256<double> Max(Vector256<double> a, Vector256<double> b) =>
            Vector256.Create(Max(a.GetLower(), b.GetLower()), Max(a.GetUpper(), b.GetUpper()));

        public static Vector256<double> Min(Vector256<double> a, Vector256<double> b) =>
            Vector256.Create(Min(a.GetLower(), b.GetLower()), Min(a.GetUpper(), b.GetUpper()));

        public static Vector256<ulong> Multiply(Vector256<uint> a, Vector256<uint> b) =>
            Vector256.Create(Multiply(a.GetLower(), b.GetLower()), Multiply(a.GetUpper(), b.GetUpper()));

        public static Vector512<double> Max(Vector512<double> a, Vector512<double> b) =>
            Vector512.Create(Max(a.GetLower(), b.GetLower()), Max(a.GetUpper(), b.GetUpper()));

        public static Vector512<double> Min(Vector512<double> a, Vector512<double> b) =>
            Vector512.Create(Min(a.GetLower(), b.GetLower()), Min(a.GetUpper(), b.GetUpper()));

        public static Vector512<ulong> Multiply(Vector512<uint> a, Vector512<uint> b) =>
            Vector512.Create(Multiply(a.GetLower(), b.GetLower()), Multiply(a.GetUpper(), b.GetUpper()));
    }
}
