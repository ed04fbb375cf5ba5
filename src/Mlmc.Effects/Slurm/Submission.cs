using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Storage;

namespace Mlmc.Slurm;

/// <summary>One job array, with the shards that each of its tasks runs.</summary>
/// <param name="Offset">Task i runs shard offset + i. It is null where tasks run several, and are numbered from 0.</param>
/// <param name="Tasks">Each task's shards.</param>
internal sealed record JobArray(int? Offset, ImmutableArray<int[]> Tasks)
{
    public IEnumerable<int> Shards => Tasks.SelectMany(task => task);

    public string Indices => ShardRanges.Of(Tasks.Select((task, at) => task[0] - Offset ?? at));
}

/// <summary>Decides what to send, from what Slurm's commands print.</summary>
internal static partial class Submission
{
    /// <summary>Keeps the list of an array's indices within the length of one argument.</summary>
    private const int MostTasks = 10_000;

    /// <summary>The most tasks in an array, from <c>scontrol show config</c>. It is 0 where arrays are turned off.</summary>
    public static int ArrayLimit(string config) => LimitPattern().Matches(config)
        .Select(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))
        .DefaultIfEmpty(1001).Append(MostTasks).Min();

    /// <summary>Slurm limits an array's largest index, not only its length, so later shards count from an offset.</summary>
    /// <param name="shards">What to send.</param>
    /// <param name="limit">The most tasks in one array.</param>
    /// <param name="room">The most tasks in all. If there are more shards, each task runs several.</param>
    public static IEnumerable<JobArray> Arrays(IReadOnlyCollection<int> shards, int limit, int room = int.MaxValue) =>
        shards.Count <= Math.Max(room, 0)
            ? shards.Order().GroupBy(shard => shard / limit * limit).Select(group => new JobArray(group.Key, [.. group.Chunk(1)]))
            : shards.Order().Chunk((shards.Count + room - 1) / room).Chunk(limit).Select(tasks => new JobArray(null, [.. tasks]));

    /// <summary>
    /// A dependency on some jobs, however they end.
    /// With afterok, the merge of a failed array would wait for ever, and say nothing.
    /// </summary>
    /// <param name="jobs">What to wait for.</param>
    /// <param name="also">The user's own dependency, which a second flag would replace.</param>
    public static string? After(IReadOnlyList<string> jobs, string? also = null) =>
        jobs.Count == 0 ? null : $"afterany:{string.Join(':', jobs)}{(also is null ? "" : $",{also}")}";

    /// <summary>
    /// The job's id in what <c>sbatch --parsable</c> prints. That may add the cluster's name, and a site's wrapper may add lines.
    /// </summary>
    public static string? JobId(string printed) => printed.Split('\n').Select(line => line.Split(';')[0].Trim())
        .LastOrDefault(id => id.Length > 0 && id.All(char.IsAsciiDigit));

    [GeneratedRegex(@"\b(?:MaxArraySize|max_array_tasks)\s*=\s*([0-9]{1,9})")]
    private static partial Regex LimitPattern();
}
