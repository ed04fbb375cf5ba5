using System.Security.Cryptography;

namespace Mlmc.Storage;

/// <summary>
/// The rule for replacing a file: its hash must show that we wrote it, and that nobody changed it. Any other file is moved aside.
/// </summary>
internal static class OwnFile
{
    /// <summary>Gives a file this content, unless it has it already.</summary>
    /// <param name="path">The file.</param>
    /// <param name="fill">Writes the content. It is called twice, and must write the same bytes.</param>
    /// <param name="tell">Receives a message if a file is moved aside.</param>
    /// <param name="earlierHashes">The hashes of content that we wrote there before, which may be replaced.</param>
    /// <exception cref="RunFailedException">The disk is full, or refuses.</exception>
    public static void Write(string path, Action<Stream> fill, Action<string> tell, params IEnumerable<string> earlierHashes)
    {
        if (HashOf(path) is { } found)
        {
            if (found == HashOf(fill)) return;
            if (!earlierHashes.Contains(found)) MoveAside(path, tell);
        }

        AtomicFile.Write(Path.GetFullPath(path), fill);
    }

    /// <summary>A file's SHA-256, or null if there is no such file.</summary>
    public static string? HashOf(string path) => HeldFile.Use(path, file => Convert.ToHexStringLower(SHA256.HashData(file)));

    /// <summary>The SHA-256 of the file that this would write.</summary>
    public static string HashOf(Action<Stream> fill)
    {
        using var hash = SHA256.Create();
        using (var sink = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write)) fill(sink);
        return Convert.ToHexStringLower(hash.Hash!);
    }

    /// <summary>Frees a file's name, and says where the file is now.</summary>
    /// <exception cref="RunFailedException">The file can't be renamed.</exception>
    public static void MoveAside(string path, Action<string> tell)
    {
        var aside = AsidePath(path);
        try
        {
            HeldFile.Retry(() => File.Move(path, aside));
            tell(MovedAside(path, aside));
        }
        catch (FileNotFoundException)
        {
            // Another process has moved it.
        }
        catch (Exception failure) when (HeldFile.MayBeCause(failure))
        {
            throw AtomicFile.Failure(path, failure, HeldFile.Remedy);
        }
    }

    /// <summary>The first that is free of order.kept.csv, order.kept-2.csv and so on.</summary>
    public static string AsidePath(string path) => Enumerable.Range(1, int.MaxValue)
        .Select(number => Path.ChangeExtension(path, $"{(number == 1 ? "kept" : $"kept-{number}")}{Path.GetExtension(path)}"))
        .First(free => !Path.Exists(free));

    public static string MovedAside(string path, string aside) =>
        $"'{path}' is not as mlmc would write it now, so it is kept as '{Path.GetFileName(aside)}'.";
}
