using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Compares a backend with the interpreter, since a wrong instruction would spoil results in silence.</summary>
internal static unsafe class SelfCheck
{
    public static bool Passes(Backend backend)
    {
        var routine = Routine.Record(EveryPrimitive);
        try
        {
            return Run(backend, routine).AsSpan().SequenceEqual(Run(Backend.Interpreted, routine));
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidProgramException or MissingMethodException)
        {
            return false;
        }
    }

    private static void EveryPrimitive(Recorder recorder)
    {
        var (x, y) = (recorder.Load(0), recorder.Broadcast(1));
        var number = Symbol.MultiplyAdd(Symbol.Sqrt(x + y), Symbol.Larger(x, y) / 3, (Symbol.Smaller(x, y) * x) - y);
        var bits = Symbol.Xor3(Symbol.AddBits(Symbol.MultiplyWords(number, x) >>> 7, number << 5), Symbol.Equal(x, y), y);
        var chosen = Symbol.Select(Symbol.Less(x, y), bits | x, bits & Symbol.LessOrEqual(x, y + y));
        recorder.Store(0, chosen ^ number ^ Symbol.Gather(x & Symbol.Bits(1), 0));
    }

    private static ulong[] Run(Backend backend, Routine routine)
    {
        var row = new ulong[Routine.Lanes];
        for (var lane = 0; lane < row.Length; lane++)
            row[lane] = BitConverter.DoubleToUInt64Bits(lane / 7.0);

        var arguments = stackalloc ulong[] { 0, row[40] };
        fixed (ulong* frame = row)
            backend.Compile(routine)(frame, arguments);
        return row;
    }
}
