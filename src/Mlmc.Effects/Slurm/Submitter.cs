using Mlmc.Storage;

namespace Mlmc.Slurm;

/// <summary>Sends what a job still needs and the queue doesn't have: its shards, and one merge after them.</summary>
internal sealed class Submitter(Job job, Scripts scripts, SbatchFlags flags, Action<string> say, CancellationToken cancellation)
{
    private readonly Cluster cluster = new(scripts.Folder, flags, say, cancellation);

    /// <summary>The most jobs that the user may have in the queue, whatever they are for.</summary>
    public int? MaxJobs { get; init; }

    /// <summary>The most tasks of this job that may run at once.</summary>
    public int? MaxRunning { get; init; }

    public ImmutableArray<string> ShardFlags { get; init; } = [];

    /// <param name="result">The file that the merge leaves.</param>
    public void Submit(string result)
    {
        // The queue is asked before the files, so that a task which ends in between is not sent again.
        var (limit, queue) = (cluster.ArrayLimit(), cluster.Queue());
        var unfinished = job.UnfinishedShards();
        if (unfinished.IsEmpty && job.Home.IsOlderThan(result))
        {
            say($"The job is finished. Its result is {result}");
            return;
        }

        var waiting = queue.Shards.IntersectBy(unfinished, task => task.Shard).OrderBy(task => task.Shard).ToArray();
        var (jobs, unsent) = (waiting.Select(task => task.Job).Distinct().ToList(), unfinished.ToHashSet());
        unsent.ExceptWith(waiting.Select(task => task.Shard));

        // A queued merge doesn't wait for shards that are sent after it, and one that has started misses any unfinished shard.
        // A merge is also sent anew to wait for it, since sbatch waits only for what it sends.
        var needsMerge = unsent.Count > 0 || flags.Waits;
        string[] stale = [.. queue.Merges.Where(one => one.IsPending && needsMerge).Select(one => one.Job)];
        var merge = queue.Merges.LastOrDefault(one => !needsMerge && (one.IsPending || unfinished.IsEmpty)).Job;
        var room = MaxJobs - (queue.Jobs - stale.Length) - 1 ?? int.MaxValue;
        if (merge is null && room < Math.Min(unsent.Count, 1))
        {
            throw new RunFailedException(
                $"You have {queue.Jobs} jobs in the queue, so --max-jobs {MaxJobs} leaves no room. Submit again when some end.");
        }

        if (waiting.Length > 0) DescribeQueued(waiting.Select(task => task.Shard), jobs);
        foreach (var old in stale)
        {
            cluster.Cancel(old);
            say($"The earlier merge, {Named(old)}, is cancelled.");
        }

        foreach (var array in Submission.Arrays(unsent, limit, room)) jobs.Add(Send(array, jobs));
        if (flags.Waits) say("Waiting for the merge. If this is interrupted, the jobs stay in the queue.");
        merge ??= flags.Waits
            ? cluster.SendAndWait(scripts.Merge(), Submission.After(jobs))
            : cluster.Send(scripts.Merge(), null, Submission.After(jobs));
        say($"The merge is {Named(merge)}. It leaves {result}");
        say($"The logs are in {scripts.Folder}");
    }

    private void DescribeQueued(IEnumerable<int> shards, List<string> jobs)
    {
        string Cancelling(IEnumerable<string> ids) =>
            $"give 'scancel {(flags.Cluster is { } name ? $"-M {name} " : "")}{string.Join(' ', ids)}', and submit again.";
        if (cluster.Stranded(jobs).Distinct().ToArray() is [_, ..] stranded)
            throw new RunFailedException($"Some shards can never start, as a dependency has failed: {Cancelling(stranded)}");
        say($"Shards {ShardRanges.Of(shards)} are in the queue already.");
        if (!flags.Words.IsEmpty || !ShardFlags.IsEmpty || (MaxJobs ?? MaxRunning) is not null)
            say($"They keep the flags that they were sent with. To change those, {Cancelling(jobs)}");
    }

    /// <summary>Slurm throttles each array by itself, so under a throttle each waits for those before it.</summary>
    private string Send(JobArray array, IReadOnlyList<string> earlier)
    {
        var script = scripts.For(array, ShardFlags);
        var id = MaxRunning is null
            ? cluster.Send(script, array.Indices, null)
            : cluster.Send(script, $"{array.Indices}%{MaxRunning}", Submission.After(earlier, flags.Dependency));
        var packing = array.Tasks[0].Length is > 1 and var most ? $" A task runs up to {most} of them, within one --time." : "";
        say($"Shards {ShardRanges.Of(array.Shards)} are {Named(id)}.{packing}");
        return id;
    }

    private string Named(string id) => flags.Cluster is { } name ? $"Slurm job {id} on {name}" : $"Slurm job {id}";
}
