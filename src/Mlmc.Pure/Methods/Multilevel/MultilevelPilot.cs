using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>The pilot of the paper's three methods: measure the constants, look for an atom, and plan.</summary>
internal static class MultilevelPilot
{
    /// <summary>The search for an atom wants this many scenarios in the tail, within this share of the run's cost.</summary>
    private const double ProbeEvents = 150, ProbeShare = 0.04;

    public static Procedure<PilotDecision> Run(EstimationProblem problem) => Procedure.State.Then(state => problem switch
    {
        // Given constants need no rounds, unless an error on a VaR must go through the density.
        { Constants: { } given, Goal: { } goal } when goal.Cost is not null
            || problem.FirstTarget.Kind != TargetKind.ValueAtRisk =>
            FromConstants(problem, given, goal),
        _ => Exploration.Run(problem).Then(explored => explored is null
            ? new PilotDecision(RuleOfThumb(problem, problem.BudgetAfter(state.Cost) ?? 1), problem.Goal)
            : FromRounds(explored)),
    });

    private static Procedure<PilotDecision> FromConstants(EstimationProblem problem, Constants given, Goal goal)
    {
        var onF = goal.Error is { } error ? Goal.Rmse(error / problem.PayoffToTargetScale(1, 1)) : goal;
        return Rounded(problem, Planners.Design(given, onF, problem.Options), given, goal);
    }

    private static Procedure<PilotDecision> FromRounds(Exploration explored)
    {
        var (problem, round) = (explored.Problem, explored.Round);
        var noiseless = round.Noiseless && problem.Constants is null;
        return from atom in ProbeForAtom(explored)
               from findings in Procedure.Record(known => known with { Noiseless = noiseless, Skew = round.Skew, Atom = atom })
               from state in Procedure.State
               let selector = (explored with { Cost = state.Cost }).Selector
               let best = selector.Best(round)
               from decision in Rounded(problem, best.Design, best.Constants, problem.Goal ?? Goal.Rmse(selector.ErrorFor(round)))
               select decision;
    }

    private static Procedure<PilotDecision> Rounded(EstimationProblem problem, Design? design, Constants constants, Goal goal) =>
        Procedure.From(Planners.Rounded(design, constants, goal, problem.Options)).Select(plan => new PilotDecision(plan, goal));

    /// <summary>With no pilot, K = ∛budget balances bias and noise for a problem of ordinary scale.</summary>
    private static Plan RuleOfThumb(EstimationProblem problem, double budget)
    {
        var paths = (long)Math.Clamp(2 * Math.Round(Math.Cbrt(budget) / 2), 1, Math.Max(1, budget - problem.Tau));
        return Planners.Shaped(paths, [(long)Math.Max(1, budget / (problem.Tau + paths))], problem.Options);
    }

    /// <summary>The probe needs scenarios that it can go back to, so it draws a stratified round of its own.</summary>
    private static Procedure<PointMass?> ProbeForAtom(Exploration explored)
    {
        var (problem, round, none) = (explored.Problem, explored.Round, Procedure.Return<PointMass?>(null));
        if (round.Noiseless || problem is { Constants: not null } or { OuterDimension: 0 }) return none;
        if (problem.FirstTarget is { IsKink: true } or { Function: not null }) return none;

        var affordable = ((ProbeShare * explored.RunCost) - AtomProbe.Cost(problem.Tau)) / (problem.Tau + round.Paths);
        var storable = Exploration.MaxScenarios / Math.Max(4.0, problem.OuterDimension);
        var scenarios = 2 * (int)(Math.Min(Math.Min(ProbeEvents / round.Tail, affordable), storable) / 2);
        if (scenarios < Exploration.FirstScenarios / 8 || scenarios * round.Tail < MultilevelRound.LeastEvents) return none;

        var stratified = Proposal.Unshifted(problem.OuterDimension) with { Period = scenarios };
        return Procedure.Draw(new(new Drawn(scenarios, stratified), round.Paths, 2))
            .Then(means => AtomProbe.Find(means.Halves(), means.Scenarios!, round.Threshold));
    }
}
