using System.Globalization;
using Mlmc.Sampling;

namespace Mlmc.Storage;

/// <summary>Keeps a study's finished replications in a journal. A long replication is saved as a run until it finishes.</summary>
internal sealed class SavedStudy(JobDirectory job, Saver saver, TimeSpan interval)
{
    private const string JournalName = "replications";

    private readonly Journal journal = new(job.Folder, JournalName, saver.Tell);
    private readonly HashSet<long> started = [.. RunFiles(job.Folder).Select(file => file.Task)];
    private long resumed;

    public long ResumedInnerSamples => resumed;

    /// <summary>Returns a saved replication, or else runs it and saves it.</summary>
    /// <param name="task">The replication's number among those of all cases.</param>
    /// <param name="isFirst">Whether it is the first replication of its case.</param>
    /// <param name="seed">The replication's seed.</param>
    /// <param name="finish">Runs the replication, and saves its work in the given store.</param>
    public Replication Replicate(long task, bool isFirst, long seed, Func<IRunStore, Result> finish)
    {
        if (journal.Find(task)?.ReadReplication() is { } saved)
        {
            Interlocked.Add(ref resumed, saved.InnerSamples);
            return saved;
        }

        var prefix = string.Create(CultureInfo.InvariantCulture, $"run-{task}-");
        var own = job with { Folder = job.Folder with { Prefix = prefix, IsNew = !started.Contains(task) } };
        var result = Saver.Around(interval, saver.Tell, its => finish(new JobStore(own, seed, its)), saveSuccess: false);
        var replication = Replication.Of(result);
        Interlocked.Add(ref resumed, result.ResumedInnerSamples);
        journal.Add(task, to => to.Write(replication, isFirst));
        saver.SoonIfFree(JournalName, journal.Path, Save);
        return replication;
    }

    private static IEnumerable<(string Name, long Task)> RunFiles(Folder folder) =>
        from name in folder.Names("run-*-*")
        let task = long.TryParse(name.Split('-')[1], CultureInfo.InvariantCulture, out var number) ? number : -1
        select (name, task);

    private bool Save()
    {
        if (!journal.Save()) return false;
        foreach (var (name, _) in RunFiles(job.Folder).Where(file => journal.Find(file.Task) is not null))
            job.Folder.Discard(name);
        return true;
    }
}
