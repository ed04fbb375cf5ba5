using System.Numerics;
using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;

namespace Mlmc.Randomness;

/// <summary>Philox for a row of streams, one in each lane.</summary>
internal sealed unsafe class WordRows(DrawCode code)
{
    private readonly RowBuffer counters = new(2);
    private readonly ulong[] arguments = Pinned.Copy(new ulong[Philox.ArgumentCount]);
    private readonly RowCode generate = code.Words;

    public long Seed { get; private set; }

    public Counter this[int lane] => new(counters.Bits(0)[lane], counters.Bits(1)[lane]);

    public void SetSeed(long seed)
    {
        Seed = seed;
        Philox.WriteKeys(seed, arguments);
        (arguments[Philox.LowArgument], arguments[Philox.HighArgument]) = ((ulong)counters[0], (ulong)counters[1]);
    }

    /// <summary>Gives consecutive lanes the streams of consecutive scenarios.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(int firstLane, int count, Counter first)
    {
        ulong* low = counters.Bits(0) + firstLane, high = counters.Bits(1) + firstLane;
        var lane = 0;
        for (; lane + Vector<ulong>.Count <= count; lane += Vector<ulong>.Count)
        {
            Vector.Create(first.Low).Store(low + lane);
            (Vector.Create(first.High + (ulong)lane) + Vector<ulong>.Indices).Store(high + lane);
        }

        for (; lane < count; lane++)
            (low[lane], high[lane]) = (first.Low, first.High + (ulong)lane);
    }

    /// <summary>Writes the words of one call to four consecutive rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Generate(ulong call, ulong* words)
    {
        var table = Pinned.Address(arguments);
        table[Philox.CallArgument] = call;
        for (var word = 0; word < 4; word++)
            table[Philox.WordArguments + word] = (ulong)(words + (word * Routine.Lanes));
        generate(null, table);
    }
}
