using System.CommandLine;
using Mlmc.Slurm;

namespace Mlmc.Commands;

/// <summary>mlmc submit.</summary>
internal static class SubmitCommand
{
    private static readonly Argument<string[]> Flags = new("FLAGS")
    {
        Description = "After --, flags for sbatch, such as --time=2:00:00 --cpus-per-task=16.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option MaxJobs =
        Flag.Single("--max-jobs", "N", "The most jobs that you may have in the queue. To fit, a task runs several shards.");
    private static readonly Option MaxRunning = Flag.Single("--max-running", "N", "The most tasks that may run at once.");

    public static Verb Verb => new(
        "submit",
        "Send a job's unfinished shards to Slurm, with the merge after them.",
        [JobFlags.Directory, Flags, MaxJobs, MaxRunning, .. WorkerFlags.Patience],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (job, maxJobs, maxRunning) = (JobFlags.Open(arguments), arguments.Count(MaxJobs), arguments.Count(MaxRunning));
        arguments.Demand(
        [
            .. Checks.Require(maxJobs is not < 2, "max-jobs", maxJobs ?? 0, "at least 2, for a task and the merge"),
            .. Checks.Require(maxRunning is not < 1, "max-running", maxRunning ?? 0, "at least 1"),
        ]);
        _ = WorkerFlags.Apply(arguments, JobFlags.ModelOf(job));
        var flags = SbatchFlags.Read(arguments.Texts(Flags), Environment.GetEnvironmentVariable);
        if (maxRunning is not null && flags.Dependency?.Contains('?') == true)
        {
            throw new InvalidInputException(
                "--max-running adds a dependency of its own, which Slurm can't join to one with '?'. Give only one of the two.");
        }

        job.Home.Telling(terminal.Tell).Tidy();

        // The nodes may see a directory that this machine doesn't.
        if (JobFlags.WorkerTrouble(job) is { } trouble) terminal.Tell(trouble);
        var scripts = new Scripts(
            job.Home.Folder.Directory, Scripts.OwnLauncher(), Environment.GetEnvironmentVariable("DOTNET_ROOT"));
        void Say(string line)
        {
            terminal.Out.WriteLine(Reports.Quoted.ForTerminal(line));
            terminal.Out.Flush();
        }

        var submitter = new Submitter(job, scripts, flags, Say, terminal.Cancellation)
        {
            MaxJobs = maxJobs,
            MaxRunning = maxRunning,
            ShardFlags = WorkerFlags.Typed(arguments),
        };
        submitter.Submit(job.Home.Folder.PathOf(MergeCommand.ResultFile));
    }
}
