using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Reports;
using Mlmc.Storage;
using static System.FormattableString;

namespace Mlmc.Slurm;

/// <summary>A batch script: the name of its file, its text, and the pattern of its log's path.</summary>
internal sealed record Script(string Name, string Text, string Log);

/// <summary>A job's batch scripts. They have no #SBATCH lines, where a path can't be quoted, and never name a worker.</summary>
/// <param name="Job">The absolute path of the job's directory.</param>
/// <param name="Launcher">The words that start mlmc.</param>
/// <param name="DotnetRoot">
/// Where .NET is, if only the environment says so. A site may not pass the environment to its nodes.
/// </param>
internal sealed partial record Scripts(string Job, ImmutableArray<string> Launcher, string? DotnetRoot)
{
    public const string MergeName = "merge.sh";

    private const string ShardLog = "shard-%A_%a.log";

    public string Folder => Path.Combine(Job, "slurm");

    /// <summary>Which shards each task of a queued script runs. A script that isn't for shards, or is gone, has none.</summary>
    public static Func<int, IEnumerable<int>> ShardsOfTasks(string path)
    {
        static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);
        if (ShardsName().Match(Path.GetFileName(path)) is { Success: true } name)
            return task => [Number(name.Groups[1].Value) + task];
        var listed = TaskLine().Matches(File.Exists(path) ? File.ReadAllText(path) : "")
            .ToLookup(line => Number(line.Groups[1].Value), line => line.Groups[2].Captures);
        return task => listed[task].SelectMany(shards => shards).Select(shard => Number(shard.Value));
    }

    public Script For(JobArray array, IEnumerable<string> flags) =>
        array.Offset is { } offset ? Shards(offset, flags) : Several(array.Tasks, flags);

    /// <summary>The name holds the offset, so the queue shows which shard a task is. With exec, a signal reaches mlmc.</summary>
    public Script Shards(int offset, params IEnumerable<string> flags) => Running(
        Invariant($"shards-{offset}.sh"), ShardLog, $"exec {Shard(Invariant($"$(({offset} + SLURM_ARRAY_TASK_ID))"), flags)}");

    public Script Merge() =>
        Running(MergeName, "merge-%j.log", $"exec {Quoted.ForShell(Launcher)} merge {Quoted.ForShell(Job)} --save");

    [GeneratedRegex(@"^shards-([0-9]{1,9})\.sh$")]
    private static partial Regex ShardsName();

    [GeneratedRegex(@"^([0-9]{1,9})\) set --(?: ([0-9]{1,9}))+ ;;$", RegexOptions.Multiline)]
    private static partial Regex TaskLine();

    /// <summary>
    /// Each task runs its shards in turn. The name hashes the list, so that a later script never replaces a queued one's. With
    /// the trap, the shell waits for a shard to save after SIGTERM: Slurm kills what is left once the script has ended.
    /// </summary>
    private Script Several(ImmutableArray<int[]> tasks, IEnumerable<string> flags)
    {
        var list = string.Join('\n', tasks.Select((shards, task) => Invariant($"{task}) set -- {string.Join(' ', shards)} ;;")));
        string[] lines =
        [
            "case $SLURM_ARRAY_TASK_ID in", list, "esac", "trap 'exit 130' TERM", "status=0",
            $"for shard do {Shard("$shard", flags)} || status=$?; done", "exit $status",
        ];
        return Running($"tasks-{Checksum.Of(list)}.sh", ShardLog, string.Join('\n', lines));
    }

    private string Shard(string number, IEnumerable<string> flags) =>
        $"{Quoted.ForShell([.. Launcher, "shard", Job])} \"{number}\"" +
        string.Concat(flags.Select(flag => $" {Quoted.ForShell(flag)}")) +
        " --threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";

    private Script Running(string name, string log, string body)
    {
        var start = "#!/bin/sh\n" + (DotnetRoot is null ? "" : $"export DOTNET_ROOT={Quoted.ForShell(DotnetRoot)}\n");

        // In a log's path, Slurm takes %% for %, but has no spelling for a backslash. Then the shell must open the log.
        return Folder.Contains('\\')
            ? new(name, $"{start}exec >>{Quoted.ForShell(Folder)}/\"job-$SLURM_JOB_ID.log\" 2>&1\n{body}\n", "/dev/null")
            : new(name, $"{start}{body}\n", Path.Combine(Folder.Replace("%", "%%", StringComparison.Ordinal), log));
    }
}
