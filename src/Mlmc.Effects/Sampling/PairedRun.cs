using Mlmc.Methods;
using Mlmc.Methods.Changes;
using Mlmc.Requests;
using Mlmc.Steps;

namespace Mlmc.Sampling;

/// <summary>Draws the paired samples of one change or one sensitivity.</summary>
/// <param name="options">τ must be settled by now.</param>
/// <param name="runs">The versions' own runs, which have found their tails. The base's comes first.</param>
/// <param name="number">
/// Its place among the comparison's changes and sensitivities, which gives it random streams of its own.
/// </param>
internal sealed class PairedRun(RunOptions options, Result[] runs, int number)
{
    /// <summary>With no goal, a change's error need not be smaller than this share of the base's own error.</summary>
    private const double ShareOfBaseError = 0.1;

    /// <summary>
    /// With no goal, each version gets at most this many times the paths of its own run. Versions whose draws are out of step
    /// would otherwise run for hours. The benchmark's model with jumps needs up to 80 times.
    /// </summary>
    private const double MostOverOwnRun = 100;

    private MethodState spent = new(options.Tau);

    /// <summary>See <see cref="ChangeMethod.Move"/>. Its cost counts toward the next <see cref="Measure"/>.</summary>
    public double Move(Model first, Model second) => Run([first, second], null, ChangeMethod.Move);

    /// <param name="versions">In the contrast's order.</param>
    /// <param name="contrast">How they combine.</param>
    /// <param name="goal">Its budget is for the paths of all the versions.</param>
    public MeasuredContrast Measure(Model[] versions, Contrast contrast, Goal? goal)
    {
        var (before, leastError) = (spent, ShareOfBaseError * (runs[0].Goal?.Error ?? runs[0].Estimates[0].Error));
        goal = goal?.Cost is { } cost ? goal.Within((cost - before.Cost) / versions.Length) : goal;
        var intervals = Run(versions, goal, (problem, found) => new ChangeMethod(problem, contrast, found, leastError).Run());
        return intervals with { InnerSamples = spent.InnerSamples, Cost = spent.Cost };
    }

    private T Run<T>(Model[] versions, Goal? goal, Func<EstimationProblem, VersionFindings, Procedure<T>> method)
    {
        List<ModelSampler> opened = [];
        try
        {
            // Each worker has passed its check in its own run.
            foreach (var version in versions) opened.Add(ModelSampler.Open(version, options, checksWorker: false));
            var dimension = opened.Max(one => one.Source.OuterDimension);
            if (dimension > 0 && opened.Exists(one => one.DrawsItsOwn))
                throw new InvalidInputException(
                    "A worker that draws its own scenarios can't be paired with a model that doesn't.");

            VersionFindings found = new([.. runs.SelectMany(run => run.Stages, (_, stage) => stage.Plan)], dimension);
            PairedSource source = new([.. opened.Select(one => one.Source)], found.MixtureFor);
            using ModelSampler sampler = new(source, opened.Min(one => one.Traits.MostPaths));
            var shown = options with { Progress = options.Progress is { } listener ? new AsSampling(listener) : null };
            Driver driver =
                new(sampler, FrozenPlan.SeedOf(runs[0].Seed!.Value, int.MinValue + number), shown, new MemoryStore());
            var problem = driver.Setup.ProblemFor([.. runs[0].Estimates.Select(one => one.Target)], goal, null) with
            {
                PathLimit = goal is null
                    ? MostOverOwnRun * runs.Average(run => run.InnerSamples)
                    : EstimationProblem.DefaultPathLimit / versions.Length,
            };
            var (value, state) = driver.Run(
                from answer in method(problem, found) from after in Procedure.State select (answer, after), rounds: spent.Rounds);
            spent = state with
            {
                InnerSamples = spent.InnerSamples + (versions.Length * state.InnerSamples),
                Cost = spent.Cost + (versions.Length * state.Cost),
            };
            return value;
        }
        finally
        {
            opened.ForEach(one => one.Dispose());
        }
    }

    /// <summary>The driver takes a procedure's rounds for a pilot's, but these are the sample.</summary>
    private sealed class AsSampling(IProgress<RunProgress> listener) : IProgress<RunProgress>
    {
        public void Report(RunProgress value) => listener.Report(value with { Stage = RunStage.Sampling });
    }
}
