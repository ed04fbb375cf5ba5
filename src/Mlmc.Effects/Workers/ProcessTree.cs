using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipes;

namespace Mlmc.Workers;

/// <summary>Starts a worker's program, and kills it with all that it started.</summary>
internal static class ProcessTree
{
    private static readonly TimeSpan TimeToDie = TimeSpan.FromMilliseconds(250);

    public static Process Start(WorkerModel model)
    {
        if (!Directory.Exists(model.Directory))
            throw Mismatch.Of($"to start it in '{model.Directory}'", "there is no such directory");

        // Windows would hand a batch file to cmd.exe itself, but with the & and the % of its arguments unguarded.
        var (path, words) = (ProgramSearch.OfProcess().Find(model.Words[0], model.Directory), model.Words[1..]);
        var start = OperatingSystem.IsWindows() && CommandPrompt.IsBatchFile(path) && File.Exists(path)
            ? CommandPrompt.Running(path, words)
            : new ProcessStartInfo(path, words);
        (start.WorkingDirectory, start.RedirectStandardInput, start.RedirectStandardOutput) = (model.Directory, true, true);
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            var reason = Directory.Exists(path) ? "it is a directory" : new Win32Exception(error.NativeErrorCode).Message;
            throw Mismatch.Of(
                $"a program '{CommandWords.ShownProgram(path)}'",
                $"it could not be started: {reason.TrimEnd('.')}",
                "Give its path or put it on the PATH, and name a script's interpreter, as in \"python3 worker.py\".");
        }
    }

    public static void Kill(Process process)
    {
        TryKill(() => process.Kill(entireProcessTree: true));
        process.WaitForExit(TimeToDie);
    }

    /// <summary>The name that Linux gives a pipe, which is the same at both ends. On other systems it is null.</summary>
    public static string? NameOf(Stream pipe) =>
        OperatingSystem.IsLinux() && pipe is PipeStream { SafePipeHandle: var handle }
            ? LinkTarget($"/proc/self/fd/{handle.DangerousGetHandle()}")
            : null;

    /// <summary>
    /// The children of a wrapper script that has died are no longer in its tree. They are known by their standard input or
    /// output, which is still a pipe that only the wrapper was given.
    /// </summary>
    public static void KillOrphans(IReadOnlySet<string> pipes)
    {
        if (pipes.Count == 0)
            return;
        foreach (var folder in Directory.EnumerateDirectories("/proc"))
        {
            if (int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out var id)
                && id != Environment.ProcessId
                && (IsOurs($"{folder}/fd/0") || IsOurs($"{folder}/fd/1")))
            {
                TryKill(() =>
                {
                    using var orphan = Process.GetProcessById(id);
                    orphan.Kill(entireProcessTree: true);
                });
            }
        }

        bool IsOurs(string descriptor) => LinkTarget(descriptor) is { } pipe && pipes.Contains(pipe);
    }

    private static void TryKill(Action kill)
    {
        try
        {
            kill();
        }
        catch (Exception error)
            when (error is ArgumentException or InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has gone already, or is beyond our rights. Neither should hide why the run ended.
        }
    }

    private static string? LinkTarget(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
