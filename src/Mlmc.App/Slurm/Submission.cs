using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Storage;

namespace Mlmc.Slurm;

/// <summary>One job array. Its task i runs shard offset + i.</summary>
internal sealed record JobArray(int Offset, ImmutableArray<int> Shards)
{
    public string Indices => ShardRanges.Of(Shards.Select(shard => shard - Offset));
}

/// <summary>Decides what to send, from what Slurm's commands print.</summary>
internal static partial class Submission
{
    /// <summary>Keeps the list of an array's indices within the length of one argument.</summary>
    private const int MostTasks = 10_000;

    /// <summary>Why some flags can't go to sbatch, or null if they can.</summary>
    public static string? Objection(IReadOnlyList<string> flags) =>
        flags is [var first, ..] && !first.StartsWith('-') ? $"'{first}' is not a flag of sbatch."
        : flags.FirstOrDefault(flag => flag is ['-', 'a', ..] || flag.Split('=')[0] is "--array" or "--wrap") is { } own
            ? $"'{own}' can't be passed to sbatch: 'submit' sets the array and the script itself."
            : null;

    /// <summary>The most tasks in an array, from <c>scontrol show config</c>. It is 0 where arrays are turned off.</summary>
    public static int ArrayLimit(string config) => LimitPattern().Matches(config)
        .Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))
        .DefaultIfEmpty(1001).Append(MostTasks).Min();

    /// <summary>Slurm limits an array's largest index, not only its length, so later shards count from an offset.</summary>
    public static IEnumerable<JobArray> Arrays(IEnumerable<int> shards, int limit) =>
        shards.Order().GroupBy(shard => shard / limit * limit).Select(group => new JobArray(group.Key, [.. group]));

    /// <summary>After any end: with afterok, the merge of a failed array would wait for ever, and say nothing.</summary>
    public static string[] After(IReadOnlyList<string> jobs) =>
        jobs.Count == 0 ? [] : [$"--dependency=afterany:{string.Join(':', jobs)}"];

    /// <summary>The tasks that run a folder's scripts, from lines of job, index and script.</summary>
    public static IEnumerable<(string Job, int Shard)> Queued(string queue, string folder) =>
        from line in queue.Split('\n')
        let fields = line.Split(' ', 3)
        where fields.Length == 3 && Path.GetDirectoryName(fields[2]) == folder
        let offset = Scripts.OffsetOf(Path.GetFileName(fields[2]))
        where offset is not null && fields[1].All(char.IsAsciiDigit)
        select (fields[0], offset.Value + int.Parse(fields[1], CultureInfo.InvariantCulture));

    /// <summary>From <c>sbatch --parsable</c>, which may add the cluster's name, and a site's wrapper lines of its own.</summary>
    public static string? JobId(string printed) => printed.Split('\n').Select(line => line.Split(';')[0].Trim())
        .LastOrDefault(id => id.Length > 0 && id.All(char.IsAsciiDigit));

    [GeneratedRegex(@"\b(?:MaxArraySize|max_array_tasks)\s*=\s*([0-9]{1,9})")]
    private static partial Regex LimitPattern();
}
