using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Proposals;
using Mlmc.Requests;

namespace Mlmc.Randomness;

/// <summary>
/// The inner draws of a tile, path after path. They are random, or Sobol points for as many dimensions as the sequence has.
/// </summary>
/// <remarks>
/// A steered path is one whose normals are shifted by a mixture, or given by the request. It first has a uniform that picks its
/// part of the mixture, and then the draws in the model's order.
/// </remarks>
internal sealed unsafe class PathDraws(Backend backend, int drawsPerPath, int dimensions)
{
    private readonly DrawRows random = new(DrawCode.For(backend));
    private SobolRows? sobol;
    private int sobolDimensions;
    private long pathPosition;
    private bool isSteered;

    public DrawCode Code => DrawCode.For(backend);

    /// <summary>What the model gets in place of a steered path's first draws.</summary>
    public SteeredNormals Steered => field ??= new(Code, SteeredAmong(dimensions));

    public static int SteeredAmong(int dimensions) => Math.Min(dimensions, PathMixture.MostDraws);

    public void Begin(Tile tile)
    {
        var stream = tile.Request.Stream;
        random.SetSeed(stream.Seed);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var start = Counter.Of(stream, Purpose.InnerDraws, tile.FirstScenario, tile.FirstSlice + copy);
            random.Aim(copy * tile.Width, tile.Width, start);
        }

        (pathPosition, isSteered) = (0, tile.Request.IsSteered);
        sobolDimensions = tile.Request.NetSize > 0 ? Math.Min(dimensions + (isSteered ? 1 : 0), SobolSequence.Dimensions) : 0;
        if (sobolDimensions > 0)
            (sobol ??= new SobolRows(Code, Math.Min(dimensions + 1, SobolSequence.Dimensions))).Begin(tile);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NextPath()
    {
        pathPosition += isSteered ? dimensions + 1 : drawsPerPath;
        if (sobolDimensions > 0)
            sobol!.NextPath();
    }

    /// <summary>
    /// Fills a row with one draw. Its turn is its place in the compiled path, and its dimension is its place in the model's code.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(double* row, bool normal, int turn, int dimension)
    {
        if (!isSteered)
            FillPlain(row, normal, turn, dimension);
        else if (dimension < Steered.Count)
            Steered.Fill(row, normal, dimension);
        else
            FillPlain(row, normal, dimension + 1, dimension + 1);
    }

    /// <summary>Draws a steered path's uniform, and its normals before any shift.</summary>
    public void FillSteered(double* choices)
    {
        FillPlain(choices, normal: false, 0, 0);
        for (var draw = 0; draw < Steered.Count; draw++)
            FillPlain(Steered.Row(draw), normal: true, draw + 1, draw + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FillPlain(double* row, bool normal, int turn, int dimension)
    {
        if (dimension < sobolDimensions)
            random.Convert(sobol!.Words(dimension), row, normal, pathPosition + turn);
        else
            random.Fill(row, normal, pathPosition + turn);
    }
}
