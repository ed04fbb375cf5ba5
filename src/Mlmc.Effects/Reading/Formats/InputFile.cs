using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Opens and loads a file that the user named.</summary>
internal static class InputFile
{
    /// <exception cref="InvalidInputException">The file can't be opened.</exception>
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

    /// <summary>Holds a whole file in memory, for a format that can't be read as it arrives.</summary>
    public static MemoryStream Load(Stream stream, int mostBytes, string excess)
    {
        if (stream.CanSeek && stream.Length - stream.Position > mostBytes) throw new UnreadableException(excess);
        var (loaded, buffer) = (new MemoryStream(), new byte[1 << 16]);
        while (stream.Read(buffer) is > 0 and var count)
        {
            if (loaded.Length + count > mostBytes) throw new UnreadableException(excess);
            loaded.Write(buffer, 0, count);
        }

        loaded.Position = 0;
        return loaded;
    }

    /// <summary>Runs a library's parser, from which damage surfaces as exceptions of nearly any type.</summary>
    public static T Parse<T>(Func<T> parse, Func<Exception, string> problem)
    {
        try
        {
            return parse();
        }
        catch (Exception failure) when (failure is not (UnreadableException or OperationCanceledException))
        {
            throw new UnreadableException(
                failure is OutOfMemoryException ? "it needs more memory than there is, unless it is damaged." : problem(failure));
        }
    }
}
