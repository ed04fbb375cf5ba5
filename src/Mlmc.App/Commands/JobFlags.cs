using System.CommandLine;
using Mlmc.Workers;

namespace Mlmc.Commands;

/// <summary>Where work is kept, and how often.</summary>
internal static class JobFlags
{
    public static readonly Option Job = Flag.Single("--job", "DIR", "Keep the work in DIR. The same command resumes it.");
    public static readonly Option Shards = Flag.Single("--shards", "N", "How many shares to cut the work into.");
    public static readonly Option SaveEvery =
        Flag.Single("--save-every", "SECONDS", "How often a job is saved. The default is 4.");
    public static readonly Argument<string> Directory = new("DIR") { Description = "The directory of a prepared job." };

    private const double LongestInterval = 86_400;

    public static Option[] All => [Job, SaveEvery];

    /// <summary>Adds the job to some options.</summary>
    public static RunOptions Read(Arguments arguments, RunOptions options)
    {
        if (!arguments.Has(Job) && arguments.Text(SaveEvery) is { } unused)
        {
            arguments.Complain(SaveEvery, unused, "applies only with --job");
        }

        return ReadInterval(arguments, options) with { Job = arguments.Text(Job), Command = AsRun(arguments.Words) };
    }

    public static RunOptions ReadInterval(Arguments arguments, RunOptions options)
    {
        if (arguments.Number(SaveEvery) is not { } seconds) return options;
        if (seconds is >= 0 and <= LongestInterval) return options with { SaveInterval = TimeSpan.FromSeconds(seconds) };
        arguments.Complain(SaveEvery, arguments.Text(SaveEvery)!, "is not allowed: it must be from 0 to 86400 seconds");
        return options;
    }

    public static Job Open(Arguments arguments) => Mlmc.Job.Open(arguments.Texts(Directory)[0]);

    /// <summary>The job's model, if it is a built-in one.</summary>
    public static BuiltInModel? BuiltInOf(Job job) =>
        job.Home.Manifest is { Parameters.Count: > 0 } made ? BuiltInModel.Create(made.Model, made.Parameters) : null;

    public static Model ModelOf(Job job) =>
        (Model?)job.Home.Manifest.Worker?.Model() ?? BuiltInOf(job)?.Model ?? throw new InvalidInputException(
            $"The model '{job.Home.Manifest.Model}' belongs to the C# program that prepared this job: " +
            "run its shards from there.");

    /// <summary>Why the job's worker can't start from here as it did in 'prepare', if that is known.</summary>
    public static string? WorkerTrouble(Job job)
    {
        const string Advice = "If it has moved, give the same 'mlmc prepare' again from its new place, which keeps all the work.";
        if (job.Home.Manifest.Worker is not { } worker) return null;
        if (!System.IO.Directory.Exists(worker.Directory))
            return $"The job's worker starts in '{worker.Directory}', and there is no such directory. {Advice}";

        // As a last resort, .NET would start a program of that name from the directory that we are in.
        var program = CommandWords.Split(worker.Command, OperatingSystem.IsWindows())[0];
        return ProgramSearch.OfProcess().Find(program, worker.Directory) == program && !Path.IsPathRooted(program)
            && (File.Exists(program) || File.Exists($"{program}.exe"))
                ? $"The job's worker '{program}' is neither in '{worker.Directory}' nor on the PATH. {Advice}"
                : null;
    }

    /// <summary>The command that gives the same result with no job.</summary>
    private static ImmutableArray<string> AsRun(IReadOnlyList<string> words)
    {
        string[] flags = [Job.Name, Shards.Name, SaveEvery.Name];
        return
        [
            words[0] == "prepare" ? "run" : words[0],
            .. words.Skip(1).Where((word, before) => !flags.Contains(FlagSyntax.NameOf(word)) && !flags.Contains(words[before])),
        ];
    }
}
