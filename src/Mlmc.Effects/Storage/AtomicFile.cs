using System.Runtime.InteropServices;

namespace Mlmc.Storage;

/// <summary>Writes a file whole or not at all, and through to the disk. Several processes may write one at once.</summary>
internal static partial class AtomicFile
{
    private const string DraftPrefix = ".mlmc-", DraftSuffix = ".tmp";

    /// <summary>Whether this is a file that a writer is busy with, or was when it was killed.</summary>
    public static bool IsDraft(string name) =>
        name.StartsWith(DraftPrefix, StringComparison.Ordinal) && name.EndsWith(DraftSuffix, StringComparison.Ordinal);

    /// <summary>Without <paramref name="replace"/>, the first writer wins, and the others change nothing.</summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses. What was there before is unharmed.</exception>
    public static void Write(string path, byte[] bytes, bool replace = true) => Write(path, file => file.Write(bytes), replace);

    /// <summary>The same, for a file that is too large to hold.</summary>
    public static void Write(string path, Action<Stream> fill, bool replace = true)
    {
        var directory = Path.GetDirectoryName(path)!;
        var draft = Path.Combine(directory, $"{DraftPrefix}{Guid.NewGuid():N}{DraftSuffix}");
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
            {
                fill(file);
                file.Flush(flushToDisk: true);
            }

            if (replace) File.Move(draft, path, overwrite: true);
            else Claim(draft, path);
            FlushNames(directory);
        }
        // .NET reports a limit on the size of files as an argument out of range.
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            var reason = failure is ArgumentException ? "File too large" : failure.Message.Split(" : '")[0].TrimEnd('.');
            throw new RunFailedException(
                $"Can't save '{path}': {reason}. What was saved before is intact: mend that, and run the same command again.",
                failure);
        }
        finally
        {
            Discard(draft);
        }
    }

    /// <summary>Deletes a file that is no longer needed. One that stays does no harm.</summary>
    public static void Discard(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The next run tries again.
        }
    }

    /// <summary>On Unix, File.Move looks and then renames, so two writers could both win. A hard link is atomic.</summary>
    private static void Claim(string draft, string path)
    {
        if (!OperatingSystem.IsWindows() && Link(draft, path) == 0) return;
        try
        {
            File.Move(draft, path);
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another writer came first.
        }
    }

    /// <summary>A rename survives a power cut only once its directory is flushed, which .NET has no call for.</summary>
    private static void FlushNames(string directory)
    {
        if (OperatingSystem.IsWindows() || Open(directory, 0) is not (>= 0 and var handle)) return;
        _ = Sync(handle);
        _ = Close(handle);
    }

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string existing, string name);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int handle);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int handle);
}
