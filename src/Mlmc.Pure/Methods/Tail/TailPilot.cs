using Mlmc.Estimation;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The tail method's pilot. It finds the tail, looks deep at the paths there, searches for separate regions, and chooses the
/// paths of a scenario. For an error, a trial then sets the number of scenarios.
/// </summary>
internal sealed class TailPilot(EstimationProblem problem)
{
    /// <summary>
    /// The search for separate regions may take this share of the cost. It stops at this many scenarios in the tail, which
    /// show a region that holds an eighth of it in 95% of runs.
    /// </summary>
    private const double SearchShare = 0.05, SearchEvents = 25;

    private readonly TailSearch search = new(problem);
    private readonly TailPlanner planner = new(problem);

    private double Tau => problem.Tau;

    public Procedure<PilotDecision> Run() => (TailEligibility.BeforeDrawing(problem) ?? search.Find())
        .Then(fit => LookAtPaths(fit))
        .Then(RefineIfDear)
        .Then(SearchForRegions)
        .Then(new TrialLoop(problem).Run);

    /// <summary>
    /// Looks at single paths near and beyond the threshold, for rare jumps and for what Sobol points gain at up to 16 times the
    /// round's paths. Jumps that the rounds had too few paths for send the search on.
    /// </summary>
    private Procedure<TailFit> LookAtPaths(TailFit fit, double leastPaths = 0) => Procedure.State.Then(state =>
    {
        var (round, shape, allowance) = (fit.Round, fit.Round.Shape, problem.Allowance(state, fit.Round.Paths));
        var forGains = search.UsesSobol ? TailShape.LeastNear * Math.Min(16 * round.Paths, 4096) : 0;
        if (NoiseProbe.SizeFor(Math.Max(leastPaths, forGains), shape.Noise > 0, allowance, Tau) is not { } size) return fit;
        var sizeBeyond = NoiseProbe.SizeFor(leastPaths, shape.Noise > 0, allowance / 2, Tau);
        Scenario[] near = [.. shape.Near.Select(row => round.Scenarios[row])];
        var beyond = problem.ReadsBeyondThreshold && sizeBeyond is not null ? round.ScenariosBeyond : [];
        return from paths in NoiseProbe.Look(near, size, search.UsesSobol, round.Sign, shape.Width)
               from findings in NoiseProbe.LookBeyond(beyond, sizeBeyond ?? size, shape.Width)
               let measured = fit with { Gains = search.UsesSobol ? SobolGains.Of(paths) : SobolGains.None }
               from deepened in round.Paths < findings.PathsForJumps / 2
                   ? search.Deepen(measured).Then(next => next.Round.Paths > round.Paths ? LookAtPaths(next) : next)
                   : measured
               select deepened;
    });

    /// <summary>
    /// Only the first look shows what the run will cost, and so whether it pays for a sharper fit and a longer look.
    /// </summary>
    private Procedure<TailFit> RefineIfDear(TailFit fit) => planner.Choose(fit).Then(choice =>
    {
        var cost = choice.Design.Cost(choice.Goal, Tau);
        var paths = NoiseProbe.Share * choice.Design.Scenarios(choice.Goal, Tau) * choice.Design.Paths;
        return cost > Checks.CostLimit ? fit :
            from sharper in search.Sharpen(fit, NoiseProbe.Share * cost, choice.Design.Paths)
            from state in Procedure.State
            from looked in paths > 2 * state.Findings.SearchedPaths ? LookAtPaths(sharper, paths) : sharper
            select looked;
    });

    private Procedure<TailFit> SearchForRegions(TailFit fit) => planner.Choose(fit).Then(choice =>
    {
        var affordable = SearchShare * choice.Design.Cost(choice.Goal, Tau) / (Tau + TailSearch.FirstPaths);
        var useful = Math.Min(SearchEvents / fit.Round.Shape.Tail, search.MostScenarios) - fit.UnshiftedScenarios;
        var scenarios = 2 * (int)(Math.Min(affordable, useful) / 2);
        return scenarios < TailSearch.FirstScenarios / 2 ? fit : search.SearchUnshifted(fit, scenarios);
    });
}
