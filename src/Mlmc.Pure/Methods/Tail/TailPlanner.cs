using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>Chooses among the tail method's designs, and turns one into a plan within the limit on the cost.</summary>
internal sealed class TailPlanner(EstimationProblem problem)
{
    private double Tau => problem.Tau;

    /// <summary>
    /// The cheapest safe design with a cautious bias of at most half the error. Where there is no error, or the limit on the cost
    /// doesn't allow it, this is the design of least error for what may be spent, and the goal is that budget.
    /// </summary>
    public Procedure<(TailDesign Design, Goal Goal, double? CostOfGoal)> Choose(TailFit fit) => Procedure.State.Then(state =>
    {
        var all = TailDesign.All(problem, fit, state.Findings).ToArray();
        var goal = Goal.Rmse(problem.WantedError(fit.Rough));
        var cheapest = all.Where(one => one.IsSafe && one.Design.Cautious.Bias <= goal.Error / 2 && !problem.SpendsBudget)
            .Select(one => one.Design).MinBy(design => design.Cost(goal, Tau));
        var cost = cheapest?.Cost(goal, Tau) ?? double.PositiveInfinity;
        if (cheapest is not null && cost <= problem.Allowance(state, cheapest.Paths)) return Choice(cheapest, goal, null);
        if (double.IsInfinity(problem.Allowance(state, 1))) return TailObstacle.TooFewPaths(all[^1].Design.Paths);

        Goal BudgetFor(TailDesign design) => Goal.Budget(problem.Allowance(state, design.Paths));
        var affordable =
            all.Where(one => one.Design.Scenarios(BudgetFor(one.Design), Tau) >= TailSearch.LeastScenarios).ToArray();
        if (affordable.Length == 0) return new TailSearch(problem).TooSmall();

        // Where no affordable design is safe, the most paths come nearest, and the estimator will warn if they are too few.
        var best = affordable.Where(one => one.IsSafe || one.Design.Paths == affordable[^1].Design.Paths)
            .MinBy(one => one.Design.Cautious.Error(BudgetFor(one.Design), Tau)).Design;

        // With no design for the error, its cost is scaled from the best one's, as the error of a nested run falls as
        // cost^(−2/5).
        var scaled = BudgetFor(best).Cost * Math.Pow(best.Error(BudgetFor(best), Tau) / goal.Error!.Value, 2.5);
        return Choice(best, BudgetFor(best), problem.SpendsBudget ? null : state.Cost + (cheapest is null ? scaled : cost));

        static Procedure<(TailDesign, Goal, double?)> Choice(TailDesign design, Goal goal, double? cost) => (design, goal, cost);
    });

    /// <summary>A tried design that passes the limit on the cost gets as many scenarios as the limit allows.</summary>
    public Procedure<PilotDecision> SettleWithinLimit(TailFit fit, TailDesign design, Goal goal) => Procedure.State.Then(state =>
    {
        var (cost, allowance) = (design.Cost(goal, Tau), problem.Allowance(state, design.Paths));
        return cost <= allowance ? Settle(fit, design, goal, null)
            : design.Scenarios(Goal.Budget(allowance), Tau) >= TailSearch.LeastScenarios
                ? Settle(fit, design, Goal.Budget(allowance), state.Cost + cost)
            : Choose(fit).Then(choice => Settle(fit, choice.Design, choice.Goal, state.Cost + cost));
    });

    public Procedure<PilotDecision> Settle(TailFit fit, TailDesign design, Goal goal, double? costOfGoal) =>
        Procedure.State.Then<PilotDecision>(state =>
        {
            if (design.Cost(goal, Tau) is > Checks.CostLimit and var cost) return TailObstacle.OverCostLimit(cost);
            if (IsDearerThanMl2r(fit, design, goal, state.Findings)) return TailObstacle.DearerThanMl2r;
            var (error, scenarios) = (goal.Error ?? design.Error(goal, Tau), design.Scenarios(goal, Tau));
            var plan =
                design.ToPlan(problem, ProposalFor(fit, error, scenarios), scenarios) with { Epsilon = error / UnitOf(fit) };
            return problem.Decide(plan, problem.WantedError(fit.Rough), costOfGoal);
        });

    public Proposal ProposalFor(TailFit fit, double error, double scenarios) =>
        fit.ProposalFor(problem.FirstTarget, error / UnitOf(fit) * scenarios);

    private double UnitOf(TailFit fit) => problem.PayoffToTargetScale(fit.Round.Shape.Tail, fit.Round.Shape.Width);

    /// <summary>Compares with what the shape of the tail predicts for ML2R. That doesn't hold for an ES at a low level.</summary>
    private bool IsDearerThanMl2r(TailFit fit, TailDesign design, Goal goal, Findings findings)
    {
        var (round, isKink, unit) = (fit.Round, problem.FirstTarget.IsKink, UnitOf(fit));
        if (isKink && round.Sign < 0) return false;
        var predicted = round.Shape.Predicted(isKink, round.Paths * fit.Gains.At(round.Paths), findings.Skew);
        var onPayoff = goal.Error is { } error ? Goal.Rmse(error / unit) : goal;
        var (constants, leastK) = (predicted with { Growth = Math.Max(2, predicted.Growth) }, 1 + (findings.LeastPaths / 2));
        var ml2r = Planners.Design(constants, onPayoff, new() { Tau = Tau }, Math.Floor(leastK));

        // ML2R would need a pilot of its own, and its cost is only predicted, so it must win by a factor of 2.
        var isOptional = problem.Options.Method == Method.Auto;
        return goal.IsBudget
            ? isOptional && design.Error(goal, Tau) > Math.Sqrt(2) * unit * ml2r?.Error
            : design.Cost(goal, Tau) > 2 * ml2r?.Cost && design.Scenarios(goal, Tau) > TailDesign.LeastScenarios;
    }
}
