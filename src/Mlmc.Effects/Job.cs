using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Results;
using Mlmc.Sampling;
using Mlmc.Storage;
using Mlmc.Tallies;

namespace Mlmc;

/// <summary>
/// One run, spread over processes that share a directory: prepare it once, run each shard anywhere, and merge. The result
/// has the bits that <c>Estimate</c> gives. To resume a run on one machine, <see cref="RunOptions.Job"/> is enough.
/// </summary>
public sealed partial class Job
{
    private const int MostShards = 100_000;

    private Job(JobDirectory home, ImmutableArray<Objective> objectives, IEnumerable<PreparedPlan> stages) =>
        (Home, Objectives, Stages) = (home, objectives, [.. stages]);

    /// <summary>How many shards there are. They are numbered from 0.</summary>
    public int Shards => Home.Manifest.Shards;

    internal JobDirectory Home { get; }

    internal ImmutableArray<Objective> Objectives { get; }

    /// <summary>The job's plans. Each shard has a share of every plan.</summary>
    internal ImmutableArray<PreparedPlan> Stages { get; }

    /// <summary>How many shards have chunks to draw. The later ones have none.</summary>
    internal int BusyShards => Stages.Max(stage => stage.BusyShards);

    /// <summary>
    /// Runs the pilot and freezes the plan in a directory. The same call again resumes, or does nothing. The job keeps the
    /// directory, timeout and retries that its worker had in the last call. Once its shards are finished, a smaller error, a
    /// larger budget or more targets refine it, and give the shards more to do.
    /// </summary>
    /// <param name="directory">A new or empty directory, or one that holds this job.</param>
    /// <param name="shards">How many shares to cut the work into. It never changes the result.</param>
    /// <param name="model">The loss.</param>
    /// <param name="targets">What to estimate. Each may have a goal of its own.</param>
    /// <param name="goal">An error on the first target, or a budget. The default is an error that suits that target.</param>
    /// <param name="seed">The default is the job's own, or a fresh one for a new job.</param>
    /// <param name="options">The method, τ, threads, progress and so on.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the directory holds something else.</exception>
    /// <exception cref="RunFailedException">The model or the disk failed.</exception>
    public static Job Prepare(
        string directory,
        int shards,
        Model model,
        IEnumerable<Target> targets,
        Goal? goal = null,
        long? seed = null,
        RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(directory);
        options = (options ?? new()) with { Job = directory };
        var wanted = Runs.Checked(model, targets, goal, options);
        Checks.Demand([.. Checks.Require(shards is >= 1 and <= MostShards, "shards", shards, "a whole number from 1 to 100000")]);
        return Resume(RequestFor(model, wanted, seed, options) with { Shards = shards }, (home, objectives, driver, store) =>
        {
            if (objectives.Length > 1 + home.Refinements.Length
                && Open(home, objectives[..^1]).UnfinishedShards() is [_, ..] left)
            {
                throw new InvalidInputException(
                    $"The job in '{directory}' is refined from its result, so first finish its shards {ShardRanges.Of(left)}.");
            }

            driver.Prepare(objectives);
            return new Job(home.With(StoredWorker.Of(model)), objectives, store.Prepared);
        });
    }

    /// <summary>Opens a job that has been prepared.</summary>
    /// <param name="directory">The job's directory.</param>
    /// <param name="targets">
    /// The targets that the job was last prepared with. They are needed only with an expectation, whose function isn't stored.
    /// </param>
    /// <exception cref="InvalidInputException">There is no such job, or the targets differ.</exception>
    /// <exception cref="RunFailedException">The job's preparation didn't finish, or its files are damaged.</exception>
    public static Job Open(string directory, IEnumerable<Target>? targets = null)
    {
        ArgumentNullException.ThrowIfNull(directory);
        var home = JobDirectory.Open(directory);
        if (home.IsStudy)
        {
            throw new InvalidInputException($"The job in '{directory}' is a study, which has no shards: run the study again.");
        }

        if (home.Manifest.Settings.ContainsKey(Settings.Rounds))
        {
            throw new InvalidInputException($"The job in '{directory}' is on a table, and has no shards: repeat its run.");
        }

        return Open(home, home.Objectives(targets is null ? null : Checks.Listed(targets)));
    }

    /// <summary>
    /// Takes back a job's last refinement, such as one that proves too costly. The job can then be refined anew, which replaces
    /// that refinement's work.
    /// </summary>
    /// <param name="directory">The job's directory.</param>
    /// <exception cref="InvalidInputException">There is no such job, or it has no refinement.</exception>
    /// <exception cref="RunFailedException">The disk failed.</exception>
    public static void Undo(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        var home = JobDirectory.Open(directory);
        if (home.Refinements is []) throw new InvalidInputException($"The job in '{directory}' has no refinement to take back.");
        home.Append(StoredStep.Undo, home.Steps().Count + 1);
    }

    /// <summary>Samples what is left of one shard. It is safe to run one again, or twice at once.</summary>
    /// <param name="shard">From 0 to <see cref="Shards"/> − 1.</param>
    /// <param name="model">The model that the job was prepared with.</param>
    /// <param name="options">Threads, progress, cancellation and the logger. The job settles the rest.</param>
    /// <exception cref="InvalidInputException">There is no such shard, or the model differs.</exception>
    /// <exception cref="RunFailedException">The model or the disk failed.</exception>
    public void RunShard(int shard, Model model, RunOptions? options = null)
    {
        Runs.Checked(model, Objectives[^1].Targets, null, options ??= new());
        if (shard < 0 || shard >= Shards)
        {
            throw new InvalidInputException($"There is no shard {shard}: this job's shards go from 0 to {Shards - 1}.");
        }

        using var sampler = ModelSampler.Open(model, options, checksWorker: false);
        Home.Demand(Home.Manifest.SettingsOf(model, sampler.Source));
        Home.DemandSameAnswers(sampler, options);
        var (home, stages) = (Home.Telling(options.Warn), Stages.Select(stage => stage.Telling(options.Warn)));
        home.Tidy();
        Saver.Around(options.SaveInterval, options.Warn, saver =>
        {
            var driver = new Driver(sampler, Seed, options, new JobStore(home, Seed, saver) { Prepared = [.. stages] });
            foreach (var stage in Stages) driver.Plans.FinishShard(stage.Frozen, stage.Grid, shard);
            return shard;
        });
    }

    /// <summary>The shards that must still run: those with no finished file, a damaged one, or one from another job.</summary>
    public ImmutableArray<int> UnfinishedShards() =>
        [.. Stages.SelectMany(stage => stage.Inspect(null, default), (_, one) => one.Shard).Distinct().Order()];

    /// <summary>Reads the result from the shards. It needs no model, and changes no file.</summary>
    /// <exception cref="RunFailedException">Some shards are unfinished. The message names them.</exception>
    public Result Merge() => Merge(default);

    /// <summary>Reads the result from the shards, and stops if it is cancelled. It needs no model, and changes no file.</summary>
    /// <exception cref="RunFailedException">Some shards are unfinished. The message names them.</exception>
    public Result Merge(CancellationToken cancellation)
    {
        var sums = Stages.Select(_ => new Tally.Builder()).ToArray();
        IEnumerable<(int Shard, FileState State)> Inspect(PreparedPlan stage, Tally.Builder sum) => stage.Inspect(
            tally =>
            {
                lock (sum) sum.Add(tally);
            },
            cancellation);

        if (Stages.Zip(sums, Inspect).SelectMany(bad => bad).Distinct().Order().ToArray() is [_, ..] bad)
        {
            var lists = bad.GroupBy(one => one.State, one => one.Shard).Select(Describe);
            throw new RunFailedException(
                $"The job in '{Home.Folder.Directory}' can't be merged: {string.Join("; ", lists)}. " +
                "Run or submit them, and merge again.");
        }

        var made = Home.Manifest;
        RunSetup setup = new(made.Model, made.Seed)
        {
            Options = Settings.OptionsIn(made),
            ModelIdentity = made.Settings[Settings.Fingerprint],
        };
        var samples = Stages.Zip(
            sums, (stage, sum) => new PlanSample(stage.Frozen, stage.Grid, sum.ToTally(), DrawnNormals.Of(stage.Frozen)));
        var result = Estimator.Read(RunState.Finished(setup, Objectives, samples));
        return result with { ResumedInnerSamples = result.InnerSamples };
    }

    internal static JobRequest RequestFor(Model model, Objective objective, long? seed, RunOptions options) =>
        new(model, objective, options, tau => Settings.OfRun(options with { Tau = tau })
            .Concat(model.Table is null ? [] : [Settings.OfRounds(options.Rounds ?? TableProblem.UsualRounds)]))
        {
            Seed = seed,
        };

    /// <summary>Starts or resumes a job, and saves however the work ends.</summary>
    internal static T Resume<T>(JobRequest request, Func<JobDirectory, ImmutableArray<Objective>, Driver, JobStore, T> work)
    {
        using var sampler = ModelSampler.Open(request.Model, request.Options);
        var (home, objectives) = JobDirectory.Enter(request, sampler);
        var options = request.Options with { Tau = home.Manifest.Tau, MeasureTau = false };
        try
        {
            return Saver.Around(options.SaveInterval, options.Warn, saver =>
            {
                var store = new JobStore(home, home.Manifest.Seed, saver) { Command = options.Command };
                return work(home, objectives, new(sampler, home.Manifest.Seed, options, store), store);
            });
        }
        catch (Exception error) when ((error is InvalidInputException || sampler.Check?.HasRefused == true)
            && !home.HasRefusedModel && !File.Exists(home.Folder.PathOf(JobDirectory.PlanFile))
            && objectives.Length == 1 && home.Refinements is [])
        {
            // The job can never finish with these settings or this worker, and if it stayed it would refuse the mended command.
            RefusedJob.SetAside(home);
            throw;
        }
    }

    private static Job Open(JobDirectory home, ImmutableArray<Objective> objectives)
    {
        RunFailedException Unprepared(string file) => new(
            $"The job in '{home.Folder.Directory}' isn't prepared: {file} is missing, damaged or from another job. " +
            "Prepare it again with the same settings, which keeps the finished shards.");
        var texts =
            home.Refinements.Select(one => one.Plans).Prepend(home.FirstPlans() ?? throw Unprepared(JobDirectory.PlanFile));
        List<PreparedPlan> stages = [];
        foreach (var (objective, text) in objectives.Zip(texts, (objective, text) => (objective, text)))
        {
            stages.AddRange(
                from plan in StoredStage.Read(text, objective, home.Manifest.Seed, stages.Count)
                let stage = PreparedPlan.Of(home, plan, text)
                select stage.WithSavedGrid() ?? throw Unprepared(stage.Folder.Prefix + PreparedPlan.GridFile));
        }

        return new(home, objectives, stages);
    }

    private static string Describe(IGrouping<FileState, int> shards) => shards.Count() switch
    {
        1 => $"shard {shards.First()} is ",
        <= 20 => $"shards {string.Join(", ", shards)} are ",
        _ => $"shards {ShardRanges.Of(shards)} are ",
    } + shards.Key switch
    {
        FileState.Missing => "missing or unfinished",
        FileState.Damaged => "damaged",
        _ => "from another job",
    };
}
