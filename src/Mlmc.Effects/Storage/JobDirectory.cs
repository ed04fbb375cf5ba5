using Mlmc.Randomness;
using Mlmc.Sampling;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>What a caller wants of a job. A seed or a count of shards that is left out is the stored one.</summary>
/// <param name="Model">The loss.</param>
/// <param name="Targets">What to estimate.</param>
/// <param name="Options">They name the directory.</param>
/// <param name="SettingsAt">The other settings, once τ is settled.</param>
internal sealed record JobRequest(
    Model Model, ImmutableArray<Target> Targets, RunOptions Options, Func<double, IEnumerable<Setting>> SettingsAt)
{
    public Goal? Goal { get; init; }

    public long? Seed { get; init; }

    public int? Shards { get; init; }
}

/// <summary>A directory that is known to be a job's.</summary>
internal sealed record JobDirectory(Folder Folder, Manifest Manifest)
{
    public const string FileName = "job.json", PlanFile = "plan.json";

    /// <summary>A study's replications share them.</summary>
    public StoredAnswers Answers { get; } = new(Folder);

    public bool IsStudy => Manifest.Settings[Settings.Kind] == "study";

    /// <summary>Whether it has refused a changed model. It stays a job, for when the model is put back.</summary>
    public bool HasRefusedModel { get; private set; }

    private bool HasWork => new[] { "*.log", $"*{PlanFile}", "*.tally", "*.part" }.Any(files => Folder.Names(files) is not []);

    /// <exception cref="InvalidInputException">There is no job.</exception>
    /// <exception cref="RunFailedException">Its job.json is damaged.</exception>
    public static JobDirectory Open(string path) => Find(new(FullPath(path)))
        ?? throw new InvalidInputException($"There is no job in '{path}': prepare one first.");

    /// <summary>Starts a job in a new or empty directory, or resumes the same job.</summary>
    /// <exception cref="InvalidInputException">The directory holds something else.</exception>
    public static JobDirectory Enter(JobRequest request, ModelSampler sampler)
    {
        var (model, targets, options, settingsAt) = request;
        var folder = new Folder(FullPath(options.Job!)) { HasPrivateJson = model is WorkerModel, Tell = options.Warn };
        IEnumerable<Setting> Given(IEnumerable<Setting> ofModel, double tau, long seed, int shards) =>
        [
            .. settingsAt(tau), .. ofModel, Settings.Of(targets),
            new("seed", Invariant($"{request.Seed ?? seed}")), new("shards", Invariant($"{request.Shards ?? shards}")),
        ];

        var refused = RefusedJob.Find(folder);
        var forerunner = refused?.IsOf(model, sampler, options) == true ? refused.Manifest : null;
        if (IsVacant(folder, options.Job!, refused?.Files ?? []))
        {
            var tau = options.Settled(sampler, request.Goal).Tau;
            var settings = Given(Settings.Of(model, sampler.Source), tau, forerunner?.Seed ?? Streams.FreshSeed(), 1)
                .ToDictionary(one => one.Name, one => one.Value);
            var manifest = new Manifest(
                settings, tau, targets, model.Parameters, StoredWorker.Of(model), options.Command, ModelProbe.Of(model));
            folder.WriteJson(FileName, Folder.Text(manifest.Json()), replace: false);
        }

        // It is read back even when new, as another process may have come first.
        var job = Find(folder)
            ?? throw Refusal(options.Job!, "holds files that aren't a job's: give a new or an empty directory");
        var made = job.Manifest;
        job.Demand(
            Given(made.SettingsOf(model, sampler.Source), options.MeasureTau ? made.Tau : options.Tau, made.Seed, made.Shards));
        refused?.HandOver(job, drawsAlike: forerunner?.Seed == made.Seed);
        job.DemandSameAnswers(sampler, options);
        job.Tidy();
        return job;
    }

    /// <summary>The same job, for a caller who is to hear of its troubles.</summary>
    public JobDirectory Telling(Action<string> tell) => this with { Folder = Folder with { Tell = tell } };

    /// <summary>Throws unless the job was made with these settings.</summary>
    public void Demand(params IEnumerable<Setting> given)
    {
        const int Shown = 6;
        if (Settings.Differences(Manifest.Settings, given) is not [_, ..] differences) return;
        var more = differences.Length > Shown ? $"; and {differences.Length - Shown} more" : "";
        throw new InvalidInputException(
            $"The job in '{Folder.Directory}' was made with {string.Join("; ", differences.Take(Shown))}{more}. " +
            "Give what it was made with, or another directory.");
    }

    /// <summary>Throws unless the model returns what it did when the job's work was drawn.</summary>
    public void DemandSameAnswers(ModelSampler model, RunOptions options)
    {
        if (model.IsTraced) return;
        if (IsStudy && HasWork && Answers.Files is [])
        {
            // An older study keeps only its estimates, which are too dear to draw again.
            Answers.Keep("pilot", () => KnownAnswer.Ask(model, TellingScenarios.OfPilot(model), 0, Manifest.Seed, options));
            options.Warn(
                $"The study in '{Folder.Directory}' held no answers of its model, so it can't tell whether that has changed " +
                "before now. If it has, give another directory.");
            return;
        }

        if (Answers.AreGivenBy(model, options)) return;
        if (HasWork) throw ChangedModel();

        // The model was mended before any work was saved.
        Answers.Discard();
    }

    public InvalidInputException ChangedModel()
    {
        HasRefusedModel = true;
        return new(
            $"The model '{Manifest.Model}' no longer returns what it did for the job in '{Folder.Directory}': " +
            "its code or its data has changed. Put that back, or give another directory.");
    }

    /// <summary>Stores a worker's directory, timeout and retries. No file's stamp depends on them.</summary>
    public JobDirectory With(StoredWorker? worker)
    {
        if (worker == Manifest.Worker) return this;
        var changed = Manifest with { Worker = worker };
        (Folder with { Owner = default }).WriteJson(FileName, Folder.Text(changed.Json()));
        return this with { Manifest = changed };
    }

    /// <summary>Deletes the drafts of killed processes, and hides a worker's arguments if other users can read them.</summary>
    public void Tidy()
    {
        AtomicFile.SweepDrafts(Folder.Directory);
        if (!Folder.HasPrivateJson) return;
        foreach (var path in Folder.Names($"*{PlanFile}").Prepend(FileName).Select(Folder.PathOf))
        {
            if (!PrivateFile.TryRestrict(path))
                Folder.Tell($"'{path}' holds the worker's arguments, and can't be made private: other users may read it.");
        }
    }

    private static JobDirectory? Find(Folder folder) => folder.ReadJson(FileName) switch
    {
        (FileState.Good, var json) when Manifest.Read(json) is var manifest =>
            new(folder with { Owner = manifest.Id, HasPrivateJson = manifest.Worker is not null }, manifest),
        (FileState.Damaged or FileState.Foreign, _) when IsOurs(folder) => throw new RunFailedException(
            $"'{folder.PathOf(FileName)}' is damaged. Restore it, or copy it from a new job with the same settings and seed."),
        _ => null,
    };

    /// <summary>Other programs have a job.json too.</summary>
    private static bool IsOurs(Folder folder) =>
        (HeldFile.Read(folder.PathOf(FileName)) ?? []).TakeWhile(letter => letter != '\n').ToArray().IndexOf("\"stamp\":"u8) >= 0
        || folder.ReadJson(PlanFile).State == FileState.Foreign;

    private static bool IsVacant(Folder folder, string path, string[] leftOver)
    {
        try
        {
            // Empty directories don't count: a report's may have been made inside the job's before it starts.
            return Directory.CreateDirectory(folder.Directory).EnumerateFiles("*", SearchOption.AllDirectories)
                .All(one => AtomicFile.IsDraft(one.Name) || leftOver.Contains(one.Name));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Refusal(path, $"must be a directory that can be written to: {failure.Message.TrimEnd('.')}");
        }
    }

    public static string FullPath(string path) => string.IsNullOrWhiteSpace(path) || path.Contains('\0')
        ? throw Refusal(path, "must be the path of a directory")
        : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    private static InvalidInputException Refusal(string path, string complaint) => new(new Fault("job", path, complaint));
}
