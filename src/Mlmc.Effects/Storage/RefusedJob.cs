using Mlmc.Sampling;

namespace Mlmc.Storage;

/// <summary>
/// What is left of a job whose plan was refused: its pilot's work, which may be hours of an engine. The mended command has
/// other settings, so it is a new job. It takes over that work if it has the same model and seed.
/// </summary>
/// <param name="Folder">The directory, with no owner.</param>
/// <param name="Manifest">The refused job's manifest.</param>
internal sealed record RefusedJob(Folder Folder, Manifest Manifest)
{
    private const string FileName = "refused.json";

    /// <summary>The names of the files that the refused job left.</summary>
    public string[] Files => [FileName, .. WorkFiles];

    private Folder Stamped => Folder with { Owner = Manifest.Id };

    /// <summary>The pilot's files. The model's answers come first, so that no work is handed over without them.</summary>
    private string[] WorkFiles => [.. new StoredAnswers(Stamped).Files, .. JobStore.PilotFiles(Folder)];

    /// <summary>Frees a job's directory for other settings.</summary>
    public static void SetAside(JobDirectory job)
    {
        var folder = job.Folder with { Owner = default };
        job.DiscardSteps();
        if (JobStore.PilotFiles(folder).Length > 0) folder.WriteJson(FileName, job.Manifest.Text());
        else job.Answers.Discard();
        AtomicFile.Discard(folder.PathOf(JobDirectory.FileName), HeldFile.Patience);
    }

    public static RefusedJob? Find(Folder folder) =>
        folder.ReadJson(FileName) is (FileState.Good, var json) ? new(folder, Manifest.Read(json)) : null;

    /// <summary>
    /// Whether the saved work was drawn from this model. Answers that a new job has taken over are left for that job to check.
    /// </summary>
    public bool IsOf(Model model, ModelSampler sampler, RunOptions options) =>
        Settings.Differences(Manifest.Settings, Manifest.SettingsOf(model, sampler.Source)) is []
        && new StoredAnswers(Stamped).AreGivenBy(sampler, options, except: name => Stamped.Read(name).State == FileState.Foreign);

    /// <summary>
    /// Stamps the pilot's files as a new job's. If the process is killed meanwhile, the next run hands over the rest.
    /// </summary>
    /// <param name="job">The new job.</param>
    /// <param name="drawsAlike">Whether the new job has the same model and seed. If not, the files are deleted.</param>
    public void HandOver(JobDirectory job, bool drawsAlike)
    {
        foreach (var name in WorkFiles)
        {
            if (drawsAlike) Stamped.Restamp(name, job.Folder);
            else Folder.Discard(name);
        }

        Folder.Discard(FileName);
    }
}
