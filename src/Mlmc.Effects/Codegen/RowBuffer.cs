using Mlmc.Compilation;

namespace Mlmc.Codegen;

/// <summary>Rows that never move, aligned to cache lines. Pointers into them are good while the buffer is held.</summary>
internal sealed unsafe class RowBuffer(int rows)
{
    private const int LineBytes = 64;

    private readonly double[] storage =
        GC.AllocateArray<double>((rows * Routine.Lanes) + (LineBytes / sizeof(double)), pinned: true);

    public double* this[int row] =>
        (double*)(((nint)Pinned.Address(storage) + LineBytes - 1) & -LineBytes) + (row * Routine.Lanes);

    public ulong* Bits(int row) => (ulong*)this[row];
}
