using System.Collections.Concurrent;

namespace Mlmc.Workers;

/// <summary>
/// Does a pipe's blocking calls in order on a thread of its own, so that a caller can give up on them. Asynchronous calls
/// would need the thread pool, which the waiting callers may have filled.
/// </summary>
internal sealed class PipeThread : IDisposable
{
    private readonly BlockingCollection<Action> calls = [];

    public PipeThread(Stream pipe) => new Thread(() => Serve(pipe)) { IsBackground = true, Name = "Worker pipe" }.Start();

    public Task<T> Run<T>(Func<T> call)
    {
        var outcome = new TaskCompletionSource<T>();
        calls.Add(() =>
        {
            try
            {
                outcome.SetResult(call());
            }
            catch (Exception error)
            {
                outcome.SetException(error);
            }
        });
        return outcome.Task;
    }

    /// <summary>Closes the pipe once the last call has returned, and doesn't wait for that.</summary>
    public void Dispose() => calls.CompleteAdding();

    private void Serve(Stream pipe)
    {
        foreach (var call in calls.GetConsumingEnumerable())
            call();
        try
        {
            pipe.Dispose();
        }
        catch (IOException)
        {
            // Closing flushes, and the other end may be gone.
        }
    }
}
