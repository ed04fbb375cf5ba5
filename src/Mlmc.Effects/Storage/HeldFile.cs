using System.Diagnostics;

namespace Mlmc.Storage;

/// <summary>
/// Waits for a file that another program has open. Windows and its network shares refuse to replace such a file, and a virus
/// scanner or a backup opens any file for a moment.
/// </summary>
internal static class HeldFile
{
    public const string Remedy = "close any program that has it open";

    /// <summary>How long to wait for a file that the work can't do without.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    /// <summary>
    /// Whether a held file may have caused a failure. Windows reports one as a sharing violation or as access denied, so only
    /// waiting can tell.
    /// </summary>
    public static bool MayBeCause(Exception failure) =>
        failure is UnauthorizedAccessException or (IOException and not (FileNotFoundException or DirectoryNotFoundException));

    /// <summary>Repeats a use of a file until it works, and throws its last failure when the time is up.</summary>
    public static void Retry(Action use, TimeSpan? patience = null)
    {
        for (var start = Stopwatch.GetTimestamp(); ; Thread.Sleep(Pause))
        {
            try
            {
                use();
                return;
            }
            catch (Exception failure) when (MayBeCause(failure) && Stopwatch.GetElapsedTime(start) < (patience ?? Patience))
            {
                // It may be closed by the next try.
            }
        }
    }

    /// <summary>A whole file, or null if there is none.</summary>
    public static byte[]? Read(string path, TimeSpan? patience = null) => Use(path, file =>
    {
        // No file of ours is too long for an array, so such a one is read as empty, which counts as damaged.
        var bytes = GC.AllocateUninitializedArray<byte>(file.Length < Array.MaxLength ? (int)file.Length : 0);
        file.ReadExactly(bytes);
        return bytes;
    }, patience);

    /// <summary>Reads from a file, and lets others write, replace or delete it meanwhile. Null if there is none.</summary>
    public static T? Use<T>(string path, Func<Stream, T> read, TimeSpan? patience = null)
        where T : class
    {
        T? found = null;
        void Open()
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            found = read(file);
        }

        try
        {
            if (File.Exists(path)) Retry(Open, patience);
            return found;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
