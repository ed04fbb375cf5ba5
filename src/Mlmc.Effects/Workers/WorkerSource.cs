using Mlmc.Requests;

namespace Mlmc.Workers;

/// <summary>Samples from worker processes. The first failure or cancellation kills them all, and ends the source.</summary>
internal sealed class WorkerSource : ISource
{
    // Ctrl-C at a terminal reaches the workers too, and one may die of it before our own token is cancelled.
    private static readonly TimeSpan TimeForInterrupt = TimeSpan.FromMilliseconds(500);

    private readonly WorkerModel model;
    private readonly int threads;
    private readonly Func<StreamId, long, ulong> deriveBits;
    private readonly CancellationToken run;
    private readonly WorkerPool pool;
    private readonly CancellationTokenSource stopped = new();
    private Exception? firstFailure;

    private WorkerSource(WorkerModel model, int threads, Func<StreamId, long, ulong> deriveBits, CancellationToken run)
    {
        (this.model, this.threads, this.deriveBits, this.run) = (model, threads, deriveBits, run);
        pool = new(model, threads);
    }

    public string Name => pool.Greeting.Name;

    public string Fingerprint =>
        $"worker {string.Join(' ', model.Words.Select(word => $"{word.Length}:{word}"))}; {pool.Greeting}";

    public int OuterDimension => pool.Greeting.OuterDimension;

    public bool IsExternal => true;

    public long MaxPathsPerCall => pool.Greeting.MaxPaths;

    /// <summary>Starts one worker and reads its greeting. Up to <paramref name="threads"/> run once they are needed.</summary>
    public static ISource Open(
        WorkerModel model, int threads, Func<StreamId, long, ulong> deriveBits, CancellationToken cancellation)
    {
        var source = new WorkerSource(model, threads, deriveBits, cancellation);
        try
        {
            source.InLanes(1, token => source.pool.Lend(_ => { }, token), cancellation);
            return source;
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    public double[] Sample(InnerRequest request, CancellationToken cancellation)
    {
        var batches = WorkerRequest.Split(request, pool.Greeting, deriveBits);
        var means = new double[request.Blocks * request.Scenarios];
        var taken = -1;
        InLanes(Math.Min(batches.Length, Math.Min(request.Threads, threads)), TakeBatches, cancellation);
        return means;

        void TakeBatches(CancellationToken token)
        {
            while (Interlocked.Increment(ref taken) is var number && number < batches.Length)
                pool.Lend(worker => worker.Sample(batches[number], OuterDimension, means, token), token);
        }
    }

    public void Dispose()
    {
        pool.Dismiss(run);
        pool.Dispose();
        stopped.Dispose();
    }

    /// <summary>Does the work on this thread and on lanes − 1 others, and reports the first failure of any caller.</summary>
    private void InLanes(int lanes, Action<CancellationToken> work, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped.Token);
        Task[] others = [.. Enumerable.Range(0, Math.Max(0, lanes - 1)).Select(_ =>
            Task.Factory.StartNew(Lane, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        Lane();
        Task.WaitAll(others, CancellationToken.None);
        if (firstFailure is not { } failure)
            return;

        if (failure is OperationCanceledException
            || (cancellation.CanBeCanceled && cancellation.WaitHandle.WaitOne(TimeForInterrupt)))
        {
            throw new OperationCanceledException(cancellation);
        }

        throw new RunFailedException($"The worker '{model.Command}' failed. {failure.Message}", failure);

        void Lane()
        {
            try
            {
                work(either.Token);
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
