using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Mlmc.Compilation;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>A model that runs in this process. It spreads a request over tiles, and the tiles over threads.</summary>
internal sealed class LaneSource(string name, Lazy<string> fingerprint, int outerDimension, Func<TileRunner> newRunner) : ISource
{
    private const long MostPaths = 1L << 40;
    private const int MostSliceMeans = 1 << 18;

    private readonly ConcurrentBag<TileRunner> idle = [];

    public string Name => name;

    public string Fingerprint => fingerprint.Value;

    public int OuterDimension => outerDimension;

    public bool IsExternal => false;

    public long MaxPathsPerCall => MostPaths;

    public double[] Sample(InnerRequest request, CancellationToken cancellation)
    {
        Check(request);
        var slicing = new Slicing(request.Paths, request.Blocks);
        var means = GC.AllocateUninitializedArray<double>(checked(request.Blocks * request.Scenarios));
        if (slicing.PerBlock == 1)
        {
            Run(slicing.Tiles(request, 0, request.Scenarios), new SliceMeans(means, 0, request.Scenarios), cancellation);
            return means;
        }

        var batch = Math.Max(1, MostSliceMeans / slicing.Count / Routine.Lanes) * Routine.Lanes;
        for (var first = 0; first < request.Scenarios; first += batch)
        {
            var count = Math.Min(batch, request.Scenarios - first);
            var slices = new SliceMeans(ArrayPool<double>.Shared.Rent(count * slicing.Count), first, count);
            Run(slicing.Tiles(request, first, count), slices, cancellation);
            for (var block = 0; block < request.Blocks; block++)
                Join(new Tile(request, slicing, first, count, block * slicing.PerBlock, slicing.PerBlock), slices, means);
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

    // Joins the slices of one block, in their order, and again as differences from the first.
    private static void Join(Tile block, SliceMeans slices, double[] means)
    {
        var (slicing, firstSlice) = (block.Slicing, block.FirstSlice);
        var joined = means.AsSpan((firstSlice / slicing.PerBlock * block.Request.Scenarios) + block.First, block.Width);
        var firsts = slices.From(firstSlice, block.First);
        double paths = slicing.Start(firstSlice + block.Copies) - slicing.Start(firstSlice);
        joined.Clear();
        for (var slice = firstSlice + 1; slice < firstSlice + block.Copies; slice++)
        {
            var share = slicing.Length(slice) / paths;
            var part = slices.From(slice, block.First);
            for (var i = 0; i < joined.Length; i++)
                joined[i] += share * (part[i] - firsts[i]);
        }

        for (var i = 0; i < joined.Length; i++)
        {
            if (!double.IsFinite(joined[i] += firsts[i]))
                throw TileRunner.NotFinite(block, i);
        }
    }

    // Tiles are taken in order and finished, so the failure that is reported is the first, whatever the threads.
    private void Run(List<Tile> tiles, SliceMeans table, CancellationToken cancellation)
    {
        var taken = -1;
        var failures = new ConcurrentQueue<(int Tile, Exception Cause)>();
        var threads = tiles.Count == 0 ? 1 : Math.Min(tiles[0].Request.Threads, tiles.Count);
        if (threads > 1)
            Parallel.For(0, threads, _ => Work());
        else
            Work();
        if (!failures.IsEmpty)
            ExceptionDispatchInfo.Throw(failures.MinBy(failure => failure.Tile).Cause);

        void Work()
        {
            var (index, group) = (-1, -1);
            try
            {
                var runner = idle.TryTake(out var pooled) ? pooled : newRunner();
                while (failures.IsEmpty && (index = Interlocked.Increment(ref taken)) < tiles.Count)
                {
                    var tile = tiles[index];
                    if (tile.First != group)
                        runner.EnterScenarios(tile, cancellation);
                    group = tile.First;
                    runner.Average(tile, table.From(tile.FirstSlice, tile.First), table.Scenarios, cancellation);
                }

                idle.Add(runner);
            }
            catch (Exception cause)
            {
                failures.Enqueue((index, cause));
            }
        }
    }

    // The means of some scenarios, slice by slice.
    private readonly record struct SliceMeans(double[] Means, int FirstScenario, int Scenarios)
    {
        public Span<double> From(int slice, int scenario) => Means.AsSpan((slice * Scenarios) + scenario - FirstScenario);
    }
}
