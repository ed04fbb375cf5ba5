using System.Security.Cryptography;
using Mlmc.Results.Bytes;

namespace Mlmc.Exchange;

/// <summary>The SHA-256 of a user's file, which other tools can check.</summary>
internal static class FileChecksum
{
    /// <param name="path">The file.</param>
    /// <param name="copy">Gets its bytes on the way.</param>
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
}
