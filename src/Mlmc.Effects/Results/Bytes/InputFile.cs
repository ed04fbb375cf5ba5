namespace Mlmc.Results.Bytes;

/// <summary>Opens a file that the user named.</summary>
internal static class InputFile
{
    /// <exception cref="InvalidInputException">It can't be opened.</exception>
    public static FileStream Open(string path)
    {
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0, FileOptions.SequentialScan);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var reason = Directory.Exists(path) ? "it is a directory"
                : failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException ? "there is no such file"
                : failure.Message.TrimEnd('.');
            throw new InvalidInputException($"'{path}' can't be read: {reason}.", failure);
        }
    }
}
