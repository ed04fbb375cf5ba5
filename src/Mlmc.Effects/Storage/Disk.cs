using System.Runtime.InteropServices;

namespace Mlmc.Storage;

/// <summary>
/// Flushes files and directories to the disk. A network share reports a full quota only then, and on Unix .NET ignores the
/// failure, so fsync is called directly.
/// </summary>
internal static partial class Disk
{
    private const int Interrupted = 4, Invalid = 22;

    private static readonly int Unsupported = OperatingSystem.IsLinux() ? 95 : 45;

    /// <summary>Lets a test stand in for fsync. It is given the path, and returns an errno, or 0.</summary>
    public static AsyncLocal<Func<string, int>?> StandIn { get; } = new();

    /// <exception cref="IOException">The content may not be on the disk.</exception>
    public static void Flush(FileStream file)
    {
        if (!OperatingSystem.IsWindows()) Sync((int)file.SafeFileHandle.DangerousGetHandle(), file.Name);

        // Windows has no fsync, and that of macOS leaves the drive's own cache to this call.
        if (!OperatingSystem.IsLinux()) file.Flush(flushToDisk: true);
    }

    /// <summary>A rename survives a power cut only once its directory is flushed.</summary>
    /// <exception cref="IOException">The directory's names may not be on the disk.</exception>
    public static void FlushNames(string directory)
    {
        if (OperatingSystem.IsWindows() || Open(directory, 0) is not (>= 0 and var handle)) return;
        try
        {
            Sync(handle, directory);
        }
        finally
        {
            _ = Close(handle);
        }
    }

    private static void Sync(int handle, string path)
    {
        int error;
        do error = StandIn.Value?.Invoke(path) ?? (Fsync(handle) == 0 ? 0 : Marshal.GetLastPInvokeError());
        while (error == Interrupted);

        // Some file systems have no fsync, above all for directories. They have lost nothing.
        if (error is not (0 or Invalid) && error != Unsupported) throw new IOException(Marshal.GetPInvokeErrorMessage(error));
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(int handle);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int handle);
}
