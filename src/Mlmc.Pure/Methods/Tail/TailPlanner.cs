using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>Chooses among the tail method's designs, and turns one into a plan within the limit on the cost.</summary>
internal sealed class TailPlanner(EstimationProblem problem, FurtherParts further)
{
    private double Tau => problem.Tau;

    /// <summary>
    /// The cheapest safe design with a cautious bias of at most half the error. Where there is no error, or the limit on the cost
    /// doesn't allow it, this is the design of least error for what may be spent, and the goal is that budget.
    /// </summary>
    public Procedure<(TailDesign Design, Goal Goal, double? CostOfGoal)> Choose(ITargetFit fit) => Procedure.State.Then(state =>
    {
        (TailDesign Design, bool IsSafe)[] all =
        [
            .. fit.Designs(problem, state.Findings)
                .Select(one => (one.Design with { Further = further }, one.IsSafe && one.Design.Paths >= further.LeastPaths)),
        ];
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

        // With no design for the error, its cost is scaled from the best one's,
        // as the error of a nested run falls as cost^(−2/5).
        var scaled = BudgetFor(best).Cost * Math.Pow(best.Error(BudgetFor(best), Tau) / goal.Error!.Value, 2.5);
        return Choice(best, BudgetFor(best), problem.SpendsBudget ? null : state.Cost + (cheapest is null ? scaled : cost));

        static Procedure<(TailDesign, Goal, double?)> Choice(TailDesign design, Goal goal, double? cost) => (design, goal, cost);
    });

    /// <summary>A tried design that passes the limit on the cost gets as many scenarios as the limit allows.</summary>
    public Procedure<PilotDecision> SettleWithinLimit(ITargetFit fit, TailDesign tried, Goal goal) =>
        WithFurther(fit, tried).Then(design => Procedure.State.Then(state =>
        {
            var (cost, allowance) = (design.Cost(goal, Tau), problem.Allowance(state, design.Paths));
            return cost <= allowance ? Settle(fit, design, goal, null)
                : design.Scenarios(Goal.Budget(allowance), Tau) >= TailSearch.LeastScenarios
                    ? Settle(fit, design, Goal.Budget(allowance), state.Cost + cost)
                : Choose(fit).Then(choice => Settle(fit, choice.Design, choice.Goal, state.Cost + cost));
        }));

    public Procedure<PilotDecision> Settle(ITargetFit fit, TailDesign design, Goal goal, double? costOfGoal) =>
        Procedure.State.Then<PilotDecision>(state =>
        {
            if (design.Cost(goal, Tau) is > Checks.CostLimit and var cost) return TailObstacle.OverCostLimit(cost);

            // The smallest plan is cheaper than ML2R's pilot.
            var isSmallest = !goal.IsBudget && design.Scenarios(goal, Tau) <= TailDesign.LeastScenarios;
            if (!isSmallest && IsDearerThanMl2r(fit, design, goal, state.Findings)) return TailObstacle.DearerThanMl2r;
            var (error, scenarios) = (goal.Error ?? design.Error(goal, Tau), design.Scenarios(goal, Tau));
            var all = design.AllScenarios(goal, Tau);
            var proposal = further.JoinedTo(ProposalFor(fit, error, scenarios), 1 - (scenarios / all));
            var plan = design.ToPlan(problem, proposal, all) with { Epsilon = error / UnitOf(fit) };
            return problem.Decide(plan, problem.WantedError(fit.Rough), costOfGoal);
        });

    /// <summary>
    /// Turns a design that a trial has measured into a plan. A trial that met no heavy scenario understates the variance. So a
    /// larger forecast is believed, or else the trial's own error is allowed for, as far as the main sample then costs no more
    /// than the pilot has.
    /// </summary>
    public Procedure<PilotDecision> Accept(ITargetFit fit, TailDesign measured, double forecast, Goal goal) =>
        WithFurther(fit, measured).Then(joint => Procedure.State.Then(state =>
        {
            if (joint.Paths > measured.Paths) return SettleWithinLimit(fit, joint, goal);
            var cheap = goal.Error!.Value * goal.Error.Value * state.Cost / (Tau + measured.Paths);
            var cautious = Math.Max(forecast, Math.Sqrt(TailTrial.Contradiction) * measured.Variance);
            var design = joint with { Variance = Math.Max(measured.Variance, Math.Min(cautious, cheap)) };
            return SettleWithinLimit(fit, design.Bias > goal.Error / 2 ? design.Doubled(problem.FirstTarget) : design, goal);
        }));

    /// <summary>The first target's own proposal.</summary>
    public Proposal ProposalFor(ITargetFit fit, double error, double scenarios) =>
        fit.ProposalFor(error / UnitOf(fit) * scenarios);

    /// <summary>
    /// Compares what the first target alone would cost with what is predicted for ML2R. That is a rival only for a target that
    /// reads most of the law.
    /// </summary>
    public bool IsDearerThanMl2r(ITargetFit fit, TailDesign design, Goal goal, Findings findings)
    {
        if ((fit as RangeFit)?.ForMl2r() is not var (predicted, leastK)) return false;
        var (unit, alone) = (UnitOf(fit), design with { Further = FurtherParts.None });
        var onPayoff = goal.Error is { } error ? Goal.Rmse(error / unit) : goal;
        var constants = predicted with { Growth = Math.Max(2, predicted.Growth) };
        leastK = Math.Max(leastK, 1 + (findings.LeastPaths / 2));
        var ml2r = Planners.Design(constants, onPayoff, new() { Tau = Tau }, Math.Floor(leastK));

        // ML2R would need a pilot of its own, and its cost is only predicted, so it must win by a factor of 2.
        return goal.IsBudget
            ? problem.Options.Method == Method.Auto && alone.Error(goal, Tau) > Math.Sqrt(2) * unit * ml2r?.Error
            : alone.Cost(goal, Tau) > 2 * ml2r?.Cost;
    }

    /// <summary>
    /// Adds the further targets to a design that was tried for the first alone. If they need more paths, the forecast for those
    /// is raised by as much as the trial passed its own.
    /// </summary>
    private Procedure<TailDesign> WithFurther(ITargetFit fit, TailDesign tried) =>
        tried.Paths >= further.LeastPaths ? tried with { Further = further } :
        from choice in Choose(fit)
        from state in Procedure.State
        let forecast = fit.Designs(problem, state.Findings).Select(one => one.Design)
            .LastOrDefault(one => one.Paths <= tried.Paths && one.Richardson == tried.Richardson)?.Variance
        let scaled = forecast > 0 ? choice.Design.Variance * Math.Max(1, tried.Variance / forecast.Value) : tried.Variance
        select choice.Design.Paths > tried.Paths ? choice.Design with { Variance = scaled } : tried with { Further = further };

    /// <summary>The first target's own unit, for each unit of its payoff.</summary>
    public double UnitOf(ITargetFit fit) => problem.PayoffToTargetScale(fit.Rough.Tail, fit.Rough.Scale);
}
