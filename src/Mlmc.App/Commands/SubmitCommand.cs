using System.CommandLine;
using Mlmc.Slurm;
using Mlmc.Storage;

namespace Mlmc.Commands;

/// <summary>mlmc submit.</summary>
internal static class SubmitCommand
{
    private static readonly Argument<string[]> Flags = new("FLAGS")
    {
        Description = "After --, flags for sbatch, such as --time=2:00:00 --cpus-per-task=16.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    public static Verb Verb => new(
        "submit",
        "Send a job's unfinished shards to Slurm, with the merge after them.",
        [JobFlags.Directory, Flags, .. WorkerFlags.Patience],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (job, flags) = (JobFlags.Open(arguments), arguments.Texts(Flags));
        _ = WorkerFlags.Apply(arguments, JobFlags.ModelOf(job));
        if (Submission.Objection(flags) is { } objection) throw new InvalidInputException(objection);

        // The queue is asked before the files, so that a task which ends in between is not sent again.
        var scripts = new Scripts(
            job.Home.Folder.Directory, Scripts.OwnLauncher(), Environment.GetEnvironmentVariable("DOTNET_ROOT"));
        var cluster = new Cluster(scripts.Folder, flags, terminal.Cancellation);
        var (limit, queued) = (cluster.ArrayLimit(), cluster.QueuedShards());
        var unfinished = job.UnfinishedShards();
        var waiting = queued.IntersectBy(unfinished, task => task.Shard).OrderBy(task => task.Shard).ToArray();
        var jobs = waiting.Select(task => task.Job).Distinct().ToList();
        void Say(string line)
        {
            terminal.Out.WriteLine(Reports.Quoted.ForTerminal(line));
            terminal.Out.Flush();
        }

        if (waiting.Length > 0) Say($"Shards {ShardRanges.Of(waiting.Select(task => task.Shard))} are in the queue already.");
        foreach (var array in Submission.Arrays(unfinished.Except(waiting.Select(task => task.Shard)), limit))
        {
            var id = cluster.Send(scripts.Shards(array.Offset, WorkerFlags.Typed(arguments)), $"--array={array.Indices}");
            jobs.Add(id);
            Say($"Shards {ShardRanges.Of(array.Shards)} are Slurm job {id}.");
        }

        var merge = cluster.Send(scripts.Merge(), Submission.After(jobs));
        Say($"The merge is Slurm job {merge}. It leaves {job.Home.Folder.PathOf(MergeCommand.ResultFile)}");
        Say($"The logs are in {scripts.Folder}");
    }
}
