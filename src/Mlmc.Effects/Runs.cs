using Mlmc.Methods;
using Mlmc.Methods.Multilevel;
using Mlmc.Randomness;
using Mlmc.Sampling;
using Mlmc.Steps;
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

    /// <summary>Estimates several targets from one sample, which is planned for the first.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="targets">What to estimate.</param>
    /// <param name="goal">An error on the first target, or a budget. The default is an error that suits that target.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The method, τ, threads, progress and so on.</param>
    public static Result Estimate(
        this Model model, IEnumerable<Target> targets, Goal? goal = null, long? seed = null, RunOptions? options = null)
    {
        var wanted = Checked(model, targets, goal, options ??= new(), takesTable: true);
        return Finish(Job.RequestFor(model, wanted, goal, seed, options), MethodSelector.Decide);
    }

    /// <summary>Measures the paper's constants for a target, with their errors and a table by level.</summary>
    /// <param name="model">The loss.</param>
    /// <param name="target">Whose f the constants describe.</param>
    /// <param name="goal">A budget to spend. Without one, it looks for about a thousand scenarios in the tail.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The differences, τ, threads, progress and so on.</param>
    public static PilotResult Pilot(
        this Model model, Target target, Goal? goal = null, long? seed = null, RunOptions? options = null)
    {
        var wanted = Checked(model, [target], goal, options ??= new());
        using var sampler = ModelSampler.Open(model, options);
        sampler.Check?.DemandFit(target, goal);
        var chosen = seed ?? Streams.FreshSeed();
        var driver = new Driver(sampler, chosen, options.Settled(sampler, goal) with { Constants = null }, new MemoryStore());
        var pilot = driver.Run(ConstantsPilot.Run(driver.ProblemFor(wanted, goal)));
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
        return Finish(
            new(model, wanted, options, _ => Settings.OfSample(plan)) { Seed = seed },
            problem => MethodSelector.Accept(problem, plan));
    }

    /// <summary>Compiles the code of a run's first draws. A short-lived program may call it early, on a spare thread.</summary>
    public static void WarmUp() =>
        Streams.OuterNormals(new(Seed: 1, Stage: 0, Level: 1), firstScenario: 0, count: 1, dimension: 1);

    internal static ImmutableArray<Target> Checked(
        Model model, IEnumerable<Target> targets, Goal? goal, RunOptions options, bool takesTable = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (model.Table is not null && !takesTable)
            throw new InvalidInputException(
                "A model on a scenario table runs only by Estimate. To spread its work, use a Batch.");
        var wanted = Checks.Listed(targets);
        Checks.Demand([.. Checks.Of(wanted), .. options.Faults(model, goal)]);
        return wanted;
    }

    private static Result Finish(JobRequest request, Pilot pilot)
    {
        Result Drive(Driver driver) => request.Model.Table is null
            ? driver.Finish(request.Targets, request.Goal, pilot)
            : driver.FinishOnTable(request.Targets, request.Goal);
        if (request.Options.Job is not null) return Job.Resume(request, (_, driver, _) => Drive(driver));
        using var sampler = ModelSampler.Open(request.Model, request.Options);
        var options = request.Options.Settled(sampler, request.Goal);
        return Drive(new(sampler, request.Seed ?? Streams.FreshSeed(), options, new MemoryStore()));
    }
}
