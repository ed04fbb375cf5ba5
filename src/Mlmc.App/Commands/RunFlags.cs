using System.CommandLine;
using System.Globalization;
using Serilog;
using Serilog.Events;

namespace Mlmc.Commands;

/// <summary>How to run: the seed, the threads and the log.</summary>
internal static class RunFlags
{
    public static readonly Option Seed =
        Flag.Single("--seed", "S", "The random seed. The same seed gives the same result. By default a fresh one is drawn.");
    public static readonly Option Threads =
        Flag.Single("--threads", "N", "The number of threads or worker processes. It never changes the result.");
    public static readonly Option<bool> Verbose =
        Flag.Switch("--verbose", "Log each step to standard error, and show a result's plan.");

    public static Option[] All => [Seed, Threads, Verbose];

    /// <summary>Adds the threads, the logger and the terminal's Ctrl-C to some options.</summary>
    public static RunOptions Read(Arguments arguments, Terminal terminal, RunOptions options) => options with
    {
        Threads = arguments.Count(Threads) ?? options.Threads,
        Logger = arguments.IsOn(Verbose) ? StandardErrorLogger() : null,
        Cancellation = terminal.Cancellation,
    };

    /// <summary>
    /// The command as typed, with what was left to chance or to a clock filled in. There is none where the parent process was the
    /// worker, as no command can bring that back.
    /// </summary>
    public static string[] Repeating(Arguments arguments, Subject subject, long seed, double tau) =>
        subject.Parent is null ? Repeating(arguments.Words, seed, tau) : [];

    public static string[] Repeating(IReadOnlyList<string> typed, long seed, double tau)
    {
        var measured = tau.ToString(CultureInfo.InvariantCulture);
        var words = WorkerFlags.WithoutArguments(typed).Select((word, at) =>
            word == "--tau=auto" ? $"--tau={measured}" : word == "auto" && typed[at - 1] == "--tau" ? measured : word);
        string[] seeding = typed.Any(word => FlagSyntax.NameOf(word) == Seed.Name)
            ? []
            : [Seed.Name, seed.ToString(CultureInfo.InvariantCulture)];
        return ["mlmc", .. words, .. seeding];
    }

    private static Serilog.Core.Logger StandardErrorLogger() => new LoggerConfiguration().MinimumLevel.Debug()
        .WriteTo.Console(standardErrorFromLevel: LogEventLevel.Verbose, formatProvider: CultureInfo.InvariantCulture)
        .CreateLogger();
}
