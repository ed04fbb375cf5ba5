using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The tail method's pilot. It finds the tail, measures what Sobol points gain, searches for separate regions, and chooses
/// the paths of a scenario. For an error, a trial then sets the number of scenarios.
/// </summary>
internal sealed class TailPilot(EstimationProblem problem)
{
    /// <summary>Sobol is tested on this many scenarios, with this many times the last round's paths.</summary>
    private const int SobolScenarios = 48, SobolDepth = 16, MaxSobolPaths = 4096;

    /// <summary>The search for separate regions may take this share of the cost, and stops at this many in the tail.</summary>
    private const double SearchShare = 0.05, SearchEvents = 25;

    /// <summary>The unshifted scenarios of that search are held in memory.</summary>
    private const int MaxSearchScenarios = 1 << 18;

    /// <summary>A trial whose variance passes the forecast by this factor shows a poor fit.</summary>
    private const double PoorFit = 3;

    /// <summary>A trial may show a bias of up to this share of the goal.</summary>
    private const double BiasShare = 0.7;

    private const int MaxRefits = 2, MaxTrialScenarios = 16_384;

    /// <summary>About the least that ML2R's own pilot would add.</summary>
    private const double MultilevelPilotCost = 1 << 18;

    private readonly TailSearch search = new(problem);

    private double Tau => problem.Tau;

    public Procedure<PilotDecision> Run() =>
        from found in TailEligibility.BeforeDrawing(problem) ?? search.Find()
        from gains in TailEligibility.AfterSearch(problem, found.Round) ?? MeasureSobol(found.Round)
        from fit in SearchForRegions(found with { Gains = gains })
        from decision in problem.Goal?.Cost is null ? Choose(fit).Then(design => Try(fit, design, MaxRefits)) : SpendBudget(fit)
        select decision;

    private Procedure<SobolGains> MeasureSobol(TailRound round)
    {
        if (!search.UsesSobol || round.Shape.Noise == 0) return SobolGains.None;
        var (near, paths) = (round.Shape.Near, (int)Math.Min(SobolDepth * round.Paths, MaxSobolPaths));
        var scenarios = Enumerable.Range(0, SobolScenarios)
            .Select(at => round.Scenarios[near[at * near.Length / SobolScenarios]]);
        return search.Draw(new(new Revisited([.. scenarios]), paths, paths) { NetSize = paths / 2 }).Select(SobolGains.Of);
    }

    /// <summary>What is left of the budget, or else the error to reach.</summary>
    private Procedure<Goal> RemainingGoal(TailFit fit) => Procedure.State.Select(state =>
        problem.BudgetAfter(state.Cost) is { } left
            ? Goal.Budget(left)
            : Goal.Rmse(problem.WantedError(fit.Round.Spread, fit.Round.Shape.Tail, fit.Round.Shape.Width)));

    /// <summary>The least cost with a bias of at most half the error, or the least error for a budget.</summary>
    private Procedure<TailDesign> Choose(TailFit fit) => RemainingGoal(fit).Then(goal => TailDesign.All(problem, fit)
        .Where(design => !(design.Bias > goal.Error / 2) && design.Scenarios(goal, Tau) >= design.LeastScenarios)
        .MinBy(design => goal.Cost is null ? design.Cost(goal, Tau) : design.Error(goal, Tau)) is { } best
        ? Procedure.Return(best)
        : goal.Cost is null ? TailObstacle.TooFewPaths : TailObstacle.PlanUnaffordable);

    private Procedure<TailFit> SearchForRegions(TailFit fit) =>
        from design in Choose(fit)
        from goal in RemainingGoal(fit)
        let affordable = SearchShare * design.Cost(goal, Tau) / (Tau + TailSearch.FirstPaths)
        let storable = MaxSearchScenarios / Math.Max(1, problem.OuterDimension / 8.0)
        let useful = Math.Min(SearchEvents / fit.Round.Shape.Tail, storable) - fit.UnshiftedScenarios
        let scenarios = 2 * (int)(Math.Min(affordable, useful) / 2)
        from covered in scenarios < TailSearch.FirstScenarios / 2 ? fit : search.SearchUnshifted(fit, scenarios)
        select covered;

    /// <summary>A budget needs no trial, as it sets J itself.</summary>
    private Procedure<PilotDecision> SpendBudget(TailFit fit) =>
        from atom in ProbeForAtom(fit.Round.OriginalLosses, fit.Round.Scenarios, fit.Round.Sign * fit.Round.Threshold)
        from design in Choose(fit)
        from decision in Settle(fit, design)
        select decision;

    /// <summary>
    /// Runs a design on a small sample, read by the real estimator. Its size, √(128 J), balances what the trial costs against
    /// what an error in its variance would waste.
    /// </summary>
    private Procedure<PilotDecision> Try(TailFit fit, TailDesign design, int refits) => RemainingGoal(fit).Then(goal =>
    {
        if (design.Cost(goal, Tau) > 100 * Checks.CostLimit) return Settle(fit, design);
        var scenarios = Math.Clamp(Math.Sqrt(128 * design.Scenarios(goal, Tau)), design.LeastScenarios / 2, MaxTrialScenarios);
        var plan = design.ToPlan(problem, fit.ProposalFor(problem.FirstTarget), scenarios);
        return search.Draw(SampleRequest.Of(plan, 0, 0, (int)plan.Levels[0].Outer))
            .Then(means => Judge(fit, design, refits, goal, new(plan, means, problem.FirstTarget, fit.Skew)));
    });

    /// <summary>Accepts a trial's variance and bias, or mends what the trial shows to be wrong and tries again.</summary>
    private Procedure<PilotDecision> Judge(TailFit fit, TailDesign design, int refits, Goal goal, TailTrial trial)
    {
        var (target, measured) = (trial.Target, design with { Variance = trial.Variance, Bias = trial.Bias });
        Procedure<PilotDecision> WithMorePaths() =>
            design.Paths < TailSearch.MaxPaths ? Try(
                fit, design with { Paths = 2 * design.Paths }, refits) : TailObstacle.TooFewPaths;
        if (target.Shape is { Width: 0, LatticeStep: 0 }) return TailObstacle.FlatLoss;
        if (measured.Bias > BiasShare * goal.Error) return WithMorePaths();

        // A refit costs another trial, which pays only if the run would be several trials long.
        var isPoorFit = trial.Variance > PoorFit * design.Variance && measured.Scenarios(goal, Tau) > 8 * trial.Count;
        if (refits > 0 && (isPoorFit || trial.MissesRegion))
        {
            // The earlier round stays in the fit, as the paths were forecast from it.
            var round = TailRound.Of(trial.Means, design.Paths, fit.Round.Sign, problem.FirstTarget, fit.Round.Shape.Tail / 10);
            return search.CoverOutliers(round.ReachedTarget ? fit.RefittedTo(round) with { Round = fit.Round } : fit, [round], 1)
                .Then(better => Try(better, design with { Bias = measured.Bias }, refits - 1));
        }

        if (TailEligibility.MissesTail(trial.Means.Halves(), fit.Round.Sign, target)) return TailObstacle.ShiftIneffective;

        // With few scenarios in the tail, the trial's own variance means nothing.
        if (trial.ScenariosInTail < TargetEstimator.LeastInTail / 2)
        {
            return trial.Count < MaxTrialScenarios
                ? Try(fit, design with { LeastScenarios = 2 * Math.Min(4 * trial.Count, MaxTrialScenarios) }, refits)
                : TailObstacle.ShiftIneffective;
        }

        // More paths keep an atom beside the threshold from reaching it. That is worthwhile if about 16 times as many will do.
        return ProbeForAtom(trial.Means.Halves(), trial.Means.Scenarios!, target.Threshold).Then(atom =>
            atom?.Reaches(target.Threshold, 1.3 * target.Shape.Noise) == true
                && !atom.Reaches(target.Threshold, target.Shape.Noise / 3)
                ? WithMorePaths()
                : Settle(fit, measured));
    }

    /// <summary>A small atom hardly moves an ES or an excess, so those need no probe.</summary>
    private Procedure<PointMass?> ProbeForAtom(HalfMeans halves, Scenario[] scenarios, double threshold) =>
        from affordable in search.CanAfford(AtomProbe.Cost(Tau))
        from atom in affordable && problem.Targets.Any(target => !target.IsKink)
            ? AtomProbe.Find(halves, scenarios, threshold)
            : Procedure.Return<PointMass?>(null)
        from findings in Procedure.Record(known => known with { Atom = atom })
        select atom;

    private Procedure<PilotDecision> Settle(TailFit fit, TailDesign design) => RemainingGoal(fit).Then<PilotDecision>(goal =>
    {
        var unit = problem.PayoffToTargetScale(fit.Round.Shape.Tail, fit.Round.Shape.Width);
        if (design.Cost(goal, Tau) is > Checks.CostLimit and var cost) return TailObstacle.OverCostLimit(cost);
        if (IsDearerThanMl2r(fit, design, goal, unit)) return TailObstacle.DearerThanMl2r;
        var plan = design.ToPlan(problem, fit.ProposalFor(problem.FirstTarget), design.Scenarios(goal, Tau));
        return new PilotDecision(plan with { Epsilon = (goal.Error ?? design.Error(goal, Tau)) / unit }, problem.Goal ?? goal);
    });

    /// <summary>Compares with what the shape of the tail predicts for ML2R. That doesn't hold for an ES at a low level.</summary>
    private bool IsDearerThanMl2r(TailFit fit, TailDesign design, Goal goal, double unit)
    {
        if (problem.FirstTarget.IsKink && fit.Round.Sign < 0) return false;
        var predicted = fit.Round.Shape.Predicted(
            problem.FirstTarget.IsKink, fit.Round.Paths * fit.Gains.At(fit.Round.Paths), fit.Skew);
        var onF = goal.Error is { } error ? Goal.Rmse(error / unit) : goal;
        var ml2r = Planners.Design(predicted with { Growth = Math.Max(2, predicted.Growth) }, onF, new() { Tau = Tau });
        var isOptional = problem.Options.Method == Method.Auto;
        return goal.Cost is null
            ? design.Cost(goal, Tau) > ml2r?.Cost + MultilevelPilotCost
                && (isOptional || design.Scenarios(goal, Tau) > design.LeastScenarios)
            : isOptional && design.Error(goal, Tau) > unit * ml2r?.Error;
    }
}
