using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>The user's worker, with its timeout and its retries.</summary>
internal static class WorkerFlags
{
    public static readonly Option Command = Flag.Single(
        "--worker", "COMMAND", "Use your own program as the model. It reads scenarios and writes losses, as lines of JSON.");

    public static readonly Option Against =
        Flag.Repeated("--against-worker", "COMMAND", "Compare with this other version of your worker. Can be repeated.");

    private const double LongestTimeout = 1e6;

    private static readonly Option Timeout =
        Flag.Single("--worker-timeout", "SECONDS", "How long to wait for each reply of a worker. The default is 600.");
    private static readonly Option Retries =
        Flag.Single("--worker-retries", "N", "How often to repeat a request whose worker died. The default is 0.");

    /// <summary>The timeout and the retries change no result, so a job's shards may have their own.</summary>
    public static Option[] Patience => [Timeout, Retries];

    public static Option[] All => [Command, .. Patience];

    /// <summary>A model with the flags' timeout and retries, or else its own. Throws if anything so far is wrong.</summary>
    public static Model Apply(Arguments arguments, Model model)
    {
        if (model is not WorkerModel worker)
        {
            RefusePatience(arguments, "applies only to a job with a worker");
            arguments.Demand();
            return model;
        }

        var (seconds, retries) = (arguments.Number(Timeout), arguments.Count(Retries));
        if (seconds is not (null or (> 0 and <= LongestTimeout)))
            arguments.Complain(Timeout, arguments.Text(Timeout)!, "is not allowed: it must be above 0 and at most 1e6 seconds");
        arguments.Demand();
        var timeout = seconds is { } limit ? TimeSpan.FromSeconds(limit) : worker.Timeout;
        return WorkerModel.Create(worker.Command, timeout, worker.Directory).WithRetries(retries ?? worker.Retries);
    }

    public static void RefusePatience(Arguments arguments, string complaint)
    {
        foreach (var flag in Patience.Where(arguments.Has)) arguments.Complain(flag, arguments.Text(flag)!, complaint);
    }

    /// <summary>A command line that can be shown to others: a worker's arguments may hold secrets.</summary>
    public static IEnumerable<string> WithoutArguments(IReadOnlyList<string> words) => words.Select((word, at) =>
        at > 0 && TakesCommand(words[at - 1].TrimEnd('=', ':')) ? SafeText.OfCommand(word)
        : FlagSyntax.NameOf(word) is var name && TakesCommand(name) && word.Length > name.Length + 1
            ? $"{name}={SafeText.OfCommand(word[(name.Length + 1)..])}"
        : word);

    public static bool TakesCommand(string flag) => flag == Command.Name || flag == Against.Name;

    /// <summary>The timeout and retry flags as they were typed, to pass on to a shard.</summary>
    public static ImmutableArray<string> Typed(Arguments arguments) =>
        [.. Patience.Where(arguments.Has).SelectMany(flag => new[] { flag.Name, arguments.Text(flag)! })];
}
