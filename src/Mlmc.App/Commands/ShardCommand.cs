using System.CommandLine;
using System.Globalization;

namespace Mlmc.Commands;

/// <summary>mlmc shard.</summary>
internal static class ShardCommand
{
    private static readonly Argument<string> Number = new("I") { Description = "The shard's number, counted from 0." };

    public static Verb Verb => new(
        "shard",
        "For a cluster: run one shard of a prepared job. If the job has a worker, this runs its command.",
        [JobFlags.Directory, Number, .. WorkerFlags.Patience, RunFlags.Threads, JobFlags.SaveEvery, RunFlags.Verbose],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var options = JobFlags.ReadInterval(arguments, RunFlags.Read(arguments, terminal, new()));
        arguments.Demand();
        var (job, text) = (JobFlags.Open(arguments), arguments.Texts(Number)[0]);
        if (!int.TryParse(text, CultureInfo.InvariantCulture, out var shard))
        {
            throw new UsageException($"'{text}' is not a shard: it must be a whole number from 0 to {job.Shards - 1}.");
        }

        if (job.WorkerTrouble() is { } trouble) throw new FileNotFoundException(trouble);
        ProgressDisplay.Around(terminal, options, shown =>
        {
            job.RunShard(shard, WorkerFlags.Apply(arguments, job.LoadModel()), shown);
            return shard;
        });
        terminal.Tell($"Shard {shard} is finished.");
    }
}
