namespace Mlmc;

/// <summary>How to send a job to Slurm.</summary>
public sealed record SubmitOptions
{
    /// <summary>Flags for sbatch, such as "--time=2:00:00". With "--wait", the call returns once the merge has ended.</summary>
    public IReadOnlyList<string> SbatchFlags { get; init; } = [];

    /// <summary>
    /// The most jobs that you may have in the queue, of any kind. To stay within it, a task may run several shards.
    /// </summary>
    public int? MaxJobs { get; init; }

    /// <summary>The most tasks of this job that may run at once.</summary>
    public int? MaxRunning { get; init; }

    /// <summary>The words that start the mlmc command on a node. The default finds it on the PATH.</summary>
    public IReadOnlyList<string> Launcher { get; init; } = ["mlmc"];

    /// <summary>Further words for each <c>mlmc shard</c>, such as "--worker-retries" and "2".</summary>
    public IReadOnlyList<string> ShardFlags { get; init; } = [];

    /// <summary>Told, a line at a time, what was sent and where its result and logs will be.</summary>
    public Action<string>? Progress { get; init; }

    /// <summary>Told of a trouble that doesn't stop the submission.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Stops the submission. What has been sent stays in the queue.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>What a submission would refuse in the limits and the launcher.</summary>
    public IEnumerable<Fault> Faults() =>
    [
        .. Checks.Require(MaxJobs is not < 2, "max-jobs", MaxJobs ?? 0, "at least 2, for a task and the merge"),
        .. Checks.Require(MaxRunning is not < 1, "max-running", MaxRunning ?? 0, "at least 1"),
        .. Launcher.Count == 0 ? [new Fault("launcher", "", "is empty: give the path of mlmc")] : Array.Empty<Fault>(),
    ];
}
