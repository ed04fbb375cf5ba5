using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Tallies;

namespace Mlmc.Calibration;

/// <summary>The tail method's pilot: aim, test Sobol, choose the paths, scout, and try. A failure is the reason to fall back.</summary>
internal sealed class TailPilot(Brief brief, Ledger ledger)
{
    /// <summary>Beyond this, shifting gains too little.</summary>
    private const double MaxTail = 0.2;

    /// <summary>One proposal serves tail probabilities within this factor of the first target's.</summary>
    private const double Served = 20;

    /// <summary>Sobol is tested on this many scenarios, with this many times the last round's paths.</summary>
    private const int ProbeScenarios = 48, ProbeDepth = 16, MaxProbePaths = 4096;

    /// <summary>Scouting may take this share of the cost, and needs no more than this many scenarios in the tail.</summary>
    private const double ScoutShare = 0.05, ScoutEvents = 25;

    /// <summary>A trial whose variance passes the forecast by this factor shows a poor fit.</summary>
    private const double PoorFit = 3;

    private const int MaxRefits = 2;

    /// <summary>A round that is aimed well puts far more scenarios than this in the tail.</summary>
    private const int LeastReached = 20;

    private const string Unreached = "shifting the scenario's normals hardly reaches the tail";

    /// <summary>About the least that ML2R's own pilot would add.</summary>
    private const double OtherPilotCost = 1 << 18;

    private readonly TailAim aiming = new(brief, ledger);

    private double Tau => brief.Options.Tau;

    private bool IsOptional => brief.Options.Method == Method.Auto;

    public Fin<Decision> Decide() =>
        from _ in Unless(Obstacle(), Unit.Default)
        from found in aiming.Find()
        from served in Unless(Misfit(found.Round) ?? (found.Round.Beyond.Points.Length < LeastReached ? Unreached : null), found)
        from gains in TestSobol(served.Round)
        from rough in Choose(served, gains)
        from aim in Scout(served, rough)
        from decision in Try(aim, gains, MaxRefits)
        select decision;

    private static Fin<T> Unless<T>(string? reason, T value) => reason is null ? value : TailAim.Unfit<T>(reason);

    /// <summary>What rules the method out before anything is drawn.</summary>
    private string? Obstacle() => brief switch
    {
        { OuterDimension: 0 } => "the scenario has no normals to shift",
        _ when brief.Targets.Any(target => target.Function is not null) => "an expectation is not a tail measure",
        _ when brief.Goal?.Cost < 4 * TailAim.FirstScenarios * (Tau + TailAim.FirstPaths) => "the budget is too small for its pilot",
        _ when brief.Targets.Where(target => target.IsAtLevel).ToArray() is [var first, ..] levels =>
            levels.Select(target => Misfit(target, target.At >= 0.5 == first.At >= 0.5, Distribution.Tail(target.At), Distribution.Tail(first.At), first.At >= 0.5))
                .FirstOrDefault(reason => reason is not null),
        _ => null,
    };

    /// <summary>Thresholds show their tail only once the pilot has aimed.</summary>
    private string? Misfit(TailRound round) => brief.Targets.Select((target, index) =>
    {
        var tail = index == 0 ? round.Edge.Tail
            : target.IsAtLevel ? (round.Sign > 0 ? 1 - target.At : target.At)
            : 1 - round.Law.Cdf(round.Sign * target.At);
        return Misfit(target, tail <= 0.5, tail, round.Edge.Tail, round.Sign > 0);
    }).FirstOrDefault(reason => reason is not null);

    private string? Misfit(Target target, bool sameTail, double tail, double firstTail, bool upper) =>
        !sameTail ? "no one proposal serves targets in both tails"
        : tail > MaxTail * (1 + 1e-9) ? $"{target} is outside the tails"
        : IsOptional && target.IsKink && !upper ? $"{target} depends on the whole range of losses"
        : IsOptional && (tail > Served * firstTail || tail < firstTail / Served) ? "no one proposal serves targets so far apart"
        : null;

    private Fin<SobolGains> TestSobol(TailRound round)
    {
        if (!aiming.UsesSobol || round.Edge.Noise == 0) return SobolGains.None;
        var (near, paths) = (round.Near.Points, (int)Math.Min(ProbeDepth * round.Paths, MaxProbePaths));
        ImmutableArray<double[]> points = [.. Enumerable.Range(0, ProbeScenarios).Select(at => near[at * near.Length / ProbeScenarios])];
        return aiming.Draw(new(ProbeScenarios, paths, paths) { NetSize = paths / 2, Points = points }).Map(SobolGains.Of);
    }

    private Goal GoalFor(TailRound round) => brief.Goal?.Cost is { } budget
        ? Goal.Budget(budget - ledger.Spent)
        : Goal.Rmse(brief.Error(round.Spread, round.Edge.Tail, round.Edge.Width));

    /// <summary>The least cost with a bias of at most half the error, or the least error for a budget.</summary>
    private Fin<TailChoice> Choose(Aim aim, SobolGains gains)
    {
        var goal = GoalFor(aim.Round);
        return TailChoice.All(brief, aim, gains)
            .Where(choice => !(choice.Bias > goal.Error / 2) && choice.Scenarios(goal, Tau) >= TailChoice.LeastScenarios)
            .MinBy(choice => goal.Cost is null ? choice.Cost(goal, Tau) : choice.Error(goal, Tau))
            ?? TailAim.Unfit<TailChoice>(goal.Cost is null ? "no number of paths up to 16,384 meets the goal" : "the budget is too small for its plan");
    }

    private Fin<Aim> Scout(Aim aim, TailChoice choice)
    {
        var affordable = ScoutShare * choice.Cost(GoalFor(aim.Round), Tau) / (Tau + TailAim.FirstPaths);
        var wanted = Math.Min(ScoutEvents / aim.Round.Edge.Tail, MultilevelPilot.MaxScenarios / Math.Max(1, brief.OuterDimension / 8.0));
        var scenarios = 2 * (int)(Math.Min(affordable, wanted - aim.Scouted) / 2);
        return scenarios < TailAim.FirstScenarios / 2 ? aim : aiming.Scout(aim, scenarios);
    }

    /// <summary>A budget needs no trial, as it sets J itself.</summary>
    private Fin<Decision> Try(Aim aim, SobolGains gains, int refits)
    {
        if (brief.Goal?.Cost is null) return Choose(aim, gains).Bind(choice => Try(aim, gains, choice, GoalFor(aim.Round), refits));
        var atom = Probe(aim.Round.Drawn, aim.Round.Sign * aim.Round.Threshold);
        return Choose(aim, gains).Bind(choice => Settle(aim, gains, choice, GoalFor(aim.Round), atom));
    }

    /// <summary>A small atom hardly moves an ES or an excess.</summary>
    private PointMass? Probe(Draws round, double threshold) =>
        brief.Targets.All(target => target.IsKink) || aiming.IsBeyondBudget(AtomProbe.Cost(Tau)) ? null : AtomProbe.Find(ledger, round, threshold);

    /// <summary>Sets J from the real estimator's error on a small sample, whose size balances its cost against its noise.</summary>
    private Fin<Decision> Try(Aim aim, SobolGains gains, TailChoice choice, Goal goal, int refits)
    {
        if (choice.Cost(goal, Tau) > 100 * Checks.CostLimit) return Settle(aim, gains, choice, goal, null);
        var plan = choice.ToPlan(brief, ProposalOf(aim), Math.Clamp(Math.Sqrt(128 * choice.Scenarios(goal, Tau)), 512, 16_384));
        var batch = Batch.Of(plan, 0, 0, (int)plan.Levels[0].Outer);
        return aiming.Draw(batch).Bind(draws =>
        {
            var summary = new Summary(new(plan, [brief.First]), null, new(0, [new KeptChunk(0, 0, draws.Halves())], []));
            var reading = new Reading(summary, brief.First, null, new(plan, goal) { Skew = aim.Skew });
            var measured = choice with { Variance = Math.Pow(reading.Estimate.StandardError ?? 0, 2) * batch.Scenarios, Bias = reading.SmoothBias };
            var round = TailRound.Of(draws, plan.K, aim.Round.Sign, brief.First, aim.Round.Edge.Tail / 10);
            if (reading.Edge is { Width: 0, Step: 0 }) return TailAim.Unfit<Decision>("the loss is flat or has an atom in the tail");
            if (measured.Bias > 0.7 * goal.Error)
            {
                return choice.Paths < TailAim.MaxPaths
                    ? Try(aim, gains, choice with { Paths = 2 * choice.Paths }, goal, refits)
                    : TailAim.Unfit<Decision>("no number of paths up to 16,384 meets the goal");
            }

            var poor = measured.Variance > PoorFit * choice.Variance && measured.Scenarios(goal, Tau) > 8 * batch.Scenarios;
            if (refits == 0 || !(poor || reading.MissesRegion))
            {
                if (reading.InTail < LeastReached / 4) return TailAim.Unfit<Decision>(Unreached);

                // An atom beside the threshold is cleared by more paths, if up to 16 times as many will do.
                var (atom, noise) = (Probe(draws, reading.Threshold), reading.Edge.Noise);
                return atom?.Reaches(reading.Threshold, 1.3 * noise) == true && !atom.Reaches(reading.Threshold, noise / 3) && choice.Paths < TailAim.MaxPaths
                    ? Try(aim, gains, choice with { Paths = 2 * choice.Paths }, goal, refits)
                    : Settle(aim, gains, measured, goal, atom);
            }

            // The earlier round stays, as the choice of paths is forecast from it.
            var refitted = round.Arrived ? TailAim.Refitted(aim, round) with { Round = aim.Round } : aim;
            return aiming.Repair(refitted, [round], 1).Bind(better => Try(better, gains, measured with { Variance = choice.Variance }, goal, refits - 1));
        });
    }

    private Fin<Decision> Settle(Aim aim, SobolGains gains, TailChoice choice, Goal goal, PointMass? atom)
    {
        var edge = aim.Round.Edge;
        var unit = brief.Unit(edge.Tail, edge.Width);
        var predicted = edge.Predicted(brief.First.IsKink, aim.Round.Paths * gains.At(aim.Round.Paths), aim.Skew);
        var constants = predicted with { Growth = Math.Max(2, predicted.Growth) };
        var rival = Planners.Design(constants, goal.Cost is null ? Goal.Rmse(goal.Error!.Value / unit) : goal, new() { Tau = Tau });
        var dearer = goal.Cost is null
            ? choice.Cost(goal, Tau) > rival?.Cost + OtherPilotCost && (IsOptional || choice.Scenarios(goal, Tau) > TailChoice.LeastScenarios)
            : IsOptional && choice.Error(goal, Tau) > unit * rival?.Error;

        // An ES at a low level is no tail measure, so the forecast for ML2R doesn't hold for it.
        if (dearer && !(brief.First.IsKink && aim.Round.Sign < 0)) return TailAim.Unfit<Decision>("it would cost more than ML2R");
        if (choice.Cost(goal, Tau) > Checks.CostLimit)
        {
            return TailAim.Unfit<Decision>(FormattableString.Invariant($"it would cost {choice.Cost(goal, Tau):0.0e0}, over the limit of 1e15"));
        }

        var plan = choice.ToPlan(brief, ProposalOf(aim), choice.Scenarios(goal, Tau));
        return new Decision(plan with { Epsilon = (goal.Error ?? choice.Error(goal, Tau)) / unit }, brief.Goal ?? goal) { Skew = aim.Skew, Atom = atom };
    }

    /// <summary>An ES needs the whole tail, so its proposal isn't sharpened.</summary>
    private Proposal ProposalOf(Aim aim) =>
        new(ProposalFit.WithUnshifted(brief.First.IsKink ? aim.Clusters : ProposalFit.Sharpened(aim.Clusters, aim.Round.Near)))
        {
            TailCentre = [.. ProposalFit.Centre(aim.Round.Beyond.Points, aim.Round.Beyond.Weights)],
            Scouted = aim.Scouted,
        };
}
