using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The tail method's pilot. It finds the first target's threshold, probes the paths there, searches for separate regions,
/// adds parts for the further targets, and chooses the paths of a scenario. For an error, a trial then sets the number of
/// scenarios. A first target that reads most of the law has no threshold to find, and goes to the <see cref="RangePilot"/>.
/// </summary>
internal sealed class TailPilot(EstimationProblem problem)
{
    /// <summary>
    /// The search for separate regions may take this share of the cost. It stops at this many scenarios in the tail, which
    /// show a region that holds an eighth of it in 95% of runs.
    /// </summary>
    private const double SearchShare = 0.05, SearchEvents = 25;

    private readonly TailSearch search = new(problem);
    private readonly TailPlanner planner = new(problem, FurtherParts.None);

    private double Tau => problem.Tau;

    public Procedure<PilotDecision> Run() => (TailEligibility.BeforeDrawing(problem) ?? search.DrawFirstRound()).Then(unshifted =>
        RangeFit.Suits(problem.FirstTarget, unshifted) ? new RangePilot(problem, unshifted).Run() : AtThreshold(unshifted));

    private Procedure<PilotDecision> AtThreshold(BlockMeans unshifted) => search.From(unshifted, [])
        .Then(fit => ProbePaths(fit))
        .Then(RefineIfDear)
        .Then(SearchForRegions)
        .Then(fit => new FurtherSearch(problem, unshifted, fit).Run().Then(further => new TrialLoop(problem, further).Run(fit)));

    /// <summary>Jumps that the rounds had too few paths for send the search on.</summary>
    private Procedure<TailFit> ProbePaths(TailFit fit, double leastPaths = 0) =>
        from gains in PathProbe.At(problem, fit.Round, leastPaths)
        from state in Procedure.State
        let measured = fit with { Gains = gains ?? fit.Gains }
        from deepened in gains is not null && fit.Round.Paths < state.Findings.PathsForJumps / 2
            ? search.Deepen(measured).Then(next => next.Round.Paths > fit.Round.Paths ? ProbePaths(next) : next)
            : measured
        select deepened;

    /// <summary>
    /// Only the first probe shows what the run will cost, and so whether it pays for a sharper fit and a longer probe.
    /// </summary>
    private Procedure<TailFit> RefineIfDear(TailFit fit) => planner.Choose(fit).Then(choice =>
    {
        var cost = choice.Design.Cost(choice.Goal, Tau);
        var paths = NoiseProbe.Share * choice.Design.Scenarios(choice.Goal, Tau) * choice.Design.Paths;
        return cost > Checks.CostLimit ? fit :
            from sharper in search.Sharpen(fit, NoiseProbe.Share * cost, choice.Design.Paths)
            from state in Procedure.State
            from probed in paths > 2 * state.Findings.SearchedPaths ? ProbePaths(sharper, paths) : sharper
            select probed;
    });

    private Procedure<TailFit> SearchForRegions(TailFit fit) => planner.Choose(fit).Then(choice =>
    {
        var affordable = SearchShare * choice.Design.Cost(choice.Goal, Tau) / (Tau + TailSearch.FirstPaths);
        var useful = Math.Min(SearchEvents / fit.Round.Shape.Tail, search.MostScenarios) - fit.UnshiftedScenarios;
        var scenarios = 2 * (int)(Math.Min(affordable, useful) / 2);
        return scenarios < TailSearch.FirstScenarios / 2 ? fit : search.SearchUnshifted(fit, scenarios);
    });
}
