using Mlmc.Kernels;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Randomness;
using Mlmc.Requests;
using Mlmc.Samples;
using Mlmc.Tallies;
using Mlmc.Workers;

namespace Mlmc.Sampling;

/// <summary>A model that is open for sampling. It answers any request, for any seed, from several threads at once.</summary>
internal sealed class ModelSampler(ISource source, long mostPaths) : IDisposable
{
    public const long WorkerPaths = 1 << 22;

    /// <summary>
    /// A chunk of a traced model takes about a tenth of a second. A scalar model's speed is unknown, so its chunks are small.
    /// </summary>
    private const long ChunkOperations = 1 << 29, TracedPaths = 1 << 22, ScalarPaths = 1 << 16;

    /// <summary>The second of two unequal halves comes from the streams of a level that no plan has.</summary>
    private const int SpareLevel = 63;

    private const double LargestLoss = 1e100;

    public ISource Source => source;

    public SourceTraits Traits { get; } =
        new(source.OuterDimension, source.IsExternal, Math.Min(mostPaths, source.MaxPathsPerCall))
        {
            PathDimension = source.PathDimension,
        };

    /// <summary>The check that a worker must pass before anything is drawn. Other models have none.</summary>
    public WorkerCheck? Check { get; private init; }

    /// <summary>The model's scenarios, if they are fixed.</summary>
    public ScenarioTable? Table { get; init; }

    /// <summary>Whether its fingerprint covers all that it computes. Any other model is known only by its answers.</summary>
    public bool IsTraced { get; private init; }

    /// <summary>Whether another program draws the scenarios too, so that none can be asked for again.</summary>
    public bool DrawsItsOwn => Traits is { IsExternal: true, OuterDimension: 0 };

    /// <summary>Whether the model is given a row's place, and looks its factors up itself.</summary>
    private bool TakesPlaces { get; init; }

    public static ModelSampler Open(Model model, RunOptions options, bool checksWorker = true) => model switch
    {
        NestedModel traced => new(
            PartOf(TracedSource.For(traced), model), Math.Min(TracedPaths, ChunkOperations / traced.Tape.Nodes.Length))
        {
            Table = model.Table,
            IsTraced = true,
        },
        ScalarModel scalar =>
            new(PartOf(ScalarSource.For(scalar), model), ScalarPaths) { Table = model.Table, TakesPlaces = true },
        BlockModel blocks => Of(new BlockSource(blocks), model, options, checksWorker),
        _ => Of(
            WorkerSource.Open((WorkerModel)model, options.Threads, Streams.Derive, options.Logger, options.Cancellation),
            model, options, checksWorker),
    };

    /// <summary>Neither the threads nor anything that was drawn before changes the answer.</summary>
    public BlockMeans Draw(SampleRequest request, long seed, int threads, CancellationToken cancellation)
    {
        if (request.Stage == SampleRequest.OwnStage) Checks.Demand([.. request.Faults(Traits.OuterDimension, DrawsItsOwn)]);
        Check?.DemandSound();
        return DrawUnchecked(request, seed, threads, cancellation);
    }

    /// <summary>Draws without a worker's check, for numbers that count toward no result.</summary>
    public BlockMeans DrawUnchecked(SampleRequest request, long seed, int threads, CancellationToken cancellation)
    {
        var stream = new StreamId(seed, request.Stage, request.Level + 1);
        var (count, dimension, revisited) = (request.Count, source.OuterDimension, (request.Scenarios as Revisited)?.Scenarios);
        var outer = request.Scenarios switch
        {
            TableRows fixedOnes => TakesPlaces ? [.. fixedOnes.Rows.Select(row => (double)row)] : Table!.ByFactor(fixedOnes.Rows),
            Revisited given => PointColumns.Of([.. given.Scenarios.Select(scenario => NormalsOf(scenario, seed))]).Values,
            _ => Streams.OuterNormals(stream, request.FirstScenario, count, dimension),
        };
        var weights = request.Proposal?.Shift(
            outer, Streams.OuterUniforms(stream, request.FirstScenario, count), request.FirstScenario);
        var inner = new InnerRequest(
            stream, request.FirstScenario, count, outer, request.Blocks, request.Paths, request.NetSize, threads)
        {
            Mixture = request.GivenNormals is null ? request.Mixture : null,
            GivenNormals = request.GivenNormals,
            Origins = revisited?.Select(scenario => scenario.Id).ToArray(),
            OriginSeed = (request.Scenarios as Revisited)?.Seed ?? seed,
            Names = (request.Scenarios as TableRows)?.Rows.Select(Table!.NameOf).ToArray(),
        };

        var kept = request.KeepsScenarios ? request.Identify(new PointColumns(outer, count).ToPoints()) : null;
        var columns = Columns(inner, cancellation);
        var firstFactor = columns.Length - source.Labels.Factors.Length;
        BlockMeans means = new([.. columns[..firstFactor].Chunk(request.Blocks)], request.FirstShare, weights, kept)
        {
            Factors = request.Stage is 0 or WorkerRequest.RecognitionStage ? columns[firstFactor..] : [],
        };
        foreach (var block in request.GivenNormals is null ? means.Losses : []) DemandModerate(block, request, seed);
        return means;
    }

    public void Dispose() => source.Dispose();

    private static ISource PartOf(ISource whole, Model model) => model.Output is { } at ? new OutputSource(whole, at) : whole;

    private static ModelSampler Of(IEngine engine, Model model, RunOptions options, bool checks) =>
        new(PartOf(engine, model), WorkerPaths)
        {
            Check = checks ? new WorkerCheck(engine, model.Table, options.Logger, options.Cancellation) : null,
            Table = model.Table,
        };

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

    private double[] NormalsOf(Scenario scenario, long seed) => scenario.Normals.Length == source.OuterDimension
        ? scenario.Normals
        : Streams.OuterNormals(new(seed, scenario.Id.Stage, scenario.Id.Level + 1), scenario.Id.Number, 1, source.OuterDimension);

    /// <summary>
    /// A worker that draws the scenarios would draw others for a second request, so one request brings every path, and the halves
    /// are averaged here.
    /// </summary>
    private double[][] HalvesOfSinglePaths(InnerRequest request, CancellationToken cancellation)
    {
        var paths = (int)request.Paths;
        var columns = Sampled(request with { Blocks = paths }, cancellation);
        static double[] MeanOf(double[][] some) => [.. some[0].Select((_, row) => some.Average(path => path[row]))];
        var outputs = columns.Chunk(paths).Take(source.Labels.OutputCount);
        return
        [
            .. outputs.SelectMany(output => new[] { MeanOf(output[..(paths / 2)]), MeanOf(output[(paths / 2)..]) }),
            .. columns[^source.Labels.Factors.Length..],
        ];
    }

    /// <summary>The blocks of the first output, then those of the second, and so on, and then the named factors.</summary>
    private double[][] Columns(InnerRequest request, CancellationToken cancellation)
    {
        if (!source.IsExternal || request.Paths % request.Blocks == 0) return Sampled(request, cancellation);
        if (source.OuterDimension == 0) return HalvesOfSinglePaths(request, cancellation);

        // A worker's blocks are equal, so it is asked for unequal halves one at a time.
        var first = request with { Blocks = 1, Paths = request.Paths / 2 };
        var second = first with { Paths = request.Paths - first.Paths, Stream = request.Stream with { Level = SpareLevel } };
        var (one, other, outputs) = (Sampled(first, cancellation), Sampled(second, cancellation), source.Labels.OutputCount);
        return [.. Enumerable.Range(0, outputs).SelectMany(output => new[] { one[output], other[output] }), .. one[outputs..]];
    }

    private double[][] Sampled(InnerRequest request, CancellationToken cancellation)
    {
        var (numbers, count) = (source.Sample(request, cancellation), request.Scenarios);
        return numbers.Length == count
            ? [numbers]
            : [.. Enumerable.Range(0, numbers.Length / count).Select(at => numbers[(at * count)..((at + 1) * count)])];
    }
}
