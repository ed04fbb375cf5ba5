using LanguageExt;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>The pilot of the paper's three methods: measure the constants, look for an atom, plan, and probe the bias.</summary>
internal static class MultilevelPilot
{
    public static Procedure<PilotDecision> Run(EstimationProblem problem) => Procedure.State.Then(state => problem switch
    {
        // Given constants need no rounds, unless the error is relative, or must go through a VaR's density.
        { Constants: { } given, Goal: { RelativeError: null } goal }
            when goal.IsBudget || !problem.FirstTarget.IsQuantile => FromConstants(problem, given, goal),
        _ => Exploration.Run(problem).Then(explored => explored is null
            ? new PilotDecision(RuleOfThumb(problem, problem.Allowance(state, 1)), problem.Goal)
            {
                CostOfGoal = problem.SpendsBudget ? null : problem.Goal?.Cost,
            }
            : FromRounds(explored)),
    });

    private static Procedure<PilotDecision> FromConstants(EstimationProblem problem, Constants given, Goal goal)
    {
        var error = goal.Error ?? 0;
        var onPayoff = Goal.Rmse(error / problem.PayoffToTargetScale(1, 1));
        (Design?, Constants) Best(double? budget) =>
            (Planners.Design(given, budget is { } cost ? Goal.Budget(cost) : onPayoff, problem.Options), given);
        return Plan(problem, problem.Options, error, Best);
    }

    private static Procedure<PilotDecision> FromRounds(Exploration explored)
    {
        var (problem, round, selector) = (explored.Problem, explored.Round, explored.SelectorFor(null));
        (Design?, Constants) Best(double? budget) => explored.SelectorFor(budget).Best(round);

        // Outputs may be noisy where their sum is not, and the rounds looked at them only for a first target.
        var isNoiseless = round.Noiseless && problem.Constants is null && (!problem.IsJoint || round.Target.Joint is not null);
        return from atom in explored.ProbeForAtom()
               from findings in Procedure.Record(known => known with { Noiseless = known.Noiseless && isNoiseless })
               from decision in Plan(problem, selector.OptionsFor(round), selector.ErrorFor(round), Best)
               from passes in explored.ProbeForBias(decision.Plan)
               from state in Procedure.State
               from sound in passes ? decision : FromRounds(explored with { State = state })
               select sound;
    }

    /// <summary>Plans for the error if the limit on the cost allows that, and otherwise for what the limit leaves.</summary>
    /// <param name="problem">What the user asked for.</param>
    /// <param name="options">The method and the planner.</param>
    /// <param name="error">The wanted error, which a budget ignores.</param>
    /// <param name="best">The best design for a budget, or for the error if given null.</param>
    private static Procedure<PilotDecision> Plan(
        EstimationProblem problem, PlanOptions options, double error, Func<double?, (Design? Design, Constants)> best) =>
        Procedure.State.Then(state =>
        {
            var wanted = problem.SpendsBudget ? default : best(null);
            var cost = wanted.Design?.MostCost ?? double.PositiveInfinity;
            var allowance = problem.Allowance(state, wanted.Design?.K ?? double.PositiveInfinity);
            Fin<Plan> Rounded((Design? Design, Constants Constants) chosen, Goal goal) =>
                Planners.Rounded(chosen.Design, chosen.Constants, goal, options);
            var limit = Goal.Budget(problem.Goal?.Cost ?? allowance);
            var plans = Enumerable.Range(0, 64).Select(step => Rounded(best(allowance * Math.Pow(0.8, step)), limit));
            if (cost <= allowance) plans = plans.Prepend(Rounded(wanted, problem.Goal?.WithoutLimit ?? Goal.Rmse(error)));
            double? costOfGoal = cost <= allowance || problem.SpendsBudget ? null : state.Cost + cost;
            return Procedure.From(problem.ChoosesFreely ? FirstFilled(plans, allowance) : plans.First())
                .Select(plan => problem.Decide(plan, error, costOfGoal));
        });

    /// <summary>
    /// The best plan may have hardly a scenario in its top levels, as at α = ½. Each gets eight, which show its variance. Where
    /// that passes the limit on the cost, a plan for a smaller budget leaves room.
    /// </summary>
    private static Fin<Plan> FirstFilled(IEnumerable<Fin<Plan>> plans, double allowance) => plans.TakeWhile(plan => plan.IsSucc)
        .Select(plan => plan.Map(Filled))
        .Where(plan => plan.Exists(filled => filled.ExactCost <= allowance))
        .Concat(plans).First();

    private static Plan Filled(Plan plan) =>
        plan with { Levels = [.. plan.Levels.Select(level => level with { Outer = Math.Max(8, level.Outer) })] };

    /// <summary>With no pilot, K = ∛budget balances bias and noise for a problem of ordinary scale.</summary>
    private static Plan RuleOfThumb(EstimationProblem problem, double budget)
    {
        var paths = (long)Math.Clamp(2 * Math.Round(Math.Cbrt(budget) / 2), 1, Math.Max(1, budget - problem.Tau));
        return Planners.Shaped(paths, [(long)Math.Max(1, budget / (problem.Tau + paths))], problem.Options);
    }
}
