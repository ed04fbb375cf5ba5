using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>Takes a compiled model's steps over one frame of rows.</summary>
internal sealed unsafe class TracedRunner(
    Schedule schedule, int outputs, RowCode[] code, ulong[] pinnedArguments, PathDraws draws) : TileRunner(draws, outputs)
{
    private readonly RowBuffer frame = new(schedule.Rows);

    protected override void EnterScenarios(Tile tile, CancellationToken cancellation) => Take(schedule.Outer, tile, cancellation);

    protected override void RunPath(in Tile tile, long path, CancellationToken cancellation) =>
        Take(schedule.Inner, tile, cancellation);

    protected override double* OutputRow(int output) => frame[schedule.OutputRows[output]];

    private static void Repeat(ReadOnlySpan<double> values, Span<double> row)
    {
        values.CopyTo(row);
        for (var filled = values.Length; filled < row.Length; filled *= 2)
            row[..Math.Min(filled, row.Length - filled)].CopyTo(row[filled..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(ImmutableArray<KernelStep> steps, in Tile tile, CancellationToken cancellation)
    {
        var rows = frame[0];
        var turn = 0;
        foreach (var (draw, number, place) in steps)
        {
            cancellation.ThrowIfCancellationRequested();
            if (draw is null)
                code[number](rows, Pinned.Address(pinnedArguments) + place);
            else if (draw == Operation.OuterNormal)
                Repeat(tile.OuterNormals(number), new Span<double>(rows + (place * Routine.Lanes), Routine.Lanes));
            else
                Draws.Fill(rows + (place * Routine.Lanes), draw == Operation.InnerNormal, turn++, number);
        }
    }
}
