namespace Mlmc.Storage;

/// <summary>How a job starts its worker. It stays text until then, so that any platform can merge another's job.</summary>
internal sealed record StoredWorker(string Command, long TimeoutTicks, string Directory, int Retries = 0)
{
    public TimeSpan Timeout => new(TimeoutTicks);

    public static StoredWorker? Of(Model model) =>
        model is WorkerModel worker ? new(worker.Command, worker.Timeout.Ticks, worker.Directory, worker.Retries) : null;

    public WorkerModel Model() => WorkerModel.Create(Command, Timeout, Directory).WithRetries(Retries);
}
