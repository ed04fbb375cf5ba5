using System.Diagnostics;
using System.Globalization;

namespace Unit;

/// <summary>Starts the program in tests/FakeWorker, whose Program.cs lists its modes and options.</summary>
internal static class FakeWorker
{
    /// <summary>The command for a mode, which options may follow: <c>gaussian --max-paths 1000</c>.</summary>
    public static string Command(string mode = "gaussian") =>
        $"dotnet \"{Path.Combine(AppContext.BaseDirectory, "FakeWorker.dll")}\" {mode}";

    /// <summary>Whether the worker that left this file, under <c>--pids</c>, is still alive.</summary>
    public static bool IsRunning(FileInfo pid)
    {
        try
        {
            // A killed orphan stays a zombie, with no memory, where nothing adopts it.
            using var process = Process.GetProcessById(int.Parse(pid.Name, CultureInfo.InvariantCulture));
            return process.WorkingSet64 > 0;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }
}
