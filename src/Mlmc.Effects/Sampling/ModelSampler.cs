using Mlmc.Kernels;
using Mlmc.Randomness;
using Mlmc.Requests;
using Mlmc.Results.Bytes;
using Mlmc.Samples;
using Mlmc.Tallies;
using Mlmc.Workers;

namespace Mlmc.Sampling;

/// <summary>A model that is open for sampling. It answers any request, for any seed, from several threads at once.</summary>
internal sealed class ModelSampler(ISource source, long mostPaths) : IDisposable
{
    /// <summary>A chunk of a traced model is about a tenth of a second. Of a delegate's speed, nothing is known.</summary>
    private const long ChunkOperations = 1 << 29, TracedPaths = 1 << 22, ScalarPaths = 1 << 16, WorkerPaths = 1 << 22;

    /// <summary>The second of two unequal halves comes from the streams of a level that no plan has.</summary>
    private const int SpareLevel = 63;

    private const double LargestLoss = 1e100;

    public ISource Source => source;

    public SourceTraits Traits { get; } =
        new(source.OuterDimension, source.IsExternal, Math.Min(mostPaths, source.MaxPathsPerCall));

    /// <summary>The check that a worker must pass before anything is drawn. Other models have none.</summary>
    public WorkerCheck? Check { get; private init; }

    /// <summary>The model's scenarios, if they are fixed.</summary>
    public ScenarioTable? Table { get; init; }

    /// <summary>Whether the model is given a row's place, and looks its factors up itself.</summary>
    private bool TakesPlaces { get; init; }

    public static ModelSampler Open(Model model, RunOptions options, bool checksWorker = true) => model switch
    {
        NestedModel traced => new(TracedSource.For(traced), Math.Min(TracedPaths, ChunkOperations / traced.Tape.Nodes.Length))
        {
            Table = model.Table,
        },
        ScalarModel scalar => new(ScalarSource.For(scalar), ScalarPaths) { Table = model.Table, TakesPlaces = true },
        _ => OpenWorker((WorkerModel)model, options, checksWorker),
    };

    /// <summary>Neither the threads nor anything that was drawn before changes the answer.</summary>
    public BlockMeans Draw(SampleRequest request, long seed, int threads, CancellationToken cancellation)
    {
        Check?.DemandSound();
        var stream = new StreamId(seed, request.Stage, request.Level + 1);
        var (count, dimension, revisited) = (request.Count, source.OuterDimension, (request.Scenarios as Revisited)?.Scenarios);
        var outer = request.Scenarios switch
        {
            TableRows fixedOnes => TakesPlaces ? [.. fixedOnes.Rows.Select(row => (double)row)] : Table!.ByFactor(fixedOnes.Rows),
            Revisited given => ByFactor([.. given.Scenarios.Select(scenario => NormalsOf(scenario, seed))]),
            _ => Streams.OuterNormals(stream, request.FirstScenario, count, dimension),
        };
        var weights = request.Proposal?.Shift(
            outer, Streams.OuterUniforms(stream, request.FirstScenario, count), request.FirstScenario);
        var inner = new InnerRequest(
            stream, request.FirstScenario, count, outer, request.Blocks, request.Paths, request.NetSize, threads)
        {
            Origins = revisited?.Select(scenario => scenario.Id).ToArray(),
            Names = (request.Scenarios as TableRows)?.Rows.Select(Table!.NameOf).ToArray(),
        };

        var kept = request.KeepsScenarios ? request.Identify(ByScenario(outer, count)) : null;
        var means = new BlockMeans([.. Means(inner, cancellation).Chunk(request.Blocks)], request.FirstShare, weights, kept);
        foreach (var block in means.Losses) DemandModerate(block, request, seed);
        return means;
    }

    public void Dispose() => source.Dispose();

    private static ModelSampler OpenWorker(WorkerModel model, RunOptions options, bool checks)
    {
        var worker = WorkerSource.Open(model, options.Threads, Streams.Derive, options.Logger, options.Cancellation);
        if (model.Table is { } table && table.Factors.Length != worker.OuterDimension)
        {
            worker.Dispose();
            throw new InvalidInputException(
                $"The worker's outerDimension is {worker.OuterDimension}, and must be the number of factors in '{table.Name}', " +
                $"which has {table.Factors.Length}: {Excerpt.List(table.Factors)}.");
        }

        var check = checks ? new WorkerCheck(worker, model.Table, options.Logger, options.Cancellation) : null;
        return new(worker, WorkerPaths) { Check = check, Table = model.Table };
    }

    /// <summary>Variances are sums of squares, which a larger loss would overflow.</summary>
    private static void DemandModerate(double[] means, SampleRequest request, long seed)
    {
        for (var row = 0; row < means.Length; row++)
        {
            if (Math.Abs(means[row]) <= LargestLoss) continue;
            var (level, scenario) = (request.Level + 1, request.FirstScenario + row);
            throw new RunFailedException(FormattableString.Invariant(
                $"The loss is {means[row]:G3} at level {level}, scenario {scenario}, with seed {seed}. ") +
                "It must stay within 1e100 in size: rescale the model.");
        }
    }

    private static double[] ByFactor(double[][] points) =>
        [.. Enumerable.Range(0, points[0].Length * points.Length).Select(at => points[at % points.Length][at / points.Length])];

    private double[] NormalsOf(Scenario scenario, long seed) => scenario.Normals.Length == source.OuterDimension
        ? scenario.Normals
        : Streams.OuterNormals(new(seed, scenario.Id.Stage, scenario.Id.Level + 1), scenario.Id.Number, 1, source.OuterDimension);

    private static double[][] ByScenario(double[] outer, int count)
    {
        var points = new double[count][];
        for (var row = 0; row < count; row++)
        {
            points[row] = new double[outer.Length / count];
            for (var factor = 0; factor < points[row].Length; factor++) points[row][factor] = outer[(factor * count) + row];
        }

        return points;
    }

    /// <summary>A worker that draws the scenarios would draw others for a second request, so one must bring every path.</summary>
    private double[][] HalvesOfSinglePaths(InnerRequest request, CancellationToken cancellation)
    {
        var (paths, count) = ((int)request.Paths, request.Scenarios);
        var losses = source.Sample(request with { Blocks = paths }, cancellation);
        double[] Half(int first, int size) => [.. Enumerable.Range(0, count).Select(row =>
            Enumerable.Range(first, size).Average(path => losses[(path * count) + row]))];
        return [Half(0, paths / 2), Half(paths / 2, paths - (paths / 2))];
    }

    /// <summary>The blocks of the first output, then those of the second, and so on.</summary>
    private double[][] Means(InnerRequest request, CancellationToken cancellation)
    {
        // A worker's blocks are equal, so it is asked for unequal halves one at a time.
        if (source.IsExternal && request.Paths % request.Blocks != 0)
        {
            if (source.OuterDimension == 0) return HalvesOfSinglePaths(request, cancellation);
            var first = request with { Blocks = 1, Paths = request.Paths / 2 };
            var second = first with { Paths = request.Paths - first.Paths, Stream = request.Stream with { Level = SpareLevel } };
            return [source.Sample(first, cancellation), source.Sample(second, cancellation)];
        }

        var (means, count) = (source.Sample(request, cancellation), request.Scenarios);
        return means.Length == count
            ? [means]
            : [.. Enumerable.Range(0, means.Length / count).Select(at => means[(at * count)..((at + 1) * count)])];
    }
}
