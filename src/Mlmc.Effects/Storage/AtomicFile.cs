using System.Runtime.InteropServices;

namespace Mlmc.Storage;

/// <summary>Writes a file whole or not at all, and through to the disk. Several processes may write one at once.</summary>
internal static partial class AtomicFile
{
    private const string DraftPrefix = ".mlmc-", DraftSuffix = ".tmp";

    /// <summary>Short enough for the last save after Ctrl-C to try two names.</summary>
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);

    /// <summary>Whether this is a file that a writer is busy with, or was when it was killed.</summary>
    public static bool IsDraft(string name) =>
        name.StartsWith(DraftPrefix, StringComparison.Ordinal) && name.EndsWith(DraftSuffix, StringComparison.Ordinal);

    /// <summary>Without <paramref name="replace"/>, the first writer wins, and the others change nothing.</summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses. What was there before is unharmed.</exception>
    public static void Write(string path, byte[] bytes, bool replace = true) => Write(path, file => file.Write(bytes), replace);

    /// <summary>The same, for a file that is too large to hold.</summary>
    public static void Write(string path, Action<Stream> fill, bool replace = true)
    {
        if (Place(path, fill, replace, HeldFile.Patience) is { } refusal)
            throw Failure(path, refusal, "close any program that has it open");
    }

    /// <summary>For a checkpoint, which isn't worth a wait. Returns false if another program has the file open.</summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses any new file.</exception>
    public static bool TryWrite(string path, byte[] bytes) => Place(path, file => file.Write(bytes), true, Moment) is null;

    /// <summary>Deletes a file that is no longer needed. One that stays does no harm.</summary>
    public static void Discard(string path, TimeSpan patience = default)
    {
        try
        {
            HeldFile.Retry(() => File.Delete(path), patience);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The next run tries again.
        }
    }

    /// <summary>Writes a draft, and renames it. Returns why the name was refused, or null.</summary>
    private static Exception? Place(string path, Action<Stream> fill, bool replace, TimeSpan patience)
    {
        var directory = Path.GetDirectoryName(path)!;
        var draft = Path.Combine(directory, $"{DraftPrefix}{Guid.NewGuid():N}{DraftSuffix}");
        var isWritten = false;
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
            {
                fill(file);
                file.Flush(flushToDisk: true);
            }

            isWritten = true;
            HeldFile.Retry(replace ? () => Replace(draft, path) : () => Claim(draft, path), patience);
            FlushNames(directory);
            return null;
        }
        catch (Exception failure) when (isWritten && HeldFile.MayBeCause(failure))
        {
            return failure;
        }
        // .NET reports a limit on the size of files as an argument out of range.
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw Failure(path, failure, "mend that");
        }
        finally
        {
            Discard(draft);
        }
    }

    private static RunFailedException Failure(string path, Exception cause, string remedy)
    {
        var reason = cause is ArgumentException ? "File too large" : cause.Message.Split(" : '")[0].TrimEnd('.');
        return new(
            $"Can't save '{path}': {reason}. What was saved before is intact: {remedy}, and run the same command again.", cause);
    }

    private static void Replace(string draft, string path)
    {
        try
        {
            File.Move(draft, path, overwrite: true);
        }
        catch (Exception failure) when (HeldFile.MayBeCause(failure))
        {
            // Two processes that do the same work write the same bytes, so a held file may need no replacing.
            var held = HeldFile.Read(path, TimeSpan.Zero);
            if (held is null || !held.AsSpan().SequenceEqual(HeldFile.Read(draft, TimeSpan.Zero)))
                throw;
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
