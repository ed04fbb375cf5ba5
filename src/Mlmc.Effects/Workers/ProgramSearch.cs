namespace Mlmc.Workers;

/// <summary>Finds a worker's program. Process would look in our directory, not the worker's, and would add only .exe.</summary>
/// <param name="Folders">The PATH variable.</param>
/// <param name="Extensions">The PATHEXT variable on Windows. Elsewhere it is null.</param>
internal sealed record ProgramSearch(string Folders, string? Extensions)
{
    private const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>PATHEXT also lists scripts such as .js, which only a shell can start.</summary>
    private static readonly string[] Startable = [".com", ".exe", ".bat", ".cmd"];

    public static ProgramSearch OfProcess() => new(
        Environment.GetEnvironmentVariable("PATH") ?? "",
        OperatingSystem.IsWindows() ? Environment.GetEnvironmentVariable("PATHEXT") ?? "" : null);

    /// <summary>A program that isn't found is left to Process, which also looks in the system's own places.</summary>
    public string Find(string program, string directory)
    {
        var isBare = Path.GetFileName(program) == program;
        string[] folders = isBare
            ? [Path.GetDirectoryName(Environment.ProcessPath) ?? "", "", .. Folders.Split(Path.PathSeparator)]
            : [""];
        var found = from folder in folders
                    from name in Names(program)
                    select Path.GetFullPath(Path.Combine(folder.Trim('"'), name), directory);
        var given = Path.GetFullPath(program, directory);
        return found.FirstOrDefault(CanStart) ?? (isBare && !File.Exists(given) ? program : given);
    }

    private IEnumerable<string> Names(string program) =>
        Extensions is null || Startable.Contains(Path.GetExtension(program), StringComparer.OrdinalIgnoreCase)
            ? [program]
            : Extensions.ToLowerInvariant().Split(';').Intersect(Startable).Union(Startable).Select(ending => program + ending);

    private bool CanStart(string path)
    {
        try
        {
            return File.Exists(path)
                && (Extensions is not null || OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Executable) != 0);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // It is a link that leads nowhere.
            return false;
        }
    }
}
