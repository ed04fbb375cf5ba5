using System.CommandLine;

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
        "For a cluster: send a job's unfinished shards to Slurm, with the merge after them.",
        [JobFlags.Directory, Flags, MaxJobs, MaxRunning, .. WorkerFlags.Patience],
        Run);

    /// <summary>An apphost and an installed tool start by themselves. Under <c>dotnet</c>, the assembly must be named.</summary>
    public static ImmutableArray<string> LauncherOf(string process, string assemblyFolder) =>
        Path.GetFileNameWithoutExtension(process) == "dotnet" ? [process, Path.Combine(assemblyFolder, "mlmc.dll")] : [process];

    private static void Run(Arguments arguments, Terminal terminal)
    {
        void Say(string line)
        {
            terminal.Out.WriteLine(SafeText.OfLine(line));
            terminal.Out.Flush();
        }

        var job = JobFlags.Open(arguments);
        var options = new SubmitOptions
        {
            MaxJobs = arguments.Count(MaxJobs),
            MaxRunning = arguments.Count(MaxRunning),
            Launcher = LauncherOf(Environment.ProcessPath!, AppContext.BaseDirectory),
            ShardFlags = WorkerFlags.Typed(arguments),
            Progress = Say,
            Notice = terminal.Tell,
            Cancellation = terminal.Cancellation,
        };
        arguments.Demand(options.Faults());
        _ = WorkerFlags.Apply(arguments, job.LoadModel());
        job.Submit(options with { SbatchFlags = arguments.Texts(Flags) });
    }
}
