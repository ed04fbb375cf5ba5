using Mlmc.Randomness;
using Mlmc.Sampling;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>What a caller wants of a job. A seed or a count of shards that is left out is the stored one.</summary>
/// <param name="Model">The loss.</param>
/// <param name="Objective">What to estimate.</param>
/// <param name="Options">The run's options, which name the directory.</param>
/// <param name="SettingsAt">Gives the job's other settings for a value of τ, which may have to be measured first.</param>
internal sealed record JobRequest(
    Model Model, Objective Objective, RunOptions Options, Func<double, IEnumerable<Setting>> SettingsAt)
{
    /// <summary>A plan to sample as it stands.</summary>
    public Plan? Plan { get; init; }

    /// <summary>The first leading target's goal.</summary>
    public Goal? Goal => Objective.GoalOf(Objective.Leading[0]);

    public long? Seed { get; init; }

    public int? Shards { get; init; }
}

/// <summary>A directory that is known to be a job's.</summary>
internal sealed record JobDirectory(Folder Folder, Manifest Manifest) : Store(Folder, Manifest)
{
    public const string FileName = "job.json", PlanFile = "plan.json";

    /// <summary>The stored answers that identify the job's model. A study's replications share them.</summary>
    public StoredAnswers Answers { get; } = new(Folder);

    public bool IsStudy => Manifest.Settings[Settings.Kind] == "study";

    /// <summary>
    /// Whether the job has refused a changed model. Its directory is then kept, for when the model is put back.
    /// </summary>
    public bool HasRefusedModel { get; private set; }

    /// <summary>The objectives after the first.</summary>
    public StoredRefinement[] Refinements => [.. InForce(Steps()).Select(step => step.Refined).OfType<StoredRefinement>()];

    protected override string MadeWith => $"The job in '{Folder.Directory}' was made with";

    private StoredObjective[] StoredObjectives => [Manifest.Objective, .. Refinements.Select(one => one.Objective)];

    private bool HasWork => new[] { "*.log", $"*{PlanFile}", "*.tally", "*.part" }.Any(files => Folder.Names(files) is not []);

    /// <exception cref="InvalidInputException">There is no job.</exception>
    /// <exception cref="RunFailedException">Its job.json is damaged.</exception>
    public static JobDirectory Open(string path) => Find(new(FullPath(path)))
        ?? throw new InvalidInputException($"There is no job in '{path}': prepare one first.");

    /// <summary>What the job in a directory was last asked for, if there is one.</summary>
    public static Objective? LastObjectiveIn(string path) => Find(new(FullPath(path)))?.StoredObjectives[^1].ToObjective();

    /// <summary>Starts a job in a new or empty directory, or opens the same job to resume or refine it.</summary>
    /// <returns>The job, and the objectives to meet in turn, of which the last is the request's.</returns>
    /// <exception cref="InvalidInputException">The directory holds something else.</exception>
    public static (JobDirectory Job, ImmutableArray<Objective> Objectives) Enter(JobRequest request, ModelSampler sampler)
    {
        var (model, objective, options, settingsAt) = request;
        var folder = new Folder(FullPath(options.Job!)) { HasPrivateJson = model is WorkerModel, Tell = options.Warn };
        IEnumerable<Setting> Given(IEnumerable<Setting> ofModel, double tau, long seed, int shards) =>
        [
            .. settingsAt(tau), .. ofModel,
            new("seed", Invariant($"{request.Seed ?? seed}")), new("shards", Invariant($"{request.Shards ?? shards}")),
        ];

        var refused = RefusedJob.Find(folder);
        var (leftOver, wanted) = (refused?.Files ?? [], StoredObjective.Of(objective));
        var forerunner = refused?.IsOf(model, sampler, options) == true ? refused.Manifest : null;
        if (IsVacant(options.Job!, file => leftOver.Contains(file.Name)))
        {
            var tau = options.Settled(sampler, request.Goal).Tau;
            Setting[] given = [.. Given(Settings.Of(model, sampler.Source), tau, forerunner?.Seed ?? Streams.FreshSeed(), 1)];

            // Only a run has a goal of its own.
            var asked = wanted.Settings.Skip(given.Contains(new(Settings.Kind, "run")) ? 0 : 1);
            Manifest manifest = new(
                Settings.ByName([.. given, .. asked]), tau, wanted, model.Parameters, [.. options.Command],
                StoredWorker.Of(model), ModelProbe.Of(model));
            folder.WriteJson(FileName, manifest.Text(), replace: false);
        }

        // It is read back even when new, as another process may have come first.
        var job = Find(folder)
            ?? throw Refusal(options.Job!, "holds files that aren't a job's: give a new or an empty directory");
        var made = job.Manifest;
        var isSamePlan = EarlierJobs.Samples(job, request.Plan);
        job.Demand(
            Given(made.SettingsOf(model, sampler.Source), options.MeasureTau ? made.Tau : options.Tau, made.Seed, made.Shards)
                .Where(one => !(isSamePlan && one.Name == Settings.GivenPlan)));
        var objectives = job.ObjectivesUpTo(objective);
        refused?.HandOver(job, drawsAlike: forerunner?.Seed == made.Seed);
        job.DemandSameAnswers(sampler, options);
        job.Tidy();
        return (job, objectives);
    }

    /// <summary>The steps that count: all but the refinements that were taken back, and their orders.</summary>
    public static ImmutableList<StoredStep> InForce(IEnumerable<StoredStep> steps) => steps.Aggregate(
        ImmutableList<StoredStep>.Empty,
        (kept, step) =>
            step == StoredStep.Undo ? kept.GetRange(0, kept.FindLastIndex(one => one.Refined is not null)) : kept.Add(step));

    /// <summary>The text of the first objective's plans, if it is there and sound.</summary>
    public string? FirstPlans() => Folder.ReadJson(PlanFile) is (FileState.Good, var json) ? json.GetRawText() : null;

    /// <summary>
    /// All the job's objectives. A function can't be stored, so any come from the given targets,
    /// which must be those of the last objective.
    /// </summary>
    public ImmutableArray<Objective> Objectives(ImmutableArray<Target>? given)
    {
        var stored = StoredObjectives;
        if (given is { } targets)
            Demand(Settings.ByName(stored[^1].Settings), StoredObjective.Of(new(targets, null)).Settings.Where(IsTargets));
        else if (stored[^1].HasFunctions)
            throw new InvalidInputException(
                $"The job in '{Folder.Directory}' has a target with its own function: give the targets again to Job.Open.");
        return [.. stored.Select(one => one.ToObjective(given ?? []))];

        static bool IsTargets(Setting one) => one.Name == Settings.Targets;
    }

    /// <summary>The same job, with its messages about files sent to a caller.</summary>
    public JobDirectory Telling(Action<string> tell) => this with { Folder = Folder with { Tell = tell } };

    /// <summary>Throws unless the model returns what it did when the job's work was drawn.</summary>
    public void DemandSameAnswers(ModelSampler model, RunOptions options)
    {
        if (model.IsTraced) return;
        if (IsStudy && HasWork && Answers.Files is [])
        {
            // An older study keeps only its estimates, which cost too much to draw again.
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
        (Folder with { Owner = default }).WriteJson(FileName, changed.Text());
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

    /// <summary>
    /// The job's objectives up to the given one. If the job has had that objective, the list ends there, so an earlier command
    /// gives its own result again. A new objective must refine the last.
    /// </summary>
    private ImmutableArray<Objective> ObjectivesUpTo(Objective given)
    {
        var stored = StoredObjectives;
        Setting[] wanted = [.. StoredObjective.Of(given).Settings];
        var earlier =
            stored.TakeWhile(one => !one.Settings.SequenceEqual(wanted)).Select(one => one.ToObjective(given.Targets)).ToArray();
        var canRefine = Manifest.Settings[Settings.Kind] == "run";
        var otherwise = canRefine ? "a smaller error, a larger budget, more targets, " : "";
        var orUndo = stored.Length > 1 ? " To give up its last refinement, undo that: 'mlmc undo DIR', or Job.Undo." : "";
        if (earlier.Length == stored.Length && !(canRefine && given.Refines(earlier[^1])))
            Demand(Settings.ByName(stored[^1].Settings), wanted, otherwise, orUndo);
        return [.. earlier, given];
    }

    private static JobDirectory? Find(Folder folder) => folder.ReadJson(FileName) switch
    {
        (FileState.Good, var json) when Manifest.Read(json) is var manifest =>
            new(folder with { Owner = manifest.Id, HasPrivateJson = manifest.Worker is not null }, manifest),
        (FileState.Damaged or FileState.Foreign, _) when IsOurs(folder) => throw new RunFailedException(
            $"'{folder.PathOf(FileName)}' is damaged. Restore it, or copy it from a new job with the same settings and seed."),
        _ => null,
    };

    /// <summary>Whether a job.json that can't be read is one of ours, as other programs use that name too.</summary>
    private static bool IsOurs(Folder folder) =>
        (HeldFile.Read(folder.PathOf(FileName)) ?? []).TakeWhile(letter => letter != '\n').ToArray().IndexOf("\"stamp\":"u8) >= 0
        || folder.ReadJson(PlanFile).State == FileState.Foreign;
}
