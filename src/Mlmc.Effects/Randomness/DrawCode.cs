using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Numerics;

namespace Mlmc.Randomness;

/// <summary>The routines that make draws, compiled for one backend when each is first needed.</summary>
internal sealed class DrawCode
{
    private static readonly ConditionalWeakTable<Backend, DrawCode> Compiled = [];

    private readonly Backend backend;

    private DrawCode(Backend backend) => this.backend = backend;

    public RowCode Words => field ??= backend.Compile(Philox.Routine);

    /// <summary>From a row of words to a row of uniforms.</summary>
    public RowCode Uniforms => field ??= backend.Compile(
        Routine.Record(recorder => recorder.Store(1, Uniform(recorder.Load(0)))));

    /// <summary>From a row of words to a row of normals. The normals in the tails are wrong, and must be replaced.</summary>
    public RowCode Normals => field ??= backend.Compile(
        Routine.Record(recorder => recorder.Store(1, Gaussian<Symbol>.CentralQuantile(Uniform(recorder.Load(0))))));

    /// <summary>From a row of normals to the uniforms that they stand for.</summary>
    public RowCode Probabilities => field ??= backend.Compile(Routine.Record(recorder => recorder.Store(
        1, Symbol.Smaller(Symbol.Larger(Gaussian<Symbol>.Cdf(recorder.Load(0)), Draw.LowestUniform), Draw.HighestUniform))));

    /// <summary>Adds the exponentials of one row to another.</summary>
    public RowCode AddExponentials => field ??= backend.Compile(
        Routine.Record(recorder => recorder.Store(1, recorder.Load(1) + Elementary<Symbol>.Exp(recorder.Load(0)))));

    /// <summary>
    /// From a row of points, a value to XOR with them all, and rows of offsets and multipliers, to a row of words.
    /// </summary>
    public RowCode Scramble => field ??= backend.Compile(Routine.Record(recorder =>
        recorder.Store(4, OwenHash.Scramble(recorder.Load(0) ^ recorder.Broadcast(1), recorder.Load(2), recorder.Load(3)))));

    public static DrawCode For(Backend backend) => Compiled.GetValue(backend, key => new DrawCode(key));

    // (word + ½) / 2^32, exactly: the last place of 2^20 is worth 2^−32.
    private static Symbol Uniform(Symbol word) =>
        ((word & Symbol.Bits(uint.MaxValue)) | (double)(1 << 20)) - ((1 << 20) - (1.0 / (1L << 33)));
}
