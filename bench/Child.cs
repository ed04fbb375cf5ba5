using System.Diagnostics;

namespace Mlmc.Bench;

/// <summary>What another program printed, and what it took.</summary>
internal sealed record Child(string Output, double Seconds, long PeakBytes, double ProcessorSeconds)
{
    /// <summary>The command at a path, or else the one that is built with this project.</summary>
    public static string[] Mlmc(string? executable) =>
        executable is null ? ["dotnet", Path.Combine(AppContext.BaseDirectory, "mlmc.dll")] : [executable];

    /// <summary>Runs a program to its end. Watching its memory takes a little of a core, so timed runs don't.</summary>
    /// <exception cref="IOException">The program failed.</exception>
    public static Child Run(string[] command, bool withoutAvx512 = false, bool watchMemory = false)
    {
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        if (withoutAvx512)
            start.Environment["DOTNET_EnableAVX512"] = "0";

        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var (peak, processor) = (0L, 0.0);
        while (!process.WaitForExit(watchMemory ? 10 : Timeout.Infinite))
            (peak, processor) = Usage(process) is ( > 0, _) usage ? usage : (peak, processor);

        var seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Child(output.Result, seconds, peak, processor)
            : throw new IOException($"{string.Join(' ', command)} failed: {errors.Result.Trim()}");
    }

    private static (long PeakBytes, double ProcessorSeconds) Usage(Process process)
    {
        try
        {
            process.Refresh();
            return (process.PeakWorkingSet64, process.TotalProcessorTime.TotalSeconds);
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It has just ended.
            return default;
        }
    }
}
