using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Where emitted code keeps a value between its making and its uses.</summary>
internal enum Residence
{
    Registers,

    /// <summary>A load that its one user reads straight from the row.</summary>
    Row,

    /// <summary>Aligned memory on the stack.</summary>
    Scratch,
}

/// <summary>
/// Chooses the values that wait in memory, so that the JIT has registers for the rest. The JIT's own spills have only the
/// stack's alignment, and a wider vector that happens to straddle two pages slows a whole model by 40%.
/// </summary>
internal static class Residences
{
    private const int StackAlignment = 16;

    /// <summary>Two registers stay free: for an operand that comes from memory, and for a result on its way there.</summary>
    private const int SpareRegisters = 2;

    public static Residence[] Choose(ImmutableArray<Instruction> code, int ways, InstructionSet set)
    {
        var (residences, uses, lastUse) = (new Residence[code.Length], new int[code.Length], new int[code.Length]);
        var lastStore = -1;
        for (var index = 0; index < code.Length; index++)
        {
            for (var operand = 0; operand < code[index].Arity; operand++)
            {
                var source = code[index][operand];
                lastUse[source] = index;
                var staysInRow = ++uses[source] == 1 && code[source].Primitive == Primitive.Load && lastStore < source;
                residences[source] = staysInRow ? Residence.Row : Residence.Registers;
            }

            if (code[index].Primitive == Primitive.Store) lastStore = index;
        }

        for (var index = 0; set.Bytes > StackAlignment && index < code.Length; index++)
        {
            while (ValueToSpill(index) is { } idlest) residences[idlest] = Residence.Scratch;
        }

        return residences;

        // Null if the values that outlive an instruction fit the registers, or else the one that waits longest between uses.
        int? ValueToSpill(int index)
        {
            var (held, idlest, longestWait) = (SpareRegisters, (int?)null, 0.0);
            for (var value = 0; value <= index; value++)
            {
                if (lastUse[value] <= index || residences[value] != Residence.Registers) continue;
                held += code[value].IsConstant ? 1 : ways;
                var wait = (double)(lastUse[value] - value) / uses[value];
                if (!code[value].IsConstant && wait > longestWait) (idlest, longestWait) = (value, wait);
            }

            return held > set.Registers ? idlest : null;
        }
    }
}
