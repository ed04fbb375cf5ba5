using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Tallies;
using static Mlmc.Methods.Tail.TailSearch;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The tail method's pilot: aim, test Sobol, choose the paths, scout, and try. A failure says why to fall back.
/// </summary>
internal sealed class TailPilot(EstimationProblem brief, Ledger ledger)
{
    /// <summary>Sobol is tested on this many scenarios, with this many times the last round's paths.</summary>
    private const int ProbeScenarios = 48, ProbeDepth = 16, MaxProbePaths = 4096;

    /// <summary>Scouting may take this share of the cost, and needs no more than this many scenarios in the tail.</summary>
    private const double ScoutShare = 0.05, ScoutEvents = 25;

    /// <summary>A trial whose variance passes the forecast by this factor shows a poor fit.</summary>
    private const double PoorFit = 3;

    /// <summary>A trial may show a bias of up to this share of the goal.</summary>
    private const double BiasShare = 0.7;

    private const int MaxRefits = 2, MaxTrial = 16_384;

    /// <summary>About the least that ML2R's own pilot would add.</summary>
    private const double OtherPilotCost = 1 << 18;

    private readonly TailSearch aiming = new(brief, ledger);

    private double Tau => brief.Options.Tau;

    public Fin<PilotDecision> Decide() =>
        from _ in Unless(TailEligibility.Obstacle(brief), Unit.Default)
        from found in aiming.Find()
        from served in Unless(TailEligibility.Misfit(brief, found.Round), found)
        from gains in TestSobol(served.Round)
        let tested = served with { Gains = gains }
        from rough in Choose(tested)
        from aim in Scout(tested, rough)
        from decision in brief.Goal?.Cost is null ? Choose(aim).Bind(choice => Try(aim, choice, MaxRefits)) : Spend(aim)
        select decision;

    private static Fin<T> Unless<T>(string? reason, T value) => reason is null ? value : Unfit<T>(reason);

    private Fin<SobolGains> TestSobol(TailRound round)
    {
        if (!aiming.UsesSobol || round.Shape.Noise == 0) return SobolGains.None;
        var (near, paths) = (round.Near.Points, (int)Math.Min(ProbeDepth * round.Paths, MaxProbePaths));
        var points = Enumerable.Range(0, ProbeScenarios).Select(at => near[at * near.Length / ProbeScenarios]);
        return aiming.Draw(new(ProbeScenarios, paths, paths) { NetSize = paths / 2, Points = [.. points] }).Map(SobolGains.Of);
    }

    private Goal GoalFor(TailFit aim) => brief.Goal?.Cost is { } budget
        ? Goal.Budget(budget - ledger.Spent)
        : Goal.Rmse(brief.Error(aim.Round.Spread, aim.Round.Shape.Tail, aim.Round.Shape.Width));

    /// <summary>The least cost with a bias of at most half the error, or the least error for a budget.</summary>
    private Fin<TailDesign> Choose(TailFit aim)
    {
        var goal = GoalFor(aim);
        return TailDesign.All(brief, aim)
            .Where(choice => !(choice.Bias > goal.Error / 2) && choice.Scenarios(goal, Tau) >= choice.LeastScenarios)
            .MinBy(choice => goal.Cost is null ? choice.Cost(goal, Tau) : choice.Error(goal, Tau))
            ?? Unfit<TailDesign>(goal.Cost is null ? TailEligibility.TooFewPaths : "the budget is too small for its plan");
    }

    private Fin<TailFit> Scout(TailFit aim, TailDesign choice)
    {
        var affordable = ScoutShare * choice.Cost(GoalFor(aim), Tau) / (Tau + FirstPaths);
        var storable = MultilevelPilot.MaxScenarios / Math.Max(1, brief.OuterDimension / 8.0);
        var scenarios = 2 * (int)(Math.Min(affordable, Math.Min(ScoutEvents / aim.Round.Shape.Tail, storable) - aim.Scouted) / 2);
        return scenarios < FirstScenarios / 2 ? aim : aiming.Scout(aim, scenarios);
    }

    /// <summary>A budget needs no trial, as it sets J itself.</summary>
    private Fin<PilotDecision> Spend(TailFit aim)
    {
        var atom = Probe(aim.Round.Drawn, aim.Round.Sign * aim.Round.Threshold);
        return Choose(aim).Bind(choice => Settle(aim, choice, atom));
    }

    /// <summary>Sets J from the real estimator's error on a small sample, whose size balances its cost and its noise.</summary>
    private Fin<PilotDecision> Try(TailFit aim, TailDesign choice, int refits)
    {
        var goal = GoalFor(aim);
        if (choice.Cost(goal, Tau) > 100 * Checks.CostLimit) return Settle(aim, choice, null);
        var scenarios = Math.Clamp(Math.Sqrt(128 * choice.Scenarios(goal, Tau)), choice.LeastScenarios / 2, MaxTrial);
        var plan = choice.ToPlan(brief, ProposalOf(aim), scenarios);
        return aiming.Draw(SampleRequest.Of(plan, 0, 0, (int)plan.Levels[0].Outer)).Bind(draws =>
        {
            var summary = new TallySummary(new(plan, [brief.First]), null, new(0, [new KeptChunk(0, 0, draws.Halves())], []));
            return Judge(aim, choice, refits, draws, new(summary, brief.First, null, new(plan, goal) { Skew = aim.Skew }));
        });
    }

    private Fin<PilotDecision> Judge(TailFit aim, TailDesign choice, int refits, BlockMeans trial, TargetEstimator reading)
    {
        var (goal, variance) = (GoalFor(aim), Math.Pow(reading.Estimate.StandardError ?? 0, 2) * trial.Count);
        var measured = choice with { Variance = variance, Bias = reading.SmoothBias };
        Fin<PilotDecision> WithMorePaths() => choice.Paths < MaxPaths
            ? Try(aim, choice with { Paths = 2 * choice.Paths }, refits)
            : Unfit<PilotDecision>(TailEligibility.TooFewPaths);
        if (reading.Shape is { Width: 0, LatticeStep: 0 }) return Unfit<PilotDecision>(TailEligibility.Flat);
        if (measured.Bias > BiasShare * goal.Error) return WithMorePaths();

        var poor = variance > PoorFit * choice.Variance && measured.Scenarios(goal, Tau) > 8 * trial.Count;
        if (refits > 0 && (poor || reading.MissesRegion))
        {
            // The earlier round stays, as the choice of paths is forecast from it.
            var round = TailRound.Of(trial, choice.Paths, aim.Round.Sign, brief.First, aim.Round.Shape.Tail / 10);
            return aiming.Repair(round.Arrived ? Refitted(aim, round) with { Round = aim.Round } : aim, [round], 1)
                .Bind(better => Try(better, choice with { Bias = measured.Bias }, refits - 1));
        }

        if (TailEligibility.IsUnaimed(trial, aim.Round.Sign, reading)) return Unfit<PilotDecision>(TailEligibility.Unreached);

        // With few scenarios in the tail, the trial's own variance means nothing.
        if (reading.InTail < TargetEstimator.LeastInTail / 2)
        {
            return trial.Count < MaxTrial
                ? Try(aim, choice with { LeastScenarios = 2 * Math.Min(4 * trial.Count, MaxTrial) }, refits)
                : Unfit<PilotDecision>(TailEligibility.Unreached);
        }

        // An atom beside the threshold is cleared by more paths, if about 16 times as many will do.
        var (atom, noise) = (Probe(trial, reading.Threshold), reading.Shape.Noise);
        return atom?.Reaches(reading.Threshold, 1.3 * noise) == true && !atom.Reaches(reading.Threshold, noise / 3)
            ? WithMorePaths()
            : Settle(aim, measured, atom);
    }

    /// <summary>A small atom hardly moves an ES or an excess.</summary>
    private PointMass? Probe(BlockMeans round, double threshold) =>
        brief.Targets.All(target => target.IsKink) || aiming.IsBeyondBudget(AtomProbe.Cost(Tau))
            ? null
            : AtomProbe.Find(ledger, round, threshold);

    private Fin<PilotDecision> Settle(TailFit aim, TailDesign choice, PointMass? atom)
    {
        var (goal, unit) = (GoalFor(aim), brief.Unit(aim.Round.Shape.Tail, aim.Round.Shape.Width));
        if (choice.Cost(goal, Tau) is > Checks.CostLimit and var cost)
        {
            return Unfit<PilotDecision>(FormattableString.Invariant($"it would cost {cost:0.0e0}, over the limit of 1e15"));
        }

        if (IsDearer(aim, choice, goal, unit)) return Unfit<PilotDecision>("it would cost more than ML2R");
        var plan = choice.ToPlan(brief, ProposalOf(aim), choice.Scenarios(goal, Tau));
        return new PilotDecision(plan with { Epsilon = (goal.Error ?? choice.Error(goal, Tau)) / unit }, brief.Goal ?? goal)
        {
            Skew = aim.Skew,
            Atom = atom,
        };
    }

    /// <summary>Compares with what the shape of the tail predicts for ML2R. That doesn't hold for an ES at a low level.</summary>
    private bool IsDearer(TailFit aim, TailDesign choice, Goal goal, double unit)
    {
        if (brief.First.IsKink && aim.Round.Sign < 0) return false;
        var predicted = aim.Round.Shape.Predicted(brief.First.IsKink, aim.Round.Paths * aim.Gains.At(aim.Round.Paths), aim.Skew);
        var onF = goal.Error is { } error ? Goal.Rmse(error / unit) : goal;
        var rival = Planners.Design(predicted with { Growth = Math.Max(2, predicted.Growth) }, onF, new() { Tau = Tau });
        var optional = brief.Options.Method == Method.Auto;
        return goal.Cost is null
            ? choice.Cost(goal, Tau) > rival?.Cost + OtherPilotCost
                && (optional || choice.Scenarios(goal, Tau) > choice.LeastScenarios)
            : optional && choice.Error(goal, Tau) > unit * rival?.Error;
    }

    /// <summary>An ES needs the whole tail, so its proposal isn't sharpened.</summary>
    private Proposal ProposalOf(TailFit aim) =>
        new(ProposalFit.WithUnshifted(brief.First.IsKink ? aim.Clusters : ProposalFit.Sharpened(aim.Clusters, aim.Round.Near)))
        {
            TailCentre = [.. ProposalFit.Centre(aim.Round.Beyond.Points, aim.Round.Beyond.Weights)],
            UnshiftedScenarios = aim.Scouted,
        };
}
