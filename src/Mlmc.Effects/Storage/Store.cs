namespace Mlmc.Storage;

/// <summary>
/// What jobs and batches are kept in: a manifest, and after it numbered steps that are never replaced. Each file is checksummed
/// and written whole, so a kill leaves either the old state or the new.
/// </summary>
/// <param name="Folder">The store's files, stamped with the manifest's checksum.</param>
/// <param name="Manifest">What the job or batch was made from.</param>
internal abstract record Store(Folder Folder, Manifest Manifest)
{
    private const string StepFiles = "step-*.bin";

    /// <summary>The start of a message about settings that differ from the stored ones.</summary>
    protected abstract string MadeWith { get; }

    public static bool IsStep(string name) => name.StartsWith("step-", StringComparison.Ordinal);

    public static string FullPath(string path) => string.IsNullOrWhiteSpace(path) || path.Contains('\0')
        ? throw Refusal(path, "must be the path of a directory")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    /// <exception cref="RunFailedException">A step is missing or damaged.</exception>
    public ImmutableList<StoredStep> Steps() =>
        [.. Enumerable.Range(1, Folder.Names(StepFiles).Length).Select(number => StoredStep.Read(Folder.Demand(FileOf(number))))];

    /// <summary>Stores the next step, unless another process has stored the same.</summary>
    /// <exception cref="InvalidInputException">Another process has stored a different step with that number.</exception>
    public void Append(StoredStep step, int number)
    {
        var bytes = step.Bytes();
        Folder.Write(FileOf(number), bytes, replace: false);
        if (!Folder.Demand(FileOf(number)).Rest.SequenceEqual(bytes))
            throw new InvalidInputException($"Another process took another step in '{Folder.Directory}' meanwhile.");
    }

    /// <summary>Whether a file was written after the last step, and so may reflect it.</summary>
    public bool IsOlderThan(string path) => File.Exists(path)
        && Folder.Names(StepFiles).All(name => File.GetLastWriteTimeUtc(Folder.PathOf(name)) <= File.GetLastWriteTimeUtc(path));

    /// <summary>Deletes the steps of a store that is given up.</summary>
    public void DiscardSteps() => Array.ForEach(Folder.Names(StepFiles), Folder.Discard);

    /// <summary>Throws unless the store was made with these settings.</summary>
    public void Demand(params IEnumerable<Setting> given) => Demand(Manifest.Settings, given);

    /// <summary>
    /// Makes a directory, and tells whether it holds nothing but drafts and some files that a killed start left.
    /// </summary>
    protected static bool IsVacant(string path, Func<FileInfo, bool> isLeftOver)
    {
        try
        {
            // Empty directories don't count: a report's may have been made inside it before it starts.
            return Directory.CreateDirectory(FullPath(path)).EnumerateFiles("*", SearchOption.AllDirectories)
                .All(file => AtomicFile.IsDraft(file.Name) || isLeftOver(file));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Refusal(path, $"must be a directory that can be written to: {failure.Message.TrimEnd('.')}");
        }
    }

    protected static InvalidInputException Refusal(string path, string complaint) => new(new Fault("job", path, complaint));

    protected void Demand(
        IReadOnlyDictionary<string, string> stored, IEnumerable<Setting> given, string otherwise = "", string advice = "")
    {
        const int Shown = 6;
        if (Settings.Differences(stored, given) is not [_, ..] differences) return;
        var more = differences.Length > Shown ? $"; and {differences.Length - Shown} more" : "";
        throw new InvalidInputException(
            $"{MadeWith} {string.Join("; ", differences.Take(Shown))}{more}. " +
            $"Give that, {otherwise}or another directory.{advice}");
    }

    private static string FileOf(int number) => $"step-{number}.bin";
}
