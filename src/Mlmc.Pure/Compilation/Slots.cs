namespace Mlmc.Compilation;

/// <summary>Where a routine keeps each instruction's value. A slot is used again once its value is dead.</summary>
internal sealed record Slots(int[] OfInstruction, int Count)
{
    public static Slots Assign(Routine routine)
    {
        var code = routine.Instructions;
        var lastUse = new int[code.Length];
        for (var index = 0; index < code.Length; index++)
        {
            for (var operand = 0; operand < code[index].Arity; operand++)
                lastUse[code[index][operand]] = index;
        }

        var (slots, allocator) = (new int[code.Length], new RowAllocator());
        for (var index = 0; index < code.Length; index++)
        {
            if (code[index].Primitive != Primitive.Store)
                slots[index] = allocator.Take();

            for (var operand = 0; operand < code[index].Arity; operand++)
            {
                var source = code[index][operand];
                if (lastUse[source] != index)
                    continue;
                allocator.Release(slots[source]);
                lastUse[source] = -1;
            }
        }

        return new Slots(slots, allocator.Count);
    }
}
