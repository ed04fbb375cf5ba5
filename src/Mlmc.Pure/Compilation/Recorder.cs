namespace Mlmc.Compilation;

/// <summary>Collects the instructions of a <see cref="Routine"/> from arithmetic on <see cref="Symbol"/>s.</summary>
internal sealed class Recorder
{
    private readonly List<Instruction> instructions = [];

    public int Count => instructions.Count;

    public Symbol Load(int argument) => Append(new Instruction(Primitive.Load, Immediate: (ulong)argument));

    public Symbol Broadcast(int argument) => Append(new Instruction(Primitive.Broadcast, Immediate: (ulong)argument));

    public void Store(int argument, Symbol value) =>
        Append(new Instruction(Primitive.Store, IndexOf(value), Immediate: (ulong)argument));

    public Symbol Apply(Primitive primitive, Symbol a, Symbol? b, Symbol? c, ulong immediate) =>
        Append(new Instruction(primitive, IndexOf(a), IndexOf(b), IndexOf(c), immediate));

    public Routine ToRoutine() => new([.. instructions]);

    private int IndexOf(Symbol? operand) => operand switch
    {
        null => -1,
        { Recorder: null } literal => Append(new Instruction(Primitive.Literal, Immediate: literal.Literal)).Index,
        { } symbol => symbol.Index,
    };

    private Symbol Append(Instruction instruction)
    {
        instructions.Add(instruction);
        return new Symbol(this, instructions.Count - 1, 0);
    }
}
