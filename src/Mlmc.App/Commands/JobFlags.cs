using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>Where work is kept, and how often.</summary>
internal static class JobFlags
{
    public static readonly Option Job =
        Flag.Single(
            "--job", "DIR", "Save the work in DIR. The same command resumes it, and one with a smaller error refines it.");
    public static readonly Option Shards = Flag.Single("--shards", "N", "How many shards to cut the work into. Required.");
    public static readonly Option SaveEvery =
        Flag.Single("--save-every", "SECONDS", "How often a job's work is saved. The default is 4.");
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

    /// <summary>The command that repeats a job, if a command prepared it.</summary>
    public static string[] Repeating(Job job) =>
        job.Command.IsEmpty ? [] : RunFlags.Repeating(job.Command, job.Seed, job.Plan.Tau);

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
