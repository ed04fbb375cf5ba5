using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>A plan, with the scenarios on which to probe its bias.</summary>
internal sealed record TriedPlan(PilotDecision Decision, BiasProbe Probe);

/// <summary>Sets the number of scenarios. For an error, it tries a design until a trial bears it out.</summary>
internal sealed class TrialLoop(EstimationProblem problem, FurtherParts further)
{
    private readonly TailSearch search = new(problem);
    private readonly TailPlanner planner = new(problem, further);

    private double Tau => problem.Tau;

    /// <summary>A budget needs no trial, as it sets J itself. A trial is of the first target alone.</summary>
    public Procedure<TriedPlan> Run(TailFit fit) => planner.Choose(fit).Then(choice => choice.Goal.IsBudget
        ? SpendBudget(fit)
        : new TailPlanner(problem, FurtherParts.None).Choose(fit).Then(alone => Try(fit, alone.Design)));

    private Procedure<TriedPlan> SpendBudget(TailFit fit) =>
        from atom in search.ProbeForAtom(fit.Round)
        from choice in planner.Choose(fit)
        from decision in planner.Settle(fit, choice.Design, choice.Goal, choice.CostOfGoal)
        select Untried(fit, decision);

    /// <summary>Runs a design on a small sample, read by the real estimator.</summary>
    private Procedure<TriedPlan> Try(TailFit fit, TailDesign design, double least = 0) => Procedure.State.Then(state =>
    {
        var goal = Goal.Rmse(problem.WantedError(fit.Rough));
        var (planned, most) = (design.Scenarios(goal, Tau), TailTrial.SizeFor(double.PositiveInfinity, search));
        var scenarios = Math.Clamp(least, TailTrial.SizeFor(planned, search), most);
        var isOutOfReach = design.Cost(goal, Tau) > 100 * Checks.CostLimit;
        if (isOutOfReach || scenarios * (Tau + design.Paths) > search.Allowance(state, design.Paths))
        {
            return search.ProbeForAtom(fit.Round).Then(_ => planner.SettleWithinLimit(fit, design, goal))
                .Select(decision => Untried(fit, decision));
        }

        var plan = design.ToPlan(problem, planner.ProposalFor(fit, goal.Error!.Value, planned), scenarios);
        return Procedure.Draw(SampleRequest.Of(plan, 0, 0, (int)plan.Levels[0].Outer)).Then(means =>
            Judge(fit, design, goal, new(plan, means, problem.FirstTarget, state.Findings), isLargest: scenarios == most));
    });

    /// <summary>Accepts a trial's variance and bias, or mends what the trial shows to be wrong and tries again.</summary>
    private Procedure<TriedPlan> Judge(TailFit fit, TailDesign design, Goal goal, TailTrial trial, bool isLargest)
    {
        var ofStrays = fit.VarianceOfStrays * Math.Pow(planner.UnitOf(fit), 2);
        var (target, measured) = (trial.Target, design with { Variance = Math.Max(trial.Variance, ofStrays), Bias = trial.Bias });
        var round = new TailRound(trial.Means, design.Paths, fit.Round.Sign, problem.FirstTarget, fit.Round.Shape.Tail / 10);
        Procedure<TriedPlan> WithMorePaths(double paths) => Procedure.State.Then(state =>
            design.Paths < TailShape.MostPathsGiven(state.Findings)
                ? Try(fit, design with { Paths = (long)BitOperations.RoundUpToPowerOf2((ulong)paths) })
                : TailObstacle.TooFewPaths(design.Paths));

        if (target.Shape is { Scale: 0, LatticeStep: 0, Noise: 0 }) return TailObstacle.FlatLoss;
        if (trial.HasManyCutWeights) return Try(fit with { CutsWeights = false }, design, trial.Count);

        // A relative goal was set from a round's value, which near 0 can be mostly bias.
        if (fit with { TriedValue = trial.Size } is var closer && problem.WantedError(closer.Rough) < goal.Error / Math.Sqrt(2))
            return Run(closer);

        // A bias of ε / √2 would take half of the squared error.
        if (measured.Bias > goal.Error / Math.Sqrt(2)) return WithMorePaths(2 * design.Paths);

        // One heavy scenario can make a small trial's variance anything, and few scenarios in the tail make it meaningless.
        // Then the proposal is fitted again, and the trial grows. Its forecast rises only by steps, so a fluke is forgotten.
        var believed = TailTrial.Contradiction * design.Variance;
        var contradicts = trial.Variance > believed && measured.Scenarios(goal, Tau) > 4 * trial.Count;
        var isThin = trial.ScenariosInTail < TailRound.LeastInTail;
        if (TailEligibility.MissesTail(trial.Means.Halves(), fit.Round.Sign, target) || (isThin && isLargest))
            return TailObstacle.ShiftIneffective;
        if ((contradicts || isThin) && !isLargest)
        {
            var refitted = round.ReachedTarget && !isThin ? fit.RefittedTo(round) with { Round = fit.Round } : fit;
            var raised = measured with { Variance = Math.Clamp(trial.Variance, design.Variance, believed) };
            return Try(refitted, raised, 2 * trial.Count);
        }

        // More paths keep an atom beside the threshold from reaching it. That is worthwhile if about 16 times as many will do.
        var noise = target.Shape.Noise;
        return search.ProbeForAtom(round.ReachedTarget ? round : fit.Round).Then(atom =>
            atom?.Reaches(target.Threshold, 1.3 * noise) == true && !atom.Reaches(target.Threshold, noise / 3)
                ? WithMorePaths(2 * design.Paths)
                : planner.Accept(fit, measured, design.Variance, goal).Select(decision => new TriedPlan(
                    decision with { Forecast = other => trial.Forecast(other, further.LeftOf(decision.Plan.Levels[0].Outer)) },
                    BiasProbe.On(trial.Means, design.Paths, problem.FirstTarget, target.Threshold))));
    }

    private TriedPlan Untried(TailFit fit, PilotDecision decision) =>
        new(decision, BiasProbe.On(fit.Round.Means, fit.Round.Paths, problem.FirstTarget, fit.Round.Sign * fit.Round.Threshold));
}
