using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Reports;
using static System.FormattableString;

namespace Mlmc.Slurm;

/// <summary>A batch script: the name of its file, its text, and the pattern of its log's path.</summary>
internal sealed record Script(string Name, string Text, string Log);

/// <summary>A job's batch scripts. They have no #SBATCH lines, where a path can't be quoted, and never name a worker.</summary>
/// <param name="Job">The absolute path of the job's directory.</param>
/// <param name="Launcher">The words that start mlmc.</param>
/// <param name="DotnetRoot">Where .NET is, if it takes the environment to find it. A site may export none.</param>
internal sealed partial record Scripts(string Job, ImmutableArray<string> Launcher, string? DotnetRoot)
{
    public string Folder => Path.Combine(Job, "slurm");

    public static ImmutableArray<string> OwnLauncher() => LauncherOf(Environment.ProcessPath!, AppContext.BaseDirectory);

    /// <summary>An apphost and an installed tool start by themselves. Under <c>dotnet</c>, the assembly must be named.</summary>
    public static ImmutableArray<string> LauncherOf(string process, string assemblyFolder) =>
        Path.GetFileNameWithoutExtension(process) == "dotnet" ? [process, Path.Combine(assemblyFolder, "mlmc.dll")] : [process];

    public static int? OffsetOf(string name) => ShardsPattern().Match(name) is { Success: true } match
        ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        : null;

    /// <summary>The name holds the offset, so that the queue shows which shard a task is.</summary>
    public Script Shards(int offset, params IEnumerable<string> flags) => Running(
        Invariant($"shards-{offset}.sh"),
        "shard-%A_%a.log",
        Invariant($"shard {Quoted.ForShell(Job)} \"$(({offset} + SLURM_ARRAY_TASK_ID))\"") +
        string.Concat(flags.Select(flag => $" {Quoted.ForShell(flag)}")) +
        " --threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"");

    public Script Merge() => Running("merge.sh", "merge-%j.log", $"merge {Quoted.ForShell(Job)} --save");

    [GeneratedRegex(@"^shards-([0-9]{1,9})\.sh$")]
    private static partial Regex ShardsPattern();

    /// <summary>With exec, Slurm's SIGTERM reaches mlmc and not a shell.</summary>
    private Script Running(string name, string log, string command)
    {
        var text = "#!/bin/sh\n" +
            (DotnetRoot is null ? "" : $"export DOTNET_ROOT={Quoted.ForShell(DotnetRoot)}\n") +
            $"exec {Quoted.ForShell(Launcher)} {command}";

        // In a log's path, Slurm takes %% for %, but has no spelling for a backslash. Then the shell must open the log.
        return Folder.Contains('\\')
            ? new(name, $"{text} >>{Quoted.ForShell(Folder)}/\"job-$SLURM_JOB_ID.log\" 2>&1\n", "/dev/null")
            : new(name, $"{text}\n", Path.Combine(Folder.Replace("%", "%%", StringComparison.Ordinal), log));
    }
}
