using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Runs a routine over one row. A row's argument is its offset in bytes from the frame.</summary>
internal unsafe delegate void RowCode(void* frame, ulong* arguments);

/// <summary>A way of running routines: interpreted, or compiled for one vector width. All backends give the same bits.</summary>
internal sealed unsafe class Backend
{
    // A process that makes ever new models must not keep all their code.
    private const int MostCachedRoutines = 2048;

    private static readonly Lazy<Backend> Fastest = new(Choose);

    private readonly Lazy<InstructionSet>? instructions;
    private readonly ConcurrentDictionary<Routine, Lazy<RowCode>> cache = new();

    private Backend(int vectorBits) => instructions = vectorBits == 0 ? null : new(() => new InstructionSet(vectorBits));

    public static Backend Interpreted { get; } = new(0);

    public static Backend Bits128 { get; } = new(128);

    public static Backend Bits256 { get; } = new(256);

    public static Backend Bits512 { get; } = new(512);

    public static Backend Best => Fastest.Value;

    public RowCode Compile(Routine routine)
    {
        if (cache.Count > MostCachedRoutines)
            cache.Clear();
        return cache.GetOrAdd(routine, new Lazy<RowCode>(
            () => instructions is null ? new Interpreter(routine).Run : Emitter.Emit(routine, instructions.Value))).Value;
    }

    private static Backend Choose()
    {
        if (!RuntimeFeature.IsDynamicCodeCompiled)
            return Interpreted;
        if (Avx512F.IsSupported && SelfCheck.Passes(Bits512))
            return Bits512;
        if (Avx2.IsSupported)
            return Bits256;
        return SelfCheck.Passes(Bits128) ? Bits128 : Interpreted;
    }
}
