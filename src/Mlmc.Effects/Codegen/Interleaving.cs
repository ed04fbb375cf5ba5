using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Chooses the ways: how many vectors go through each instruction together, to hide one another's latency.</summary>
internal static class Interleaving
{
    /// <summary>Two multipliers that each take four cycles are busy once eight chains of arithmetic are under way.</summary>
    private const int ChainsToFill = 8;

    /// <summary>More than five spill so many registers that the benchmark's "life" and "large" gain nothing.</summary>
    private const int UsualWays = 4, MostWays = 5;

    public static int WaysOf(Routine routine, Slots slots, InstructionSet set)
    {
        var (operations, depth) = Arithmetic(routine.Instructions);

        // Integer instructions are quick, so fewer ways keep them busy, and spilling registers would cost more than it hid.
        if (operations == 0) return UsualWays * (slots.Count - 2) > set.Registers ? 2 : UsualWays;

        // Each way brings operations / depth chains. The fifth has been measured only on a processor with sixteen registers.
        return set.Registers == 16 && MostWays * operations <= ChainsToFill * depth ? MostWays : UsualWays;
    }

    /// <summary>The floating-point operations, and the longest chain of them in which each waits for the last.</summary>
    private static (int Operations, int Depth) Arithmetic(ImmutableArray<Instruction> code)
    {
        var (depths, operations, deepest) = (new int[code.Length], 0, 0);
        for (var index = 0; index < code.Length; index++)
        {
            for (var operand = 0; operand < code[index].Arity; operand++)
                depths[index] = Math.Max(depths[index], depths[code[index][operand]]);
            if (code[index].Primitive is >= Primitive.Add and <= Primitive.Smaller)
                (operations, deepest) = (operations + 1, Math.Max(deepest, ++depths[index]));
        }

        return (operations, deepest);
    }
}
