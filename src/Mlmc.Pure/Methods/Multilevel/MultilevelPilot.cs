using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>The pilot of the paper's three methods: measure the constants, look for an atom, and plan.</summary>
internal static class MultilevelPilot
{
    /// <summary>The search for an atom may take this share of the run's cost.</summary>
    private const double ProbeShare = 0.04;

    public static Procedure<PilotDecision> Run(EstimationProblem problem) => Procedure.State.Then(state => problem switch
    {
        // Given constants need no rounds, unless the error is relative, or must go through a VaR's density.
        { Constants: { } given, Goal: { RelativeError: null } goal }
            when goal.IsBudget || problem.FirstTarget.Kind != TargetKind.ValueAtRisk => FromConstants(problem, given, goal),
        _ => Exploration.Run(problem).Then(explored => explored is null
            ? new PilotDecision(RuleOfThumb(problem, problem.Allowance(state, 1)), problem.Goal)
            : FromRounds(explored)),
    });

    private static Procedure<PilotDecision> FromConstants(EstimationProblem problem, Constants given, Goal goal)
    {
        var error = goal.Error ?? 0;
        (Design?, Constants) Best(double? budget) => (Planners.Design(
            given, budget is { } cost ? Goal.Budget(cost) : Goal.Rmse(error / problem.PayoffToTargetScale(1, 1)), problem.Options), given);
        return Plan(problem, problem.Options, error, Best);
    }

    private static Procedure<PilotDecision> FromRounds(Exploration explored)
    {
        var (problem, round, selector) = (explored.Problem, explored.Round, explored.SelectorFor(null));
        return from atom in ProbeForAtom(explored)
               from findings in Procedure.Record(known =>
                   known with { Noiseless = known.Noiseless && round.Noiseless && problem.Constants is null, Atom = atom ?? known.Atom })
               from decision in Plan(
                   problem, selector.OptionsFor(round), selector.ErrorFor(round), budget => explored.SelectorFor(budget).Best(round))
               select decision;
    }

    /// <summary>Plans for the error if the limit on the cost allows that, and otherwise for what the limit leaves.</summary>
    /// <param name="problem">What the user asked for.</param>
    /// <param name="options">The method and the planner.</param>
    /// <param name="error">The wanted error, which a budget ignores.</param>
    /// <param name="best">The best design for a budget, or for the error if given null.</param>
    private static Procedure<PilotDecision> Plan(
        EstimationProblem problem, PlanOptions options, double error, Func<double?, (Design? Design, Constants Constants)> best) =>
        Procedure.State.Then(state =>
        {
            var wanted = problem.SpendsBudget ? default : best(null);
            var cost = wanted.Design?.MostCost ?? double.PositiveInfinity;
            var allowance = problem.Allowance(state, wanted.Design?.K ?? double.PositiveInfinity);
            var ((design, constants), goal) = cost <= allowance
                ? (wanted, problem.Goal?.WithoutLimit ?? Goal.Rmse(error))
                : (best(allowance), Goal.Budget(problem.Goal?.Cost ?? allowance));
            double? costOfGoal = cost <= allowance || problem.SpendsBudget ? null : state.Cost + cost;
            return Procedure.From(Planners.Rounded(design, constants, goal, options))
                .Select(plan => problem.Decide(plan, error, costOfGoal));
        });

    /// <summary>With no pilot, K = ∛budget balances bias and noise for a problem of ordinary scale.</summary>
    private static Plan RuleOfThumb(EstimationProblem problem, double budget)
    {
        var paths = (long)Math.Clamp(2 * Math.Round(Math.Cbrt(budget) / 2), 1, Math.Max(1, budget - problem.Tau));
        return Planners.Shaped(paths, [(long)Math.Max(1, budget / (problem.Tau + paths))], problem.Options);
    }

    /// <summary>The probe moves scenarios' normals, so it draws a stratified round of its own, which keeps them.</summary>
    private static Procedure<PointMass?> ProbeForAtom(Exploration explored)
    {
        var (problem, round, none) = (explored.Problem, explored.Round, Procedure.Return<PointMass?>(null));
        if (round.Noiseless || problem is { Constants: not null } or { OuterDimension: 0 }) return none;
        if (AtomProbe.TargetAmong(problem.Targets) is not { } target) return none;

        // The probe's scenarios should lie within about the tail's own probability of the threshold.
        var tail = target.IsAtLevel ? Distribution.Tail(target.At) : round.Tail;
        var affordable = ((ProbeShare * explored.RunCost) - AtomProbe.Cost(problem.Tau)) / (problem.Tau + round.Paths);
        var storable = Exploration.MaxScenarios / Math.Max(4.0, problem.OuterDimension);
        var scenarios = 2 * (int)(Math.Min(Math.Min(AtomProbe.Scenarios / tail, affordable), storable) / 2);
        if (scenarios < AtomProbe.Scenarios || scenarios * tail < MultilevelRound.LeastEvents) return none;

        var stratified = Proposal.Unshifted(problem.OuterDimension) with { Period = scenarios };
        return Procedure.Draw(new(new Drawn(scenarios, stratified), round.Paths, 2)).Then(means => AtomProbe.Find(
            means.Halves(),
            means.Scenarios!,
            target == problem.FirstTarget ? round.Threshold : MultilevelRound.Of(means, round.Paths, target).Threshold));
    }
}
