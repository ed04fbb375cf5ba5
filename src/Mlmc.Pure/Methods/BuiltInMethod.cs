using Mlmc.Methods.Multilevel;
using Mlmc.Methods.Tail;
using Mlmc.Steps;

namespace Mlmc;

/// <summary>
/// The library's own method, as an <see cref="IMethod"/>. It runs the method that the run's options name, which by default is the
/// cheapest safe one. A method of your own can fall back on it.
/// </summary>
public sealed class BuiltInMethod : IMethod
{
    /// <inheritdoc/>
    public string Name => "built-in";

    /// <inheritdoc/>
    public Procedure<Decision> Run(EstimationProblem problem) =>
        Pilot(problem ?? throw new ArgumentNullException(nameof(problem))).Select(decision => (Decision)decision);

    private static Procedure<PilotDecision> Pilot(EstimationProblem problem) => problem switch
    {
        { Options.Method: Method.Tail or Method.Proxy } => new TailPilot(problem, "You chose this method.").Run()
            .OrElse(reason => reason is TailObstacle obstacle ? obstacle with { Asked = problem.Options.Method } : reason),
        { Options.Method: not Method.Auto } => Multilevel(problem, "You chose this method."),
        { Constants: not null } or { Options.Planner: not null } => Multilevel(problem, "Constants or a planner were given."),
        _ => new TailPilot(problem, "It is expected to cost less than ML2R.").Run()
            .OrElse(reason => reason is TailObstacle obstacle ? InPlaceOfTail(problem, obstacle) : reason),
    };

    private static Procedure<PilotDecision> InPlaceOfTail(EstimationProblem problem, TailObstacle obstacle) =>
        problem.Options.Regions is [var region, ..]
            ? new Refusal(new("region", Checks.Spelt(region), $"needs the tail method, which doesn't apply as {obstacle.Clause}"))
            : Multilevel(problem, $"The tail method doesn't apply, as {obstacle.Clause}.");

    private static Procedure<PilotDecision> Multilevel(EstimationProblem problem, string reason) =>
        MultilevelPilot.Run(problem).Select(decision => decision with { Reason = reason });
}
