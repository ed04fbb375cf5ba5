using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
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

    /// <summary>A trial's variance is good to about 30%, so one that passes the forecast by this factor contradicts it.</summary>
    private const double Contradiction = 3;

    private readonly TailSearch search = new(problem);

    private double Tau => problem.Tau;

    /// <summary>The most scenarios of a round that keeps its normals, which are held in memory.</summary>
    private double Storable => (1 << 21) / Math.Max(8.0, problem.OuterDimension);

    public Procedure<PilotDecision> Run() => (TailEligibility.BeforeDrawing(problem) ?? search.Find())
        .Then(LookAtPaths)
        .Then(SearchForRegions)
        .Then(fit => Choose(fit).Then(choice => choice.Goal.IsBudget ? SpendBudget(fit) : Try(fit, choice.Design, 0)));

    /// <summary>
    /// Looks at single paths near the threshold, for rare jumps and for what Sobol points gain at up to 16 times the round's
    /// paths. Jumps that the rounds had too few paths for send the search on.
    /// </summary>
    private Procedure<TailFit> LookAtPaths(TailFit fit) => Procedure.State.Then(state =>
    {
        var (round, near) = (fit.Round, fit.Round.Shape.Near.Select(row => fit.Round.Scenarios[row]));
        var wanted = search.UsesSobol ? TailShape.LeastNear * Math.Min(16 * round.Paths, 4096) : 0;
        if (NoiseProbe.SizeFor(wanted, round.Shape.Noise > 0, problem.Allowance(state, round.Paths), Tau) is not { } size) return fit;
        return from paths in NoiseProbe.Look([.. near], size, search.UsesSobol, round.Sign, round.Shape.Width)
               from looked in Procedure.State
               let measured = fit with { Gains = search.UsesSobol ? SobolGains.Of(paths) : SobolGains.None }
               from deepened in round.Paths < looked.Findings.PathsForJumps / 2
                   ? search.Deepen(measured).Then(next => next.Round.Paths > round.Paths ? LookAtPaths(next) : next)
                   : measured
               select deepened;
    });

    /// <summary>
    /// The cheapest safe design with a bias of at most half the error. Where there is no error, or the limit on the cost
    /// doesn't allow it, this is the design of least error for what may be spent, and the goal is that budget.
    /// </summary>
    private Procedure<(TailDesign Design, Goal Goal, double? CostOfGoal)> Choose(TailFit fit) => Procedure.State.Then(state =>
    {
        var (all, goal) = (TailDesign.All(problem, fit, state.Findings).ToArray(), Goal.Rmse(problem.WantedError(fit.Round.Rough)));
        var cheapest = all.Where(one => one.IsSafe && one.Design.Bias <= goal.Error / 2 && !problem.SpendsBudget)
            .Select(one => one.Design).MinBy(design => design.Cost(goal, Tau));
        var cost = cheapest?.Cost(goal, Tau) ?? double.PositiveInfinity;
        if (cheapest is not null && cost <= problem.Allowance(state, cheapest.Paths)) return Choice(cheapest, goal, null);
        if (double.IsInfinity(problem.Allowance(state, 1))) return TailObstacle.TooFewPaths(all[^1].Design.Paths);

        Goal BudgetFor(TailDesign design) => Goal.Budget(problem.Allowance(state, design.Paths));
        var affordable = all.Where(one => one.Design.Scenarios(BudgetFor(one.Design), Tau) >= TailSearch.LeastScenarios).ToArray();
        if (affordable.Length == 0) return TailObstacle.BudgetTooSmall(2 * search.LeastBudget);

        // Where no affordable design is safe, the most paths come nearest, and the estimator will warn if they are too few.
        var best = affordable.Where(one => one.IsSafe || one.Design.Paths == affordable[^1].Design.Paths)
            .MinBy(one => one.Design.Cautious.Error(BudgetFor(one.Design), Tau)).Design;

        // With no design for the error, its cost is scaled from the best one's, as the error of a nested run falls as cost^(−2/5).
        var scaled = BudgetFor(best).Cost * Math.Pow(best.Error(BudgetFor(best), Tau) / goal.Error!.Value, 2.5);
        return Choice(best, BudgetFor(best), problem.SpendsBudget ? null : state.Cost + (cheapest is null ? scaled : cost));

        static Procedure<(TailDesign, Goal, double?)> Choice(TailDesign design, Goal goal, double? cost) => (design, goal, cost);
    });

    private Procedure<TailFit> SearchForRegions(TailFit fit) => Choose(fit).Then(choice =>
    {
        var affordable = SearchShare * choice.Design.Cost(choice.Goal, Tau) / (Tau + TailSearch.FirstPaths);
        var useful = Math.Min(SearchEvents / fit.Round.Shape.Tail, Storable) - fit.UnshiftedScenarios;
        var scenarios = 2 * (int)(Math.Min(affordable, useful) / 2);
        return scenarios < TailSearch.FirstScenarios / 2 ? fit : search.SearchUnshifted(fit, scenarios);
    });

    /// <summary>A budget needs no trial, as it sets J itself.</summary>
    private Procedure<PilotDecision> SpendBudget(TailFit fit) =>
        from atom in search.ProbeForAtom(fit.Round)
        from choice in Choose(fit)
        from decision in Settle(fit, choice.Design, choice.Goal, choice.CostOfGoal)
        select decision;

    /// <summary>
    /// Runs a design on a small sample, read by the real estimator. Its size, √(128 J), balances what the trial costs against
    /// what an error in its variance would waste.
    /// </summary>
    private Procedure<PilotDecision> Try(TailFit fit, TailDesign design, double leastScenarios) => Procedure.State.Then(state =>
    {
        var goal = Goal.Rmse(problem.WantedError(fit.Round.Rough));
        var (planned, most) = (design.Scenarios(goal, Tau), Math.Min(Storable, 16 * TailDesign.LeastScenarios));
        var scenarios = Math.Min(Math.Max(Math.Sqrt(128 * planned), Math.Max(leastScenarios, TailDesign.LeastScenarios / 2)), most);
        if (design.Cost(goal, Tau) > 100 * Checks.CostLimit || scenarios * (Tau + design.Paths) > search.Allowance(state, design.Paths))
            return SettleWithinLimit(fit, design, goal);

        var plan = design.ToPlan(problem, ProposalFor(fit, goal.Error!.Value, planned), scenarios);
        return Procedure.Draw(SampleRequest.Of(plan, 0, 0, (int)plan.Levels[0].Outer))
            .Then(means => Judge(fit, design, goal, new(plan, means, problem.FirstTarget, state.Findings), isLargest: scenarios == most));
    });

    /// <summary>Accepts a trial's variance and bias, or mends what the trial shows to be wrong and tries again.</summary>
    private Procedure<PilotDecision> Judge(TailFit fit, TailDesign design, Goal goal, TailTrial trial, bool isLargest)
    {
        var (target, measured) = (trial.Target, design with { Variance = trial.Variance, Bias = trial.Bias });
        var round = new TailRound(trial.Means, design.Paths, fit.Round.Sign, problem.FirstTarget, fit.Round.Shape.Tail / 10);
        Procedure<PilotDecision> WithMorePaths(double paths) => Procedure.State.Then(state =>
            design.Paths < TailShape.MostPathsGiven(state.Findings)
                ? Try(fit, design with { Paths = (long)BitOperations.RoundUpToPowerOf2((ulong)paths) }, 0)
                : TailObstacle.TooFewPaths(design.Paths));

        if (target.Shape is { Width: 0, LatticeStep: 0 }) return TailObstacle.FlatLoss;
        if (trial.HasUntamedJumps && round.PathsForJumps > 2 * design.Paths)
            return Procedure.Record(known => known.WithJumps(round.PathsForJumps)).Then(_ => WithMorePaths(round.PathsForJumps));

        // A bias of ε / √2 would take half of the squared error.
        if (measured.Bias > goal.Error / Math.Sqrt(2)) return WithMorePaths(2 * design.Paths);

        // One heavy scenario can make a small trial's variance anything, and few scenarios in the tail make it meaningless.
        // Then the proposal is fitted again, and the trial grows. Its forecast rises only by steps, so a fluke is forgotten.
        var contradicts = trial.Variance > Contradiction * design.Variance && measured.Scenarios(goal, Tau) > 4 * trial.Count;
        var isThin = trial.ScenariosInTail < TailRound.LeastInTail;
        if (TailEligibility.MissesTail(trial.Means.Halves(), fit.Round.Sign, target) || (isThin && isLargest))
            return TailObstacle.ShiftIneffective;
        if ((contradicts || isThin) && !isLargest)
        {
            var refitted = round.ReachedTarget && !isThin ? fit.RefittedTo(round) with { Round = fit.Round } : fit;
            var raised = measured with { Variance = Math.Clamp(trial.Variance, design.Variance, Contradiction * design.Variance) };
            return search.CoverOutliers(refitted).Then(better => Try(better, raised, 2 * trial.Count));
        }

        // More paths keep an atom beside the threshold from reaching it. That is worthwhile if about 16 times as many will do.
        var noise = target.Shape.Noise;
        return search.ProbeForAtom(round.ReachedTarget ? round : fit.Round).Then(atom =>
            atom?.Reaches(target.Threshold, 1.3 * noise) == true && !atom.Reaches(target.Threshold, noise / 3)
                ? WithMorePaths(2 * design.Paths)
                : Accept(fit, measured, design.Variance, goal));
    }

    /// <summary>
    /// A trial that met no heavy scenario understates the variance. So a larger forecast is believed, or else the trial's
    /// own error is allowed for, as far as the main sample then costs no more than the pilot has.
    /// </summary>
    private Procedure<PilotDecision> Accept(TailFit fit, TailDesign measured, double forecast, Goal goal) => Procedure.State.Then(state =>
    {
        var cheap = goal.Error!.Value * goal.Error.Value * state.Cost / (Tau + measured.Paths);
        var cautious = Math.Max(forecast, Math.Sqrt(Contradiction) * measured.Variance);
        var design = measured with { Variance = Math.Max(measured.Variance, Math.Min(cautious, cheap)) };
        return SettleWithinLimit(fit, design.Bias > goal.Error / 2 ? design.Doubled(problem.FirstTarget) : design, goal);
    });

    /// <summary>A tried design that passes the limit on the cost gets as many scenarios as the limit allows.</summary>
    private Procedure<PilotDecision> SettleWithinLimit(TailFit fit, TailDesign design, Goal goal) => Procedure.State.Then(state =>
    {
        var (cost, allowance) = (design.Cost(goal, Tau), problem.Allowance(state, design.Paths));
        return cost <= allowance ? Settle(fit, design, goal, null)
            : design.Scenarios(Goal.Budget(allowance), Tau) >= TailSearch.LeastScenarios
                ? Settle(fit, design, Goal.Budget(allowance), state.Cost + cost)
            : Choose(fit).Then(choice => Settle(fit, choice.Design, choice.Goal, state.Cost + cost));
    });

    private Procedure<PilotDecision> Settle(TailFit fit, TailDesign design, Goal goal, double? costOfGoal) =>
        Procedure.State.Then<PilotDecision>(state =>
        {
            if (design.Cost(goal, Tau) is > Checks.CostLimit and var cost) return TailObstacle.OverCostLimit(cost);
            if (IsDearerThanMl2r(fit, design, goal, state.Findings)) return TailObstacle.DearerThanMl2r;
            var (error, scenarios) = (goal.Error ?? design.Error(goal, Tau), design.Scenarios(goal, Tau));
            var plan = design.ToPlan(problem, ProposalFor(fit, error, scenarios), scenarios) with { Epsilon = error / UnitOf(fit) };
            return problem.Decide(plan, problem.WantedError(fit.Round.Rough), costOfGoal);
        });

    private double UnitOf(TailFit fit) => problem.PayoffToTargetScale(fit.Round.Shape.Tail, fit.Round.Shape.Width);

    private Proposal ProposalFor(TailFit fit, double error, double scenarios) =>
        fit.ProposalFor(problem.FirstTarget, error / UnitOf(fit) * scenarios);

    /// <summary>Compares with what the shape of the tail predicts for ML2R. That doesn't hold for an ES at a low level.</summary>
    private bool IsDearerThanMl2r(TailFit fit, TailDesign design, Goal goal, Findings findings)
    {
        var (round, isKink, unit) = (fit.Round, problem.FirstTarget.IsKink, UnitOf(fit));
        if (isKink && round.Sign < 0) return false;
        var predicted = round.Shape.Predicted(isKink, round.Paths * fit.Gains.At(round.Paths), findings.Skew);
        var onPayoff = goal.Error is { } error ? Goal.Rmse(error / unit) : goal;
        var ml2r = Planners.Design(
            predicted with { Growth = Math.Max(2, predicted.Growth) }, onPayoff, new() { Tau = Tau }, Math.Floor(1 + (findings.LeastPaths / 2)));

        // ML2R would need a pilot of its own, and its cost is only predicted, so it must win by a factor of 2.
        var isOptional = problem.Options.Method == Method.Auto;
        return goal.IsBudget
            ? isOptional && design.Error(goal, Tau) > Math.Sqrt(2) * unit * ml2r?.Error
            : design.Cost(goal, Tau) > 2 * ml2r?.Cost && design.Scenarios(goal, Tau) > TailDesign.LeastScenarios;
    }
}
