using Mlmc.Requests;
using Serilog;

namespace Mlmc.Workers;

/// <summary>Lends out workers, starts them as they are needed, and ends them all.</summary>
internal sealed class WorkerPool(WorkerModel model, int size, ILogger? logger) : IDisposable
{
    private static readonly TimeSpan TimeToExit = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim vacancies = new(size);
    private readonly Lock gate = new();
    private readonly List<Worker> started = [];
    private readonly Stack<Worker> idle = [];
    private Greeting? firstGreeting;
    private bool killed;

    /// <summary>The greeting, which every worker must share. It is known once a worker has been lent.</summary>
    public Greeting Greeting => firstGreeting!;

    /// <summary>
    /// Lends a worker that has greeted, waiting if all are busy. A worker that fails isn't lent again. If it died, the work is
    /// done again by a new one, as often as the model allows.
    /// </summary>
    public void Lend(Action<Worker> work, CancellationToken cancellation)
    {
        vacancies.Wait(cancellation);
        for (var retries = 0; ; retries++)
        {
            var (worker, isNew) = Take(mustBeNew: retries > 0);
            try
            {
                if (isNew)
                    CheckAlike(worker.ReadGreeting(cancellation));
                work(worker);
                lock (gate)
                    idle.Push(worker);
                vacancies.Release();
                return;
            }
            catch (WorkerDiedException death) when (retries < model.Retries)
            {
                cancellation.ThrowIfCancellationRequested();
                Remove(worker);
                logger?.Warning("A worker died, and is started again. {Cause}", death.Message);
            }
        }
    }

    /// <summary>Ends the workers, none of which may be busy, so that the next request goes to a new process.</summary>
    public void Renew(CancellationToken cancellation)
    {
        Dismiss(cancellation);
        lock (gate)
        {
            while (idle.TryPop(out var worker))
                Remove(worker);
        }
    }

    /// <summary>Closes the workers' inputs, and gives them a moment to end by themselves.</summary>
    public void Dismiss(CancellationToken cancellation)
    {
        lock (gate)
        {
            if (killed)
                return;
            started.ForEach(worker => worker.CloseInput());
            SpinWait.SpinUntil(
                () => cancellation.IsCancellationRequested || started.TrueForAll(worker => worker.HasExited), TimeToExit);
        }
    }

    /// <summary>A new pool, whose workers must greet as this one's did.</summary>
    public WorkerPool Successor() => new(model, size, logger) { firstGreeting = firstGreeting };

    public void Kill()
    {
        lock (gate)
        {
            if (killed)
                return;
            killed = true;

            // Each kill walks the system's whole table of processes.
            ParallelLoop.Run(started.Count, Environment.ProcessorCount, turn => started[(int)turn.Number].Kill(), default);
            ProcessTree.KillOrphans(started.SelectMany(worker => worker.Pipes).ToHashSet());
        }
    }

    public void Dispose()
    {
        Kill();
        started.ForEach(worker => worker.Dispose());
        vacancies.Dispose();
    }

    private void Remove(Worker worker)
    {
        lock (gate)
        {
            started.Remove(worker);
            worker.Kill();
            ProcessTree.KillOrphans(worker.Pipes.ToHashSet());
            worker.Dispose();
        }
    }

    /// <summary>A retry needs a new worker, as whatever killed one may have killed the idle ones too.</summary>
    private (Worker Worker, bool IsNew) Take(bool mustBeNew)
    {
        lock (gate)
        {
            if (killed)
                throw new OperationCanceledException();
            if (!mustBeNew && idle.TryPop(out var worker))
                return (worker, false);
            started.Add(new(model));
            return (started[^1], true);
        }
    }

    private void CheckAlike(Greeting greeting)
    {
        if (greeting == (firstGreeting ??= greeting)) return;
        var difference = greeting.Labels == firstGreeting.Labels ? $"differs ({greeting})" : "names other outputs or factors";
        throw Mismatch.Of($"every worker to greet as the first did ({firstGreeting})", $"one {difference}");
    }
}
