using Mlmc.Methods;
using Mlmc.Methods.Proxy;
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

    private Job(JobDirectory home, PreparedRun run) => (Home, Prepared) = (home, run);

    /// <summary>How many shards there are. They are numbered from 0.</summary>
    public int Shards => Prepared.Shards;

    internal JobDirectory Home { get; }

    internal PreparedRun Prepared { get; }

    /// <summary>
    /// Runs the pilot and freezes the plan in a directory. The same call again resumes, or does nothing. The job keeps the
    /// directory, timeout and retries that its worker had in the last call.
    /// </summary>
    /// <param name="directory">A new or empty directory, or one that holds this job.</param>
    /// <param name="shards">How many shares to cut the work into. It never changes the result.</param>
    /// <param name="model">The loss.</param>
    /// <param name="targets">What to estimate. The first sets the plan.</param>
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
        return Resume(RequestFor(model, wanted, goal, seed, options) with { Shards = shards }, (home, driver, store) =>
        {
            driver.Prepare(wanted, goal, MethodSelector.Decide);
            return new Job(home.With(StoredWorker.Of(model)), store.Prepared!);
        });
    }

    /// <summary>Opens a job that has been prepared.</summary>
    /// <param name="directory">Where it is.</param>
    /// <param name="targets">Those it was prepared with. Needed only with an expectation, whose function isn't stored.</param>
    /// <exception cref="InvalidInputException">There is no such job, or the targets differ.</exception>
    /// <exception cref="RunFailedException">Its preparation didn't finish, or its files are damaged.</exception>
    public static Job Open(string directory, IEnumerable<Target>? targets = null)
    {
        ArgumentNullException.ThrowIfNull(directory);
        var home = JobDirectory.Open(directory);
        var wanted = Checks.Listed(targets ?? home.Manifest.Targets, nameof(targets));
        if (home.IsStudy)
        {
            throw new InvalidInputException($"The job in '{directory}' is a study, which has no shards: run the study again.");
        }

        if (home.Manifest.Settings.ContainsKey(Settings.Rounds))
        {
            throw new InvalidInputException($"The job in '{directory}' is on a table, and has no shards: repeat its run.");
        }

        if (targets is not null) home.Demand(Settings.Of(wanted));
        else if (wanted.Any(target => target.Kind == TargetKind.Expectation))
        {
            throw new InvalidInputException(
                $"The job in '{directory}' has a target with its own function: give the targets again to Job.Open.");
        }

        RunFailedException Unprepared(string file) => new(
            $"The job in '{directory}' isn't prepared: {file} is missing, damaged or from another job. " +
            "Prepare it again with the same settings, which keeps the finished shards.");
        var run = PreparedRun.Load(home, home.Manifest.Seed, wanted) ?? throw Unprepared(JobDirectory.PlanFile);
        return new(home, run.WithSavedGrid() ?? throw Unprepared(PreparedRun.GridFile));
    }

    /// <summary>Samples what is left of one shard. It is safe to run one again, or twice at once.</summary>
    /// <param name="shard">From 0 to <see cref="Shards"/> − 1.</param>
    /// <param name="model">The model that the job was prepared with.</param>
    /// <param name="options">Threads, progress, cancellation and the logger. The job settles the rest.</param>
    /// <exception cref="InvalidInputException">There is no such shard, or the model differs.</exception>
    /// <exception cref="RunFailedException">The model or the disk failed.</exception>
    public void RunShard(int shard, Model model, RunOptions? options = null)
    {
        Runs.Checked(model, Prepared.Run.Targets, null, options ??= new());
        if (shard < 0 || shard >= Shards)
        {
            throw new InvalidInputException($"There is no shard {shard}: this job's shards go from 0 to {Shards - 1}.");
        }

        using var sampler = ModelSampler.Open(model, options, checksWorker: false);
        Home.Demand(Home.Manifest.SettingsOf(model, sampler.Source));
        Home.DemandSameAnswers(sampler, options);
        var (home, prepared) = (Home.Telling(options.Warn), Prepared.Telling(options.Warn));
        home.Tidy();
        Saver.Around(options.SaveInterval, options.Warn, saver =>
        {
            var (run, store) = (Prepared.Run, new JobStore(home, Prepared.Run.Seed, saver) { Prepared = prepared });
            return new Driver(sampler, run.Seed, options, store).FinishShard(run, Prepared.Grid, shard);
        });
    }

    /// <summary>The shards that must still run: those with no finished file, a damaged one, or one from another job.</summary>
    public ImmutableArray<int> UnfinishedShards() => [.. Prepared.Inspect(null, default).Select(one => one.Shard)];

    /// <summary>Reads the result from the shards. It needs no model, and changes no file.</summary>
    /// <exception cref="RunFailedException">Some shards are unfinished. The message names them.</exception>
    public Result Merge() => Merge(default);

    /// <summary>The same, which can be stopped.</summary>
    /// <exception cref="RunFailedException">Some shards are unfinished. The message names them.</exception>
    public Result Merge(CancellationToken cancellation)
    {
        var (sum, gate) = (new Tally.Builder(), new Lock());
        void Take(Tally tally)
        {
            lock (gate) sum.Add(tally);
        }

        if (Prepared.Inspect(Take, cancellation) is [_, ..] bad)
        {
            var lists = bad.GroupBy(one => one.State, one => one.Shard).Select(Describe);
            throw new RunFailedException(
                $"The job in '{Home.Folder.Directory}' can't be merged: {string.Join("; ", lists)}. " +
                "Run or submit them, and merge again.");
        }

        var result = Prepared.Run.Read(Prepared.Grid, sum.ToTally(), DrawnNormals.Of(Prepared.Run));
        return result with { ResumedInnerSamples = result.InnerSamples };
    }

    internal static JobRequest RequestFor(
        Model model, ImmutableArray<Target> targets, Goal? goal, long? seed, RunOptions options) =>
        new(model, targets, options, tau => Settings.OfRun(goal, options with { Tau = tau })
            .Concat(model.Table is null ? [] : [Settings.OfRounds(options.Rounds ?? TableProblem.UsualRounds)]))
        {
            Goal = goal,
            Seed = seed,
        };

    /// <summary>Starts or resumes a job, and saves however the work ends.</summary>
    internal static T Resume<T>(JobRequest request, Func<JobDirectory, Driver, JobStore, T> work)
    {
        using var sampler = ModelSampler.Open(request.Model, request.Options);
        var home = JobDirectory.Enter(request, sampler);
        var options = request.Options with { Tau = home.Manifest.Tau, MeasureTau = false };
        try
        {
            return Saver.Around(options.SaveInterval, options.Warn, saver =>
            {
                var store = new JobStore(home, home.Manifest.Seed, saver);
                return work(home, new(sampler, home.Manifest.Seed, options, store), store);
            });
        }
        catch (Exception error) when ((error is InvalidInputException || sampler.Check?.HasRefused == true)
            && !home.HasRefusedModel && !File.Exists(home.Folder.PathOf(JobDirectory.PlanFile)))
        {
            // With these settings or this worker the job could never finish, and would only refuse the mended command.
            RefusedJob.SetAside(home);
            throw;
        }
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
