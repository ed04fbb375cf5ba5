using Mlmc.Problem;

namespace Mlmc.Compilation;

/// <summary>Fills a row with a draw, or runs a piece of the model.</summary>
/// <param name="Draw">The kind of draw, or null for a piece.</param>
/// <param name="Number">The draw's number in its function, or the piece's routine.</param>
/// <param name="Place">The draw's row, or where the piece's arguments start.</param>
internal readonly record struct KernelStep(Operation? Draw, int Number, int Place);

/// <summary>A model as steps over a frame of rows. Pieces of one shape share a routine, and differ in their arguments.</summary>
/// <param name="Outer">The steps that are taken once a scenario.</param>
/// <param name="Inner">The steps that are taken on every path.</param>
/// <param name="Routines">The code of each distinct shape of piece.</param>
/// <param name="Arguments">The tables' entries, and then rows' offsets in bytes and constants' bits.</param>
/// <param name="Rows">The size of the frame.</param>
/// <param name="OutputRows">Where a path leaves each of its outputs.</param>
internal sealed record Schedule(
    ImmutableArray<KernelStep> Outer,
    ImmutableArray<KernelStep> Inner,
    ImmutableArray<Routine> Routines,
    ImmutableArray<ulong> Arguments,
    int Rows,
    ImmutableArray<int> OutputRows);
