using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Mlmc.Storage;

/// <summary>
/// Saves in the background, at most once in an interval. A write is made at once if the last save was longer ago than that. A
/// write that a newer one replaces within the interval is never made.
/// </summary>
internal sealed class Saver : IDisposable
{
    private readonly Lock gate = new(), writing = new();
    private readonly OrderedDictionary<string, Action> pending = [];
    private readonly TimeSpan interval;
    private readonly Action<string> tell;
    private readonly HashSet<string> told = [];
    private readonly Timer timer;
    private long lastSave = Stopwatch.GetTimestamp();
    private ExceptionDispatchInfo? failure;

    private Saver(TimeSpan interval, Action<string> tell) =>
        (this.interval, this.tell, timer) = (interval, tell, new(_ => WritePending()));

    /// <summary>
    /// Runs some work with a saver. Pending writes are made when the work fails or is cancelled, and also when it succeeds,
    /// unless <paramref name="saveSuccess"/> is false.
    /// </summary>
    public static T Around<T>(TimeSpan interval, Action<string> tell, Func<Saver, T> work, bool saveSuccess = true)
    {
        using var saver = new Saver(interval, tell);
        var needed = true;
        try
        {
            var result = work(saver);
            needed = saveSuccess;
            return result;
        }
        finally
        {
            if (needed) saver.WritePending();
            saver.failure?.Throw();
        }
    }

    /// <summary>Queues a write, in place of any that is pending under the same key. Throws if an earlier write failed.</summary>
    public void Soon(string key, Action write)
    {
        lock (gate)
        {
            failure?.Throw();
            var wait = interval - Stopwatch.GetElapsedTime(lastSave);
            if (pending.Count == 0) timer.Change(wait > TimeSpan.Zero ? wait : TimeSpan.Zero, Timeout.InfiniteTimeSpan);
            pending[key] = write;
        }
    }

    /// <summary>
    /// Queues a checkpoint, whose write returns false if another program has its file open.
    /// The user is then told, and the run goes on.
    /// </summary>
    public void SoonIfFree(string key, string path, Func<bool> tryWrite) => Soon(key, () =>
    {
        if (tryWrite()) return;
        Tell($"Can't save a checkpoint as '{path}': another program may have it open. " +
            "The run goes on and tries again. Until that works, an interruption loses the newer work.");
    });

    /// <summary>Says something to the user, once.</summary>
    public void Tell(string message)
    {
        lock (gate)
        {
            if (!told.Add(message)) return;
        }

        tell(message);
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (writing) TakePending();
    }

    private Action[] TakePending()
    {
        lock (gate)
        {
            Action[] writes = [.. pending.Values];
            pending.Clear();
            lastSave = Stopwatch.GetTimestamp();
            return writes;
        }
    }

    private void WritePending()
    {
        lock (writing)
        {
            try
            {
                Array.ForEach(TakePending(), write => write());
            }
            catch (Exception cause)
            {
                lock (gate) failure ??= ExceptionDispatchInfo.Capture(cause);
            }
        }
    }
}
