using Mlmc.Randomness;
using Mlmc.Requests;
using Mlmc.Sampling;
using Mlmc.Storage;

namespace Mlmc;

/// <summary>Measures the true error of estimators, by running each many times against a known value.</summary>
public static class Studies
{
    /// <summary>The stage whose streams give the replications their seeds. No pilot has this many rounds.</summary>
    private const int SeedStage = 4095;

    /// <summary>Runs each case many times, on independent streams and all the threads.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="references">The targets and their true values. They share samples, planned for the first.</param>
    /// <param name="cases">What to compare, such as <see cref="StudyCase.Paper"/>.</param>
    /// <param name="replications">How many times each case is run, at least 2.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">
    /// Threads, progress, cancellation, the logger and the job. Its constants serve the cases that name one of the paper's
    /// methods. Without them, each replication runs its own pilot, and pays for it.
    /// </param>
    /// <exception cref="InvalidInputException">A setting is not allowed.</exception>
    /// <exception cref="RunFailedException">The model failed.</exception>
    public static StudyResult Study(
        this Model model,
        IEnumerable<(Target Target, double Value)> references,
        IEnumerable<StudyCase> cases,
        int replications = 100,
        long? seed = null,
        RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(references);
        (Target Target, double Value)[] known = [.. references];
        StudyCase[] studied = [.. Checks.Listed(cases)];
        if (studied.Any(one => one is { Name: null } or { Goal: null } or { Options: null }))
            throw new ArgumentNullException(nameof(cases), "A case needs a name, a goal and options.");
        var shared = options ?? new();
        var wanted = Runs.Checked(model, known.Select(reference => reference.Target), null, shared);
        Checks.Demand(
        [
            .. known.SelectMany(one => Checks.Require(double.IsFinite(one.Value), "reference", one.Value, "a finite number")),
            .. Checks.Require(
                replications is >= 2 and <= 1_000_000, "replications", replications, "a whole number from 2 to 1e6"),
            .. shared.OwnMethod is { } own
                ? [new Fault("method", own.Name, "belongs in a case of the study")]
                : Array.Empty<Fault>(),
            .. shared.Regions.Take(1)
                .Select(region => new Fault("region", Checks.Spelt(region), "belongs in a case of the study")),
            .. Checks.Require(studied.Length >= 1, "cases", studied.Length, "at least 1"),
            .. studied.SelectMany(
                one => OptionsOf(one, shared).Faults(model, one.Goal).Concat(Checks.Of(wanted.Targets, one.Goal)))
                .Distinct(),
        ]);

        using var sampler = ModelSampler.Open(model, shared);
        StudyCase[] CasesAt(double tau) =>
            shared.MeasureTau ? Array.ConvertAll(studied, one => one with { Options = one.Options with { Tau = tau } }) : studied;
        if (shared.Job is null)
        {
            var settled = CasesAt(shared.Settled(sampler, null).Tau);
            return Replicate(sampler, known, settled, replications, seed ?? Streams.FreshSeed(), shared);
        }

        IEnumerable<Setting> SettingsAt(double tau) =>
            Settings.OfStudy(known.Select(one => one.Value), CasesAt(tau), replications, shared.Constants);
        var (home, _) = JobDirectory.Enter(new(model, wanted, shared, SettingsAt) { Seed = seed }, sampler);

        // Work may wait twice before it is saved, in its replication and then in the journal, so each gets half the interval.
        var interval = shared.SaveInterval / 2;
        var (stored, storedSeed) = (CasesAt(home.Manifest.Tau), home.Manifest.Seed);
        return Saver.Around(interval, shared.Warn, saver =>
            Replicate(sampler, known, stored, replications, storedSeed, shared, new(home, saver, interval)));
    }

    private static StudyResult Replicate(
        ModelSampler sampler,
        (Target Target, double Value)[] known,
        StudyCase[] studied,
        int replications,
        long seed,
        RunOptions shared,
        SavedStudy? saved = null)
    {
        ImmutableArray<Target> targets = [.. known.Select(one => one.Target)];
        var runs = Array.ConvertAll(studied, _ => new Replication[replications]);
        var progress = new ProgressCounter(shared.Progress, RunStage.Replicating, (long)studied.Length * replications);

        // Cases take turns, so that a bad one fails early, and the time left is steady.
        ParallelLoop.Run((long)studied.Length * replications, shared.Threads, turn =>
        {
            var (number, row) = Math.DivRem(turn.Number, studied.Length);
            var ownSeed = SeedOf(seed, studied[row], number);
            var options = OptionsOf(studied[row], shared) with { Threads = turn.Threads };
            Result Drive(IRunStore store)
            {
                var driver = new Driver(sampler, ownSeed, options, store);
                return driver.Finish(new(driver.Setup), Objective.Of(targets, studied[row].Goal));
            }

            runs[row][number] = saved?.Replicate(turn.Number, number == 0, ownSeed, Drive)
                ?? Replication.Of(Drive(new MemoryStore()));
            progress.Add(1);
        }, shared.Cancellation);
        return new(sampler.Source.Name, seed, replications, [.. studied.Zip(runs, (one, its) => new StudyRow(one, known, its))])
        {
            ResumedInnerSamples = saved?.ResumedInnerSamples ?? 0,
        };
    }

    private static long SeedOf(long seed, StudyCase studied, long replication) =>
        (long)Streams.Derive(new((long)Streams.Derive(new(seed, SeedStage, 1), studied.Key), SeedStage, 2), replication);

    private static RunOptions OptionsOf(StudyCase studied, RunOptions shared) => new(studied.Options)
    {
        Constants = studied.Options.Method is Method.Auto or Method.Tail ? null : shared.Constants,
        OwnMethod = studied.OwnMethod,
        Cancellation = shared.Cancellation,
    };
}
