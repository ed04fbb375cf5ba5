using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Mlmc.Slurm;

/// <summary>What a user has in Slurm's queue that will still run, or is running.</summary>
/// <param name="Jobs">How many jobs, of any kind. Each task of an array is one, as it is for MaxSubmitJobs.</param>
/// <param name="Shards">This job's shards, each with the id of its array.</param>
/// <param name="Merges">This job's merges.</param>
internal sealed record QueueState(
    int Jobs, ImmutableArray<(string Job, int Shard)> Shards, ImmutableArray<(string Job, bool IsPending)> Merges)
{
    /// <summary>The id, the task's index, the state and the script.</summary>
    public const string Format = "%F %K %t %o";

    /// <summary>The states of a job that has ended or is ending. A held, stopped or requeued one will still run.</summary>
    private static readonly string[] Ended = ["BF", "CA", "CD", "CG", "DL", "F", "NF", "OOM", "PR", "RV", "SO", "TO"];

    /// <param name="printed">What squeue printed in <see cref="Format"/>.</param>
    /// <param name="folder">Where this job's scripts are.</param>
    public static QueueState Read(string printed, string folder)
    {
        var live = printed.Split('\n').Select(line => line.Split(' ', 4))
            .Where(fields => fields.Length == 4 && IsNumber(fields[0]) && !Ended.Contains(fields[2]))
            .Select(fields => (Job: fields[0], Index: fields[1], State: fields[2], Script: fields[3])).ToArray();
        var home = RealPath(folder);
        var ours = live.GroupBy(task => task.Script)
            .Where(tasks => Path.GetDirectoryName(tasks.Key) is { } place && RealPath(place) == home).ToArray();
        var shards = from tasks in ours
                     let shardsOf = Scripts.ShardsOfTasks(Path.Combine(folder, Path.GetFileName(tasks.Key)))
                     from task in tasks
                     where IsNumber(task.Index)
                     from shard in shardsOf(int.Parse(task.Index, CultureInfo.InvariantCulture))
                     select (task.Job, shard);
        var merges = ours.Where(tasks => Path.GetFileName(tasks.Key) == Scripts.MergeName).SelectMany(tasks => tasks);
        return new(live.Length, [.. shards], [.. merges.Select(task => (task.Job, task.State == "PD"))]);
    }

    private static bool IsNumber(string text) => text.Length > 0 && text.All(char.IsAsciiDigit);

    /// <summary>The same job may have been sent by another path, through a symbolic link.</summary>
    private static string RealPath(string path)
    {
        if (OperatingSystem.IsWindows() || !Path.IsPathRooted(path)) return path;
        var real = new byte[4097];
        return Resolve(Encoding.UTF8.GetBytes(path + '\0'), real) == 0 ? path : Encoding.UTF8.GetString(real).Split('\0', 2)[0];
    }

    [DllImport("libc", EntryPoint = "realpath")]
    private static extern nint Resolve(byte[] path, [Out] byte[] real);
}
