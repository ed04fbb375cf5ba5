using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;

namespace Mlmc.Randomness;

/// <summary>Rows of normals that stand in for the first draws of a path. A uniform draw is Φ of its normal.</summary>
internal sealed unsafe class SteeredNormals(DrawCode code, int count)
{
    private readonly RowBuffer rows = new(count);

    public int Count => count;

    public Span<double> this[int draw] => new(rows[draw], Routine.Lanes);

    public double* Row(int draw) => rows[draw];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(double* row, bool normal, int draw)
    {
        var arguments = (Source: (ulong)rows[draw], Target: (ulong)row);
        if (normal) Unsafe.CopyBlock(row, rows[draw], Routine.RowBytes);
        else code.Probabilities(null, &arguments.Source);
    }
}
