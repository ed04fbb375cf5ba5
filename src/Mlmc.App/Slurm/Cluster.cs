using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Mlmc.Storage;

namespace Mlmc.Slurm;

/// <summary>Calls Slurm's own commands, with no shell between.</summary>
/// <param name="folder">Where the scripts go.</param>
/// <param name="flags">The user's flags for sbatch.</param>
/// <param name="cancellation">Stops a command that is waiting for the controller.</param>
internal sealed class Cluster(string folder, IReadOnlyList<string> flags, CancellationToken cancellation)
{
    public int ArrayLimit() => Submission.ArrayLimit(Call("scontrol", "show", "config")) is > 0 and var limit
        ? limit
        : throw new RunFailedException("This cluster has job arrays turned off: send 'mlmc shard' for each shard yourself.");

    /// <summary>The tasks that will still run, or are running.</summary>
    public (string Job, int Shard)[] QueuedShards()
    {
        var queue = Call("squeue", "--me", "--all", "--noheader", "--array", "--states=PD,CF,R,S", "--format=%F %K %o");
        return [.. Submission.Queued(queue, folder)];
    }

    /// <summary>Returns the job's id. The last of a flag wins, so the user's may replace the name and the log.</summary>
    public string Send(Script script, params string[] ours)
    {
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, script.Name);
        AtomicFile.Write(path, Encoding.UTF8.GetBytes(script.Text));
        string[] defaults = [$"--job-name=mlmc-{Path.GetFileNameWithoutExtension(path)}", $"--output={script.Log}"];
        var printed = Call("sbatch", [.. defaults, .. flags, .. ours, "--parsable", path]);
        return Submission.JobId(printed) ?? throw new RunFailedException($"sbatch gave no job id. {printed.Trim()}");
    }

    private string Call(string program, params string[] words)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(program, words) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            using var stop = cancellation.Register(process.Kill);
            var errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            return process.ExitCode == 0
                ? output
                : throw new RunFailedException($"{program} failed: {(errors.Result + output).Trim().ReplaceLineEndings(" ")}");
        }
        catch (Win32Exception failure)
        {
            throw new RunFailedException(
                $"Can't start Slurm's {program}. With no Slurm, run 'mlmc shard' for each shard, then 'mlmc merge'.", failure);
        }
    }
}
