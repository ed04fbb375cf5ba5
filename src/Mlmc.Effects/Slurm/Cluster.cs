using System.ComponentModel;
using System.Diagnostics;
using Mlmc.Storage;

namespace Mlmc.Slurm;

/// <summary>Calls Slurm's own commands, with no shell between.</summary>
/// <param name="folder">Where the scripts go.</param>
/// <param name="flags">The user's flags for sbatch.</param>
/// <param name="tell">Is told of an edited script that was moved aside.</param>
/// <param name="cancellation">Stops a command that is waiting for the controller.</param>
internal sealed class Cluster(string folder, SbatchFlags flags, Action<string> tell, CancellationToken cancellation)
{
    public int ArrayLimit() => Submission.ArrayLimit(Call("scontrol", "show", "config")) is > 0 and var limit
        ? limit
        : throw new RunFailedException("This cluster has job arrays turned off: send 'mlmc shard' for each shard yourself.");

    public QueueState Queue() => QueueState.Read(
        Call("squeue", "--me", "--all", "--noheader", "--array", "--states=all", $"--format={QueueState.Format}"), folder);

    /// <summary>Which of some queued jobs can never start, because a job that they depend on has failed.</summary>
    public IEnumerable<string> Stranded(IEnumerable<string> jobs) =>
        Run("squeue", ["--all", "--noheader", $"--jobs={string.Join(',', jobs)}", "--format=%F %r"]).Output.Split('\n')
            .Where(line => line.EndsWith(" DependencyNeverSatisfied", StringComparison.Ordinal))
            .Select(line => line.Split(' ')[0]);

    /// <summary>Returns the job's id.</summary>
    public string Send(Script script, string? indices, string? dependency)
    {
        var printed = Call("sbatch", WordsFor(script, indices, dependency));
        return Submission.JobId(printed) ?? throw new RunFailedException($"sbatch gave no job id. {printed.Trim()}");
    }

    /// <summary>Returns the job's id once it has ended well.</summary>
    public string SendAndWait(Script script, string? dependency)
    {
        var (code, output, errors) = Run("sbatch", ["--wait", .. WordsFor(script, null, dependency)]);
        if (Submission.JobId(output) is not { } id) throw Failure("sbatch", errors + output);
        return code == 0
            ? id
            : throw new RunFailedException(
                $"The wait for Slurm job {id} ended badly. Unless it is still in the queue, its log in {folder} says why.");
    }

    /// <summary>The job may have ended meanwhile, and one that stays does no harm, so a refusal is no failure.</summary>
    public void Cancel(string job) => Run("scancel", [job]);

    /// <summary>
    /// Whether to drop a variable of the user's, as it would hide jobs from squeue and scancel, make an array of the merge, or
    /// make sbatch wait.
    /// </summary>
    private static bool Misleads(string program, string variable) => program == "sbatch"
        ? variable is "SBATCH_ARRAY_INX" or "SBATCH_WAIT"
        : variable == "SLURM_CLUSTERS" || variable.Split('_')[0] is "SQUEUE" or "SCANCEL";

    private static RunFailedException Failure(string program, string printed)
    {
        var advice = printed.Contains("SubmitJob", StringComparison.Ordinal)
            ? " Submit again with the site's limit as --max-jobs N, and a task will run several shards."
            : "";
        return new($"{program} failed: {printed.Trim().ReplaceLineEndings(" ")}{advice}");
    }

    /// <summary>Saves the script. The last of a flag wins, so the user's may replace the name and the log.</summary>
    private string[] WordsFor(Script script, string? indices, string? dependency)
    {
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, script.Name);
        new FileList(folder, ".mlmc-scripts").Write(script.Name, script.Text, tell);

        // A requeued task has the same log, which Slurm would truncate by default.
        // If the user's last flag lacks its value, it swallows the first --parsable, and nothing that matters.
        string?[] words =
        [
            $"--job-name=mlmc-{Path.GetFileNameWithoutExtension(path)}", $"--output={script.Log}", "--open-mode=append",
            .. flags.Words, "--parsable", indices is null ? null : $"--array={indices}",
            dependency is null ? null : $"--dependency={dependency}", "--parsable", path,
        ];
        return [.. words.OfType<string>()];
    }

    private string Call(string program, params string[] words)
    {
        var (code, output, errors) = Run(program, words);
        return code == 0 ? output : throw Failure(program, errors + output);
    }

    private (int Code, string Output, string Errors) Run(string program, string[] words)
    {
        var start = new ProcessStartInfo(program, flags.Cluster is { } name ? [$"--clusters={name}", .. words] : words);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var variable in start.Environment.Keys.Where(variable => Misleads(program, variable)).ToArray())
            start.Environment.Remove(variable);
        try
        {
            using var process = Process.Start(start)!;
            using var stop = cancellation.Register(process.Kill);
            var errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            return (process.ExitCode, output, errors.Result);
        }
        catch (Win32Exception failure)
        {
            throw new RunFailedException(
                $"Can't start Slurm's {program}. With no Slurm, run 'mlmc shard' for each shard, then 'mlmc merge'.", failure);
        }
    }
}
