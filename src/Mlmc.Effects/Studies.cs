using Mlmc.Randomness;
using Mlmc.Sampling;

namespace Mlmc;

/// <summary>Measures the true error of estimators, by running each many times against a known value.</summary>
public static class Studies
{
    /// <summary>No pilot has this many rounds.</summary>
    private const int SeedStage = 4095;

    /// <summary>Runs each case many times, on independent streams and all the threads.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="references">The targets and their true values. All are read from the same samples, planned for the first.</param>
    /// <param name="cases">What to compare, such as <see cref="StudyCase.Paper"/>.</param>
    /// <param name="replications">The runs of each case, at least 2.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">
    /// Threads, progress, cancellation and the logger. Its constants serve the cases that name one of the paper's methods.
    /// Without them, each replication runs its own pilot, and pays for it.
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
        (Target Target, double Value)[] known = [.. references];
        StudyCase[] studied = [.. cases];
        var shared = options ?? new();
        var targets = Runs.Checked(model, known.Select(reference => reference.Target), null, shared);
        Checks.Demand(
        [
            .. known.SelectMany(one => Checks.Require(double.IsFinite(one.Value), "reference", one.Value, "a finite number")),
            .. Checks.Require(replications is >= 2 and <= 1_000_000, "replications", replications, "a whole number from 2 to 1e6"),
            .. Checks.Require(studied.Length >= 1, "cases", studied.Length, "at least 1"),
            .. studied.SelectMany(one => OptionsOf(one, shared).Faults(model, one.Goal)).Distinct(),
        ]);

        using var engine = Engine.Open(model, shared);
        var tau = shared.Settled(engine, null).Tau;
        if (shared.MeasureTau) studied = Array.ConvertAll(studied, one => one with { Options = one.Options with { Tau = tau } });
        var (chosen, runs) = (seed ?? Runs.FreshSeed(), Array.ConvertAll(studied, _ => new Replication[replications]));
        var meter = new Meter(shared.Progress, RunStage.Replicating, (long)studied.Length * replications);

        // Cases take turns, so that a bad one fails early, and the time left is steady.
        Crew.Run((long)studied.Length * replications, shared.Threads, (task, threads) =>
        {
            var (number, row) = Math.DivRem(task, studied.Length);
            var one = studied[row];
            var sampler = new Sampler(engine, SeedOf(chosen, one, number), OptionsOf(one, shared) with { Threads = threads });
            runs[row][number] = Replication.Of(sampler.Finish(sampler.Freeze(targets, one.Goal)));
            meter.Add(1);
        }, shared.Cancellation);
        return new(engine.Source.Name, chosen, replications, [.. studied.Zip(runs, (one, its) => new StudyRow(one, known, its))]);
    }

    private static long SeedOf(long seed, StudyCase studied, long replication) =>
        (long)Streams.Derive(new((long)Streams.Derive(new(seed, SeedStage, 1), studied.Key), SeedStage, 2), replication);

    private static RunOptions OptionsOf(StudyCase studied, RunOptions shared) => new(studied.Options)
    {
        Constants = studied.Options.Method is Method.Auto or Method.Tail ? null : shared.Constants,
        Cancellation = shared.Cancellation,
    };
}
