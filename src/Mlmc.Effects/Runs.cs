using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Randomness;
using Mlmc.Sampling;
using Mlmc.Storage;

namespace Mlmc;

/// <summary>
/// Runs a model. Bad input throws <see cref="InvalidInputException"/>, and a model that fails throws
/// <see cref="RunFailedException"/>. With no seed, a fresh one is drawn and reported.
/// </summary>
public static class Runs
{
    /// <summary>Estimates one target: pilot, plan, sample, and a 95% interval.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="target">What to estimate.</param>
    /// <param name="goal">An error or a budget. The default is an error that suits the target.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The method, τ, threads, progress and so on.</param>
    public static Result Estimate(
        this Model model, Target target, Goal? goal = null, long? seed = null, RunOptions? options = null) =>
        model.Estimate([target], goal, seed, options);

    /// <summary>
    /// Estimates several targets. Each target that has a goal is held to it, and the others are read from the same sample.
    /// </summary>
    /// <param name="model">The loss.</param>
    /// <param name="targets">What to estimate. <see cref="Target.WithGoal"/> gives any of them an error of its own.</param>
    /// <param name="goal">An error on the first target, or a budget. The default is an error that suits that target.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The method, τ, threads, progress and so on.</param>
    public static Result Estimate(
        this Model model, IEnumerable<Target> targets, Goal? goal = null, long? seed = null, RunOptions? options = null)
    {
        var wanted = Checked(model, targets, goal, options ??= new(), takesTable: true);
        if (!OutputRuns.AreWanted(wanted)) return Finish(Job.RequestFor(model, wanted, seed, options));

        using (var sampler = ModelSampler.Open(model, options, checksWorker: false))
            OutputRuns.Demand(sampler.Source.Labels, wanted, model, options.Tau);
        var total = Finish(Job.RequestFor(model, wanted with { Budget = OutputRuns.TotalsShare * wanted.Budget }, seed, options));
        return OutputRuns.Added(total, wanted, (at, objective, own) => EstimateOutput(model, at, objective, own, total, options));
    }

    /// <summary>
    /// Goes on from a result to a smaller error, a larger budget or more targets, and keeps all its paths. To refine a job, call
    /// <c>Estimate</c> with that job again.
    /// </summary>
    /// <param name="model">The model that gave the result.</param>
    /// <param name="result">The result to go on from. It is not changed.</param>
    /// <param name="goal">
    /// The first target's error, the most that all the paths may cost, or both. An earlier limit stays unless this replaces it.
    /// </param>
    /// <param name="targets">
    /// All the targets, old and new. An old target keeps its goal, unless it gets a new one or the goal is a budget alone.
    /// Null keeps the targets as they are.
    /// </param>
    /// <param name="options">Threads, progress, cancellation and the logger. The result settles the rest.</param>
    public static Result Refine(
        this Model model, Result result, Goal? goal, IEnumerable<Target>? targets = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        if (!(result.Changes.IsEmpty && result.Sensitivities.IsEmpty))
            throw new InvalidInputException("A comparison can't be refined: run it again with the smaller error.");
        var (earlier, objective) = (result.State, result.Asked.RefinedBy(targets, goal));
        options = (options ?? new()) with { Tau = earlier.Setup.Options.Tau };
        Checked(model, objective.Targets, null, options, takesTable: true);
        if (options.Job is { } job)
            throw new InvalidInputException(new Fault("job", job, "is refined by Estimate, not by Refine"));
        objective.DemandMoreThan(result.Asked);
        if (!OutputRuns.AreWanted(objective)) return Refined(model, result, objective, options);

        OutputRuns.Demand(earlier.Setup.Labels, objective, model, options.Tau);
        var total = Refined(model, result, objective with { Budget = OutputRuns.TotalsShare * objective.Budget }, options);
        return OutputRuns.Added(total, objective, (at, its, own) => result.OutputRuns.IsEmpty
            ? EstimateOutput(model, at, its, own, total, options)
            : Refined(model.OnlyOutput(at), result.OutputRuns[at], its.Beyond(result.OutputRuns[at].Asked), options));
    }

    /// <summary>Measures the paper's constants for a target, with their errors and a table by level.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="target">The target whose payoff f the constants describe.</param>
    /// <param name="goal">A budget to spend. Without one, the pilot aims for about a thousand scenarios in the tail.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The kind of level differences, τ, threads, progress and so on.</param>
    public static PilotResult Pilot(
        this Model model, Target target, Goal? goal = null, long? seed = null, RunOptions? options = null)
    {
        var wanted = Checked(model, [target], goal, options ??= new());
        using var sampler = ModelSampler.Open(model, options);
        var term = wanted.Terms is [var only] && target is not CombinedTarget
            ? only
            : throw new InvalidInputException(
                new Fault("target", $"{target}", "has no constants of its own: give one of its terms"));
        goal = wanted.GoalOf(term);
        sampler.Check?.DemandFit(term, goal);
        var chosen = seed ?? Streams.FreshSeed();
        var driver = new Driver(sampler, chosen, options.Settled(sampler, goal), new MemoryStore());
        var pilot = driver.Run(ConstantsPilot.Run(driver.Setup.ProblemFor([term], goal, null)));
        return pilot with { Model = sampler.Source.Name, Seed = chosen };
    }

    /// <summary>Samples a plan as it stands, with no pilot.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="plan">From <see cref="Plan.For"/>, <see cref="Plan.ByHand"/> or an earlier result.</param>
    /// <param name="targets">What to estimate. The plan's constants, if it has any, describe the first.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">Threads, progress, cancellation, the logger and the job. The plan settles the rest.</param>
    public static Result Sample(
        this Model model, Plan plan, IEnumerable<Target> targets, long? seed = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(plan);
        options = (options ?? new()) with { Inner = plan.Inner, MeasureTau = false };
        var wanted = Checked(model, targets, null, options);
        return Finish(new(model, wanted, options, _ => Settings.OfSample(plan)) { Seed = seed, Plan = plan });
    }

    /// <summary>Draws raw samples, outside any run.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="request">Which scenarios, and how many paths.</param>
    /// <param name="seed">The same request and seed give the same bits, on any number of threads.</param>
    /// <param name="options">Threads, progress, cancellation and the logger.</param>
    public static ImmutableArray<ScenarioSample> Draw(
        this Model model, ScenarioRequest request, long? seed = null, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(request);
        Checked(model, [Target.Mean], null, options ??= new());
        if (options.Job is { } job) throw new InvalidInputException(new Fault("job", job, "doesn't apply to a single request"));
        using var sampler = ModelSampler.Open(model, options);
        return new Driver(sampler, seed ?? Streams.FreshSeed(), options, new MemoryStore()).Draw(request);
    }

    /// <summary>Compiles code that a run's pilot needs. A short-lived program may call it early, on a spare thread.</summary>
    public static void WarmUp()
    {
        Streams.OuterNormals(new(Seed: 1, Stage: 0, Level: 1), firstScenario: 0, count: 1, dimension: 1);
        _ = Interval.CriticalValue(freedom: 100);
    }

    internal static Objective Checked(
        Model model, IEnumerable<Target> targets, Goal? goal, RunOptions options, bool takesTable = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (model.Table is not null && !takesTable)
            throw new InvalidInputException(
                "A model on a scenario table runs only by Estimate. To spread its work, use a Batch.");
        var wanted = Checks.Listed(targets);
        Checks.Demand([.. Checks.Of(wanted, goal), .. options.Faults(model, goal)]);
        if (!takesTable && wanted.FirstOrDefault(one => one.HasStandalone) is { } apart)
            Checks.Demand(new Fault("standalone", $"{apart}", "applies only to a run, to results files and to a batch"));
        return Objective.Of(wanted, goal);
    }

    /// <summary>
    /// In a job, each output has a job of its own inside it. If that job has a tighter goal, as after the total's refinement is
    /// undone, it keeps it. Given constants describe the total alone, so an output's run doesn't get them.
    /// </summary>
    private static Result EstimateOutput(
        Model model, int output, Objective objective, long seed, Result total, RunOptions options)
    {
        var job = options.Job is { } outer ? Path.Combine(outer, $"output-{output + 1}") : null;
        objective = job is not null && JobDirectory.LastObjectiveIn(job) is { } stored ? objective.Beyond(stored) : objective;
        options = options with { Job = job, Constants = null, MeasureTau = false, Tau = total.Plan.Tau, Command = [] };
        return Finish(Job.RequestFor(model.OnlyOutput(output), objective, seed, options));
    }

    private static Result Refined(Model model, Result result, Objective objective, RunOptions options)
    {
        var earlier = result.State;
        using var sampler = ModelSampler.Open(model, options);
        static object? ChecksumOf(ScenarioTable? table) => table is null ? null : StoredTable.ChecksumOf(table);
        var isSameTable = Equals(ChecksumOf(earlier.Setup.Table), ChecksumOf(model.Table));
        if (earlier.Setup.ModelIdentity != sampler.Source.Fingerprint || !isSameTable)
            throw new InvalidInputException($"The result for '{result.Model}' didn't come from this model.");
        var setup = earlier.Setup with
        {
            Traits = sampler.Traits,
            Labels = sampler.Source.Labels,
            OwnMethod = earlier.Setup.OwnMethod ?? options.OwnMethod,
        };
        return new Driver(sampler, result.Seed!.Value, options, new MemoryStore())
            .Finish(earlier with { Setup = setup }, objective);
    }

    private static Result Finish(JobRequest request)
    {
        Result Drive(Driver driver, params IEnumerable<Objective> objectives) =>
            driver.Finish(new(driver.Setup with { GivenPlan = request.Plan }), objectives);
        if (request.Options.Job is not null) return Job.Resume(request, (_, objectives, driver, _) => Drive(driver, objectives));

        using var sampler = ModelSampler.Open(request.Model, request.Options);
        var options = request.Options.Settled(sampler, request.Goal);
        return Drive(new(sampler, request.Seed ?? Streams.FreshSeed(), options, new MemoryStore()), request.Objective);
    }
}
