using Mlmc.Reports;
using Mlmc.Slurm;

namespace Mlmc;

/// <summary>Runs a job on a Slurm cluster.</summary>
public static class SlurmJobs
{
    /// <summary>
    /// Sends the shards that are neither finished nor queued, and a merge that leaves result.json in the job's directory. It is
    /// safe to call again. The nodes run the mlmc command, so the job's model must be a worker or a built-in one.
    /// </summary>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the model is a C# program's own.</exception>
    /// <exception cref="RunFailedException">Slurm is missing, refused a job, or has no room for one.</exception>
    public static void Submit(this Job job, SubmitOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(job);
        options ??= new();
        Checks.Demand([.. options.Faults()]);

        // A model that can't be loaded would fail on every node.
        _ = job.LoadModel();
        var flags = SbatchFlags.Read(options.SbatchFlags, Environment.GetEnvironmentVariable);
        if (options.MaxRunning is not null && flags.Dependency?.Contains('?') == true)
        {
            throw new InvalidInputException(
                "--max-running adds a dependency of its own, which Slurm can't join to one with '?'. Give only one of the two.");
        }

        job.Tidy(options.Notice);

        // The nodes may see a directory that this machine doesn't.
        if (job.WorkerTrouble() is { } trouble) options.Notice?.Invoke(trouble);
        var scripts = new Scripts(job.Directory, [.. options.Launcher], Environment.GetEnvironmentVariable("DOTNET_ROOT"));
        var submitter = new Submitter(job, scripts, flags, options.Progress ?? (_ => { }), options.Cancellation)
        {
            MaxJobs = options.MaxJobs,
            MaxRunning = options.MaxRunning,
            ShardFlags = [.. options.ShardFlags],
        };
        submitter.Submit(job.Home.Folder.PathOf(ReportFolder.ResultName));
    }
}
