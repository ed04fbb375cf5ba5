using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Requests;

namespace Mlmc.Randomness;

/// <summary>The inner draws of a tile, path after path: random, or Sobol's as far as its dimensions go.</summary>
internal sealed unsafe class PathDraws(Backend backend, int drawsPerPath, int dimensions)
{
    private readonly DrawRows random = new(DrawCode.For(backend));
    private SobolRows? sobol;
    private int sobolDimensions;
    private long pathPosition;

    public void Begin(Tile tile)
    {
        var stream = tile.Request.Stream;
        random.SetSeed(stream.Seed);
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var start = Counter.Of(stream, Purpose.InnerDraws, tile.FirstScenario, tile.FirstSlice + copy);
            random.Aim(copy * tile.Width, tile.Width, start);
        }

        pathPosition = 0;
        sobolDimensions = tile.Request.NetSize > 0 ? Math.Min(dimensions, SobolSequence.Dimensions) : 0;
        if (sobolDimensions > 0)
            (sobol ??= new SobolRows(DrawCode.For(backend), sobolDimensions)).Begin(tile);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NextPath()
    {
        pathPosition += drawsPerPath;
        if (sobolDimensions > 0)
            sobol!.NextPath();
    }

    /// <summary>Fills a row with the draw that has this turn in its path, and was this dimension in the model's code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(double* row, bool normal, int turn, int dimension)
    {
        if (dimension < sobolDimensions)
            random.Convert(sobol!.Words(dimension), row, normal, pathPosition + turn);
        else
            random.Fill(row, normal, pathPosition + turn);
    }
}
