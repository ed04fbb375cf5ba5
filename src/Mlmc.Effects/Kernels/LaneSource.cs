using System.Buffers;
using System.Collections.Concurrent;
using Mlmc.Compilation;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>A model that runs in this process. It spreads a request over tiles, and the tiles over threads.</summary>
internal sealed class LaneSource(
    string name, Lazy<string> fingerprint, int outerDimension, int outputs, Func<TileRunner> newRunner)
    : ISource
{
    private const long MostPaths = 1L << 40;
    private const int MostSliceMeans = 1 << 18;

    private readonly ConcurrentBag<TileRunner> idle = [];

    public string Name => name;

    public string Fingerprint => fingerprint.Value;

    public int OuterDimension => outerDimension;

    public int PathDimension { get; init; }

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    public bool IsExternal => false;

    public long MaxPathsPerCall => MostPaths;

    public double[] Sample(InnerRequest request, CancellationToken cancellation)
    {
        Check(request);
        var slicing = new Slicing(request.Paths, request.Blocks);
        var columns = checked((outputs * request.Blocks) + Labels.Factors.Length);
        var means = GC.AllocateUninitializedArray<double>(checked(columns * request.Scenarios));
        var factors = new SliceMeans(means, 1, 0, request.Scenarios);
        var blocks = new SliceMeans(means, request.Blocks, 0, request.Scenarios);
        if (slicing.PerBlock == 1)
        {
            Run(slicing.Tiles(request, 0, request.Scenarios), blocks, factors, cancellation);
            return means;
        }

        var batch = Math.Max(1, MostSliceMeans / slicing.Count / Routine.Lanes) * Routine.Lanes;
        for (var first = 0; first < request.Scenarios; first += batch)
        {
            var count = Math.Min(batch, request.Scenarios - first);
            var slices = new SliceMeans(
                ArrayPool<double>.Shared.Rent(outputs * count * slicing.Count), slicing.Count, first, count);
            Run(slicing.Tiles(request, first, count), slices, factors, cancellation);
            for (var block = 0; block < request.Blocks; block++)
            {
                var tile = new Tile(request, slicing, first, count, block * slicing.PerBlock, slicing.PerBlock);
                for (var output = 0; output < outputs; output++)
                    Join(tile, output, slices, blocks.From(output, block, first)[..count]);
            }

            ArrayPool<double>.Shared.Return(slices.Means);
        }

        return means;
    }

    /// <summary>Does nothing: the source is shared by every run of its model, and is collected with the model.</summary>
    public void Dispose()
    {
    }

    private void Check(InnerRequest request)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(request.Blocks, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(request.Paths, request.Blocks);
        ArgumentOutOfRangeException.ThrowIfLessThan(request.Outer.Length, (long)outerDimension * request.Scenarios);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(request.FirstScenario, Counter.ScenarioLimit - request.Scenarios);
        if (request.Paths > MostPaths || request.Blocks > Counter.SliceLimit || request.NetSize > SobolSequence.Points)
        {
            throw new InvalidInputException(
                "A scenario can have at most 2^40 inner paths, in at most 2^22 blocks, and a Sobol net at most 2^32 points.");
        }
    }

    // Averages the slices of one block, in their order. Summing their differences from the first keeps a constant exact.
    private static void Join(Tile block, int output, SliceMeans slices, Span<double> joined)
    {
        var (slicing, firstSlice) = (block.Slicing, block.FirstSlice);
        var firsts = slices.From(output, firstSlice, block.First);
        double paths = slicing.Start(firstSlice + block.Copies) - slicing.Start(firstSlice);
        joined.Clear();
        for (var slice = firstSlice + 1; slice < firstSlice + block.Copies; slice++)
        {
            var share = slicing.Length(slice) / paths;
            var part = slices.From(output, slice, block.First);
            for (var i = 0; i < joined.Length; i++)
                joined[i] += share * (part[i] - firsts[i]);
        }

        for (var i = 0; i < joined.Length; i++)
        {
            if (!double.IsFinite(joined[i] += firsts[i]))
                throw TileRunner.NotFinite(block, i);
        }
    }

    // Each thread keeps one runner, which enters a group of scenarios once for all the tiles that it takes of that group.
    private void Run(List<Tile> tiles, SliceMeans means, SliceMeans factors, CancellationToken cancellation)
    {
        var threads = tiles.Count == 0 ? 1 : Math.Min(tiles[0].Request.Threads, tiles.Count);
        var runners = new (TileRunner? Runner, int? Entered)[threads];
        ParallelLoop.Run(tiles.Count, threads, turn =>
        {
            var tile = tiles[(int)turn.Number];
            ref var own = ref runners[turn.Thread];
            own.Runner ??= idle.TryTake(out var pooled) ? pooled : newRunner();
            if (own.Entered != tile.First)
                own.Runner.Enter(tile, cancellation);
            own.Entered = tile.First;
            for (var factor = 0; tile.FirstSlice == 0 && factor < Labels.Factors.Length; factor++)
            {
                var column = factors.From((outputs * tile.Request.Blocks) + factor, 0, tile.First);
                own.Runner.CopyFactor(tile, factor, Labels.Factors[factor], column[..tile.Width]);
            }

            own.Runner.Average(tile, means, cancellation);
        }, cancellation);

        foreach (var (runner, _) in runners)
        {
            if (runner is not null)
                idle.Add(runner);
        }
    }
}
