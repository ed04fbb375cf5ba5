namespace Mlmc.Storage;

/// <summary>
/// What is left of a job whose plan was refused: its pilot's work, which may be hours of an engine. The mended command has
/// other settings, so it is a new job. It takes over that work if it has the same model and seed.
/// </summary>
/// <param name="Folder">The directory, with no owner.</param>
/// <param name="Manifest">The refused job's.</param>
internal sealed record RefusedJob(Folder Folder, Manifest Manifest)
{
    private const string FileName = "refused.json";

    /// <summary>The names of its files.</summary>
    public string[] Files => [FileName, .. JobStore.PilotFiles(Folder)];

    /// <summary>Frees a job's directory for other settings.</summary>
    public static void SetAside(JobDirectory job)
    {
        var folder = job.Folder with { Owner = default };
        if (JobStore.PilotFiles(folder).Length > 0) folder.WriteJson(FileName, Folder.Text(job.Manifest.Json()));
        AtomicFile.Discard(folder.PathOf(JobDirectory.FileName), HeldFile.Patience);
    }

    public static RefusedJob? Find(Folder folder) =>
        folder.ReadJson(FileName) is (FileState.Good, var json) ? new(folder, Manifest.Read(json)) : null;

    public bool Has(IEnumerable<Setting> settings) => Settings.Differences(Manifest.Settings, settings).Length == 0;

    /// <summary>
    /// Stamps the pilot's files as a new job's. A process that is killed meanwhile leaves the rest for the next.
    /// </summary>
    /// <param name="job">The new job.</param>
    /// <param name="drawsAlike">Whether it has the same model and seed. If not, the files are of no use to it.</param>
    public void HandOver(JobDirectory job, bool drawsAlike)
    {
        var refused = Folder with { Owner = Manifest.Id };
        foreach (var name in JobStore.PilotFiles(Folder))
        {
            if (drawsAlike) refused.Restamp(name, job.Folder);
            else Folder.Discard(name);
        }

        Folder.Discard(FileName);
    }
}
