using System.Security.Cryptography;

namespace Mlmc.Reading.Formats;

/// <summary>The SHA-256 of a user's file, which other tools can check.</summary>
internal static class FileChecksum
{
    /// <summary>Hashes a file, which must not be a pipe.</summary>
    /// <param name="path">The file.</param>
    /// <param name="copy">A stream that receives a copy of the file's bytes.</param>
    public static string Of(string path, Stream? copy = null)
    {
        using var file = InputFile.Open(path);
        if (!file.CanSeek)
            throw new InvalidInputException($"'{path}' is a pipe, but a batch keeps its results: write them to a file.");
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[1 << 20];
        for (int count; (count = file.Read(buffer)) > 0;)
        {
            hash.AppendData(buffer, 0, count);
            copy?.Write(buffer, 0, count);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>Reads a file or a pipe, and gives the checksum of the very bytes that were there to read.</summary>
    public static (T Content, string Sha256) Reading<T>(Stream input, Func<Stream, T> read)
    {
        if (input.CanSeek)
        {
            var (start, sum) = (input.Position, SHA256.HashData(input));
            input.Position = start;
            return (read(input), Convert.ToHexStringLower(sum));
        }

        using var hash = SHA256.Create();
        using var hashed = new CryptoStream(input, hash, CryptoStreamMode.Read, leaveOpen: true);
        var content = read(hashed);
        hashed.CopyTo(Stream.Null);
        return (content, Convert.ToHexStringLower(hash.Hash!));
    }
}
