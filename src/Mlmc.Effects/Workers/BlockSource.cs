using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Workers;

/// <summary>Samples from a <see cref="BlockModel"/>, with the requests and the seeds that a worker would get.</summary>
internal sealed class BlockSource(BlockModel model) : IEngine
{
    public string Name => model.Name;

    public string Subject => $"The model '{Name}'";

    public string Fingerprint => $"blocks; {model.Greeting}";

    public int OuterDimension => model.Greeting.OuterDimension;

    public ModelLabels Labels => model.Greeting.Labels;

    public bool IsExternal => true;

    public long MaxPathsPerCall => model.Greeting.MaxPaths;

    public double[] Sample(InnerRequest request, CancellationToken cancellation)
    {
        var parts = WorkerRequest.Split(request, model.Greeting, Streams.Derive);
        var means = new double[checked(Labels.OutputCount * request.Blocks * request.Scenarios)];
        ParallelLoop.Run(parts.Length, request.Threads, turn => Fill(parts[(int)turn.Number], means, cancellation), cancellation);
        return means;
    }

    public double[] Means(InnerRequest request, CancellationToken cancellation) =>
        Sample(request, cancellation).Chunk(request.Blocks * request.Scenarios)
            .Aggregate((sum, output) => [.. sum.Zip(output, (one, other) => one + other)]);

    public void Dispose()
    {
    }

    private void Fill(WorkerRequest part, double[] means, CancellationToken cancellation)
    {
        var (answer, blocks, outputs) = (Call(part, cancellation), part.Request.Blocks, Labels.OutputCount);
        int[] wanted = Labels.Outputs.IsEmpty ? [part.Rows, blocks] : [part.Rows, blocks, outputs];
        int[] shape = answer is null ? [] : [.. Enumerable.Range(0, answer.Rank).Select(answer.GetLength)];
        if (!shape.SequenceEqual(wanted))
        {
            throw new RunFailedException(
                $"{Subject} returned {(answer is null ? "null" : $"{string.Join(" x ", shape)} means")}, and must return " +
                $"{string.Join(" x ", wanted)}: a row for each scenario, and a column for each block.");
        }

        var flat = new double[answer!.Length];
        Buffer.BlockCopy(answer, 0, flat, 0, sizeof(double) * flat.Length);
        for (var at = 0; at < flat.Length; at++)
        {
            var (row, block, output) = (at / outputs / blocks, at / outputs % blocks, at % outputs);
            means[part.IndexOf(row, (output * blocks) + block)] = double.IsFinite(flat[at])
                ? flat[at]
                : throw new RunFailedException(FormattableString.Invariant(
                    $"{Subject} returned {flat[at]} for {part.DescribeRow(row)}. Every loss must be finite."));
        }
    }

    private Array? Call(WorkerRequest part, CancellationToken cancellation)
    {
        try
        {
            return model.Means(new(part, OuterDimension));
        }
        catch (Exception cause) when (cause is not OutOfMemoryException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new RunFailedException($"{Subject} threw {cause.GetType().Name} in {part.Description}: {cause.Message}", cause);
        }
    }
}
