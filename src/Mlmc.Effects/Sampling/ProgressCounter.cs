namespace Mlmc.Sampling;

/// <summary>Counts one stage's finished work from many threads, and reports it in order.</summary>
internal sealed class ProgressCounter(IProgress<RunProgress>? progress, RunStage stage, long? total = null)
{
    private readonly Lock gate = new();
    private long done;

    public void Add(long amount)
    {
        if (progress is null) return;
        lock (gate) progress.Report(new(stage, done += amount, total));
    }
}
