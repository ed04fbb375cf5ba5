using Mlmc.Numerics;

namespace Mlmc.Compilation;

/// <summary>A table among a routine's arguments. Its start and length are arguments too, so tables share routines.</summary>
/// <param name="Start">The number of its first entry among the arguments, as a signed integer.</param>
/// <param name="LastRow">The number of its last row.</param>
/// <param name="Width">The entries in a row.</param>
internal sealed record SymbolTable(Symbol Start, Symbol LastRow, int Width) : ILaneTable<Symbol>
{
    public Symbol Read(Symbol place, int column) => Symbol.Gather(place, column);
}
