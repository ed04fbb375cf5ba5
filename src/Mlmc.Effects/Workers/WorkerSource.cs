using Mlmc.Problem;
using Mlmc.Requests;
using Serilog;

namespace Mlmc.Workers;

/// <summary>
/// Samples from worker processes. The first failure or cancellation kills them all, and ends the source unless it recovers.
/// </summary>
internal sealed class WorkerSource : IEngine
{
    private const string FirstRequestAdvice =
        "If its generator can't take the 53 bits of \"seed\", as R's set.seed and numpy.random.seed can't, use \"seed32\". " +
        "It must ignore any field of a request that it doesn't know.";

    // Ctrl-C at a terminal reaches the workers too, and one may die of it before our own token is cancelled.
    private static readonly TimeSpan TimeForInterrupt = TimeSpan.FromMilliseconds(500);

    private readonly WorkerModel model;
    private readonly int threads;
    private readonly Func<StreamId, long, ulong> deriveBits;
    private readonly CancellationToken run;
    private readonly RequestIds ids = new();
    private WorkerPool pool;
    private CancellationTokenSource stopped = new();
    private Exception? firstFailure;
    private volatile bool hasReplied;

    private WorkerSource(
        WorkerModel model, int threads, Func<StreamId, long, ulong> deriveBits, ILogger? logger, CancellationToken run)
    {
        (this.model, this.threads, this.deriveBits, this.run) = (model, threads, deriveBits, run);
        pool = new(model, threads, logger);
    }

    public string Subject => $"The worker '{CommandWords.Shown(model.Command)}'";

    public string Name => pool.Greeting.Name;

    public string Fingerprint =>
        $"worker {string.Join(' ', model.Words.Select(word => $"{word.Length}:{word}"))}; {pool.Greeting}";

    public int OuterDimension => pool.Greeting.OuterDimension;

    /// <summary>A table names its factors itself.</summary>
    public ModelLabels Labels => model.Table is null ? pool.Greeting.Labels : pool.Greeting.Labels with { Factors = [] };

    public bool IsExternal => true;

    public long MaxPathsPerCall => pool.Greeting.MaxPaths;

    /// <summary>Starts one worker and reads its greeting. Up to <paramref name="threads"/> run once they are needed.</summary>
    public static WorkerSource Open(
        WorkerModel model, int threads, Func<StreamId, long, ulong> deriveBits, ILogger? logger, CancellationToken cancellation)
    {
        var source = new WorkerSource(model, threads, deriveBits, logger, cancellation);
        try
        {
            source.RunOrStopAll(1, 1, (_, token) => source.pool.Lend(_ => { }, token), cancellation);
            if (model.Table is { } table) source.pool.Greeting.DemandFactorsOf(table);
            return source;
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public double[] Sample(InnerRequest request, CancellationToken cancellation) =>
        Answer(request, cancellation)[(Labels.Outputs.IsEmpty ? 0 : request.Blocks * request.Scenarios)..];

    /// <summary>The means alone, as the worker wrote them.</summary>
    public double[] Means(InnerRequest request, CancellationToken cancellation) =>
        Answer(request, cancellation)[..(request.Blocks * request.Scenarios)];

    public void Restart() => pool.Renew(run);

    public void Recover()
    {
        pool.Dispose();
        stopped.Dispose();
        (pool, stopped, firstFailure) = (pool.Successor(), new(), null);
    }

    public void Dispose()
    {
        pool.Dismiss(run);
        pool.Dispose();
        stopped.Dispose();
    }

    /// <summary>The means, then any parts and factors.</summary>
    private double[] Answer(InnerRequest request, CancellationToken cancellation)
    {
        var parts = WorkerRequest.Split(request, pool.Greeting with { Labels = Labels }, deriveBits)
            .Select(part => part with { Id = ids.Take(part.Id) }).ToArray();
        var means = new double[checked(WorkerRequest.NumbersInRow(request, Labels) * request.Scenarios)];
        RunOrStopAll(
            parts.Length,
            Math.Min(request.Threads, threads),
            (part, token) => pool.Lend(worker => Ask(worker, parts[part], token), token),
            cancellation);
        return means;

        void Ask(Worker worker, WorkerRequest part, CancellationToken token)
        {
            worker.Sample(part, OuterDimension, means, hasReplied ? null : FirstRequestAdvice, token);
            hasReplied = true;
        }
    }

    /// <summary>
    /// A failure kills every worker at once, so that no caller waits for a reply. All report the first failure.
    /// </summary>
    private void RunOrStopAll(int count, int mostThreads, Action<int, CancellationToken> work, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped.Token);
        ParallelLoop.Run(count, mostThreads, Try, CancellationToken.None);
        if (firstFailure is not { } failure)
            return;

        if (failure is OperationCanceledException
            || (cancellation.CanBeCanceled && cancellation.WaitHandle.WaitOne(TimeForInterrupt)))
        {
            throw new OperationCanceledException(cancellation);
        }

        var advice = failure is not WorkerDiedException ? ""
            : model.Retries == 0 ? " If it dies only now and then, allow retries (--worker-retries)."
            : $" It died {model.Retries + 1} times in a row. If that is chance, allow more retries (--worker-retries).";
        throw new RunFailedException($"{Subject} failed. {failure.Message}{advice}", failure);

        void Try(Turn turn)
        {
            try
            {
                if (firstFailure is null)
                    work((int)turn.Number, either.Token);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref firstFailure, error, null);
                stopped.Cancel();
                pool.Kill();
            }
        }
    }
}
