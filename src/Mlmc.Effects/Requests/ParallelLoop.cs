using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Mlmc.Requests;

/// <summary>Spreads numbered tasks over threads of their own, since a task may wait long for a worker process.</summary>
internal static class ParallelLoop
{
    /// <summary>Tasks are taken in order and finished, so the failure thrown is the first, whatever the threads.</summary>
    /// <param name="count">How many tasks.</param>
    /// <param name="threads">The most that run at once, this one included.</param>
    /// <param name="work">Takes a task's number, and the threads that it may use itself when tasks are few.</param>
    /// <param name="cancellation">Checked before each task.</param>
    public static void Run(long count, int threads, Action<long, int> work, CancellationToken cancellation)
    {
        var (taken, hands) = (-1L, (int)Math.Clamp(count, 1, threads));
        var failures = new ConcurrentQueue<(long Task, Exception Cause)>();
        Thread[] others = [.. Enumerable.Range(1, hands - 1).Select(_ => new Thread(Work) { IsBackground = true })];
        Array.ForEach(others, thread => thread.Start());
        Work();
        Array.ForEach(others, thread => thread.Join());
        if (!failures.IsEmpty) ExceptionDispatchInfo.Throw(failures.MinBy(failure => failure.Task).Cause);

        void Work()
        {
            while (failures.IsEmpty && Interlocked.Increment(ref taken) is var task && task < count)
            {
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(task, (threads + hands - 1) / hands);
                }
                catch (Exception cause)
                {
                    failures.Enqueue((task, cause));
                }
            }
        }
    }
}
