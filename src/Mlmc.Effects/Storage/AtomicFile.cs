using System.Runtime.InteropServices;

namespace Mlmc.Storage;

/// <summary>Writes a file whole or not at all, and through to the disk. Several processes may write one at once.</summary>
internal static partial class AtomicFile
{
    private const string DraftPrefix = ".mlmc-", DraftSuffix = ".tmp";

    /// <summary>
    /// How long a checkpoint waits for a held file. The last save after Ctrl-C must have time to try two names.
    /// </summary>
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);

    /// <summary>No write takes this long, so an older draft was left by a killed process.</summary>
    private static readonly TimeSpan DraftLife = TimeSpan.FromHours(1);

    /// <summary>Whether a name is that of a draft: the temporary file that a writer fills, and then renames.</summary>
    public static bool IsDraft(string name) =>
        name.StartsWith(DraftPrefix, StringComparison.Ordinal) && name.EndsWith(DraftSuffix, StringComparison.Ordinal);

    public static string DraftIn(string directory) => Path.Combine(directory, $"{DraftPrefix}{Guid.NewGuid():N}{DraftSuffix}");

    /// <summary>
    /// Writes a file. Without <paramref name="replace"/>, the first writer wins, and the others change nothing.
    /// </summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses. What was there before is unharmed.</exception>
    public static void Write(string path, byte[] bytes, bool replace = true, bool isPrivate = false) =>
        Write(path, file => file.Write(bytes), replace, isPrivate);

    /// <summary>Writes a file that is too large to hold in memory.</summary>
    public static void Write(string path, Action<Stream> fill, bool replace = true, bool isPrivate = false)
    {
        if (Place(WriteDraft(path, fill, isPrivate), path, replace, HeldFile.Patience) is { } refusal)
            throw Failure(path, refusal, HeldFile.Remedy);
    }

    /// <summary>Writes a checkpoint, which isn't worth a long wait. Returns false if another program has the file open.</summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses any new file.</exception>
    public static bool TryWrite(string path, byte[] bytes) =>
        Place(WriteDraft(path, file => file.Write(bytes)), path, true, Moment) is null;

    /// <summary>Writes a file's content beside it, and through to the disk. Returns the draft's path.</summary>
    /// <exception cref="RunFailedException">The disk is full, or refuses. No draft is left.</exception>
    public static string WriteDraft(string path, Action<Stream> fill, bool isPrivate = false)
    {
        var (draft, isWritten) = (DraftIn(Path.GetDirectoryName(path)!), false);
        try
        {
            using var file = isPrivate
                ? PrivateFile.Create(draft)
                : new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            fill(file);
            Disk.Flush(file);
            isWritten = true;
            return draft;
        }
        // .NET reports a limit on the size of files as an argument out of range.
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw Failure(path, failure);
        }
        finally
        {
            if (!isWritten) Discard(draft);
        }
    }

    /// <summary>Renames files in turn, each to a name that is free by then. If one fails, the others go back.</summary>
    /// <exception cref="RunFailedException">A file can't be renamed.</exception>
    public static void RenameAll(ReadOnlySpan<(string From, string To)> moves)
    {
        if (moves is not [var (from, to), .. var rest]) return;
        try
        {
            HeldFile.Retry(() => File.Move(from, to));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Failure(IsDraft(Path.GetFileName(from)) ? to : from, failure, HeldFile.Remedy);
        }

        try
        {
            RenameAll(rest);
        }
        catch (RunFailedException)
        {
            HeldFile.Retry(() => File.Move(to, from));
            throw;
        }
    }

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

    public static void SweepDrafts(string directory)
    {
        foreach (var file in new DirectoryInfo(directory).GetFiles($"{DraftPrefix}*{DraftSuffix}"))
        {
            if (DateTime.UtcNow - file.LastWriteTimeUtc > DraftLife) Discard(file.FullName);
        }
    }

    public static RunFailedException Failure(string path, Exception cause, string remedy = "mend that")
    {
        var reason = cause is ArgumentException ? "File too large" : cause.Message.Split(" : '")[0].TrimEnd('.');
        return new(
            $"Can't save '{path}': {reason}. What was saved before is intact: {remedy}, and run the same command again.", cause);
    }

    /// <summary>Renames a draft. Returns why the name was refused, or null.</summary>
    private static Exception? Place(string draft, string path, bool replace, TimeSpan patience)
    {
        var isRenamed = false;
        try
        {
            HeldFile.Retry(replace ? () => Replace(draft, path) : () => Claim(draft, path), patience);
            isRenamed = true;
            Disk.FlushNames(Path.GetDirectoryName(path)!);
            return null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return !isRenamed && HeldFile.MayBeCause(failure) ? failure : throw Failure(path, failure);
        }
        finally
        {
            Discard(draft);
        }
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

    /// <summary>
    /// Renames a draft unless the name is taken. On Unix, File.Move checks and then renames, so two writers could both win. A
    /// hard link is atomic.
    /// </summary>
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

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string existing, string name);
}
