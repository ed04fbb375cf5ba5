using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Mlmc.Storage;

/// <summary>
/// Saves beside the work, and no more often than an interval. What is finished after a long silence is saved at once,
/// and what is superseded within the interval is never written.
/// </summary>
internal sealed class Saver : IDisposable
{
    private readonly Lock gate = new(), writing = new();
    private readonly OrderedDictionary<string, Action> pending = [];
    private readonly TimeSpan interval;
    private readonly Timer timer;
    private long lastSave = Stopwatch.GetTimestamp();
    private ExceptionDispatchInfo? failure;

    private Saver(TimeSpan interval) => (this.interval, timer) = (interval, new(_ => WritePending()));

    /// <summary>Saves what is pending when the work fails or is cancelled, and when it succeeds unless told not to.</summary>
    public static T Around<T>(TimeSpan interval, Func<Saver, T> work, bool saveSuccess = true)
    {
        using var saver = new Saver(interval);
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

    /// <summary>Replaces the write that is pending under the same key. Throws if an earlier one failed.</summary>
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
