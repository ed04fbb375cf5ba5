using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Mlmc.Requests;

/// <summary>One turn of a <see cref="ParallelLoop"/>.</summary>
/// <param name="Number">Counted from 0.</param>
/// <param name="Thread">Which of the loop's threads runs it, from 0. Turns on the same thread may share scratch memory.</param>
/// <param name="Threads">How many threads it may use itself, which is more than 1 when the turns are few.</param>
internal readonly record struct Turn(long Number, int Thread, int Threads);

/// <summary>The one parallel loop. It starts threads of its own, since a turn may wait long for a worker process.</summary>
internal static class ParallelLoop
{
    /// <summary>Turns start in order, and all that start finish, so the lowest-numbered failure is the one thrown.</summary>
    /// <param name="count">How many turns.</param>
    /// <param name="threads">The most that run at once, this one included.</param>
    /// <param name="work">Does one turn.</param>
    /// <param name="cancellation">Checked before each turn.</param>
    public static void Run(long count, int threads, Action<Turn> work, CancellationToken cancellation)
    {
        var (taken, used) = (-1L, (int)Math.Clamp(count, 1, threads));
        var failures = new ConcurrentQueue<(long Turn, Exception Cause)>();
        Thread[] others =
            [.. Enumerable.Range(1, used - 1).Select(thread => new Thread(() => Work(thread)) { IsBackground = true })];
        Array.ForEach(others, thread => thread.Start());
        Work(0);
        Array.ForEach(others, thread => thread.Join());
        if (!failures.IsEmpty) ExceptionDispatchInfo.Throw(failures.MinBy(failure => failure.Turn).Cause);

        void Work(int thread)
        {
            while (failures.IsEmpty && Interlocked.Increment(ref taken) is var number && number < count)
            {
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(new(number, thread, (threads + used - 1) / used));
                }
                catch (Exception cause)
                {
                    failures.Enqueue((number, cause));
                }
            }
        }
    }
}
