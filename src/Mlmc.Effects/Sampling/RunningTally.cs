using Mlmc.Tallies;

namespace Mlmc.Sampling;

/// <summary>The tally of a shard or of the opening, as several threads add chunks to it.</summary>
internal sealed class RunningTally
{
    private readonly Lock gate = new();
    private readonly Tally.Builder sum = new();
    private ChunkProgress progress;

    /// <param name="name">What logs call it.</param>
    /// <param name="progress">Its chunks, and those that are already done.</param>
    /// <param name="done">Their tally.</param>
    public RunningTally(string name, ChunkProgress progress, Tally done)
    {
        (Name, this.progress, AtStart, ResumedInnerSamples) = (name, progress, progress, done.InnerSamples);
        sum.Add(done);
    }

    public string Name { get; }

    public ChunkProgress AtStart { get; }

    public long ResumedInnerSamples { get; }

    /// <summary>Called after each chunk, so that a store can save.</summary>
    public Action<RunningTally>? Changed { get; init; }

    public void Add(long chunk, Tally tally)
    {
        lock (gate)
        {
            sum.Add(tally);
            progress = progress.With(chunk);
        }

        Changed?.Invoke(this);
    }

    public (ChunkProgress Progress, Tally Tally) Snapshot()
    {
        lock (gate) return (progress, sum.ToTally());
    }
}
