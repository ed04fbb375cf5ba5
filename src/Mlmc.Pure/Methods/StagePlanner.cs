using Mlmc.Estimation;
using Mlmc.Methods.Pool;
using Mlmc.Methods.Tail;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods;

/// <summary>
/// Plans the stages that a model's last objective needs: one for each leading target, for the precision that the stages before it
/// still lack. A first run with one goal, several goals and a refinement all go this way.
/// </summary>
internal sealed class StagePlanner(RunState state)
{
    /// <summary>A stage is planned for at most twice the goal's error. A looser one wouldn't repay its fixed cost.</summary>
    private const double LoosestStage = 2;

    /// <summary>
    /// An extension has no pilot, so it may cost at most this many times the sample before it. A direct run would spend about
    /// that sample's cost on searching for regions and rare payoffs.
    /// </summary>
    private const double LargestExtension = 16;

    /// <summary>
    /// A stage with less than this share of the cost so far would lower the error by under 3%, and is left out.
    /// </summary>
    private const double LeastStage = 1.0 / 16;

    private readonly Objective objective = state.Objective;

    private RunSetup Setup => state.Setup;

    public Procedure<StageDesign> Run()
    {
        if (Setup.OwnMethod is not null || state.Stages.Exists(stage => stage is PlanSample { Frozen.Decision: Conclusion }))
            return ByOwnMethod();
        if (objective.Budget < state.Cost && objective.Budget != state.Objectives[^2].Budget)
        {
            var spent = FormattableString.Invariant($"more than the {Math.Ceiling(state.Cost)} that the run has cost so far");
            return new Refusal(Fault.Of("budget", objective.Budget.Value, spent));
        }

        return objective.Leading.Where(IsAskedAnew)
            .Aggregate(Procedure.Return(ImmutableList<Planned>.Empty), (earlier, lead) => earlier.Then(plans => Add(plans, lead)))
            .Then(AddForNewTargets)
            .Select(AsDesign);
    }

    /// <summary>
    /// A user's own method gets all the targets at once. Nothing says how its figures would pool with later ones.
    /// </summary>
    private Procedure<StageDesign> ByOwnMethod()
    {
        if (!state.Stages.IsEmpty)
            return new Refusal(new("method", Setup.OwnMethod?.Name ?? "own", "can't be refined: start a new run"));
        var (lead, terms) = (objective.Leading[0], objective.Terms.Distinct().ToImmutableArray());
        var problem = Setup.ProblemFor(terms.Remove(lead).Insert(0, lead), objective.GoalOf(lead), Setup.Constants);
        return Pilot([], problem).Select(AsDesign);
    }

    private StageDesign AsDesign(ImmutableList<Planned> plans) => new PlanSet([.. plans.Select(Frozen)]);

    /// <summary>All of an objective's pilots draw with the seed of its first stage, so a pool's scenarios keep that.</summary>
    private FrozenPlan Frozen(Planned planned, int at)
    {
        var decision = planned.Decision is PoolDecision { Seed: null } pool
            ? new PoolDecision(pool, pool.Training, FrozenPlan.SeedOf(Setup.Seed!.Value, state.Stages.Count))
            : planned.Decision;
        return FrozenPlan.Of(Setup, state.Stages.Count + at, planned.Targets, decision with { Forecast = null });
    }

    /// <summary>A goal that has had its stage gets no other, even if that missed it by a little.</summary>
    private bool IsAskedAnew(Target lead) => state.Objectives is not [.., var earlier, _]
        || !earlier.Leading.Contains(lead) || earlier.GoalOf(lead) != objective.GoalOf(lead);

    private Procedure<ImmutableList<Planned>> Add(ImmutableList<Planned> plans, Target lead)
    {
        var (goal, drawn) = (objective.ErrorOf(lead), SoundStages(lead));
        Interval[] known = [.. plans.Select(one => one.ForecastFor(lead)).Append(drawn?.Interval).OfType<Interval>()];
        var wanted = known is [var any, ..] ? goal?.ErrorAt(any.Value) : null;

        // The precisions of independent stages add up.
        var met = wanted is { } error ? known.Sum(one => Math.Pow(error / ErrorOf(one), 2)) : 0;
        if (met >= 1) return plans;
        var factor = Math.Min(LoosestStage, 1 / Math.Sqrt(1 - met));
        var problem = ProblemFor(plans, lead, goal?.Times(factor));
        return Extension(plans, problem, drawn, factor * wanted) is { } extension
            ? plans.Add(extension)
            : Pilot(plans, problem, drawn);
    }

    /// <summary>Targets that came with a refinement and have no goal are resolved as they would have been at the start.</summary>
    private Procedure<ImmutableList<Planned>> AddForNewTargets(ImmutableList<Planned> plans) =>
        Unserved(plans).FirstOrDefault(term => objective.ErrorOf(term) is null) is { } first
            ? Pilot(plans, ProblemFor(plans, first, null) with { IsSecondary = true })
            : plans;

    /// <summary>
    /// A measured variance gets the margin that a trial's does, or one that is low by chance would end the run.
    /// </summary>
    private static double ErrorOf(Interval known) =>
        double.Hypot(known.StandardError * Math.Sqrt(TailTrial.Margin(known.Freedom)), known.BiasAllowance ?? 0);

    /// <summary>The stages that have searched for a target, if there are any and they leave no doubt.</summary>
    private StagePool? SoundStages(Target lead) => state.Stages.Any(stage => lead.IsSearchedBy(stage.Targets))
        && StagePool.Of(lead, state.Stages, stage => stage.Read([lead])) is var pool
        && pool.InConflict.IsEmpty && pool.Shares.All(share => share.Reading is { IsDoubted: false, IsResolved: true })
            ? pool
            : null;

    /// <summary>The terms that no stage so far was planned to resolve.</summary>
    private IEnumerable<Target> Unserved(ImmutableList<Planned> plans)
    {
        static bool Serve(ImmutableArray<Target> planned, Target term) =>
            planned.Contains(term) || (term.IsSearchedBy(planned) && term.Joint is null);
        return objective.Terms.Where(term =>
            !state.Stages.Exists(stage => Serve(stage.Targets, term)) && !plans.Exists(one => Serve(one.Targets, term)));
    }

    private EstimationProblem ProblemFor(ImmutableList<Planned> plans, Target lead, Goal? error)
    {
        // The objective's first plan also resolves the targets that get none, and under a budget any may get none.
        bool IsCarried(Target term) =>
            term.SharesThresholdWith(lead)
                || (plans.IsEmpty && (objective.Budget is not null || objective.ErrorOf(term) is null));

        var left = objective.Budget - Spent(plans);
        var goal = left is { } cost ? error?.Within(cost) ?? Goal.Budget(cost) : error;
        var constants = lead == state.Objectives[0].Terms[0] ? Setup.Constants : null;
        var targets = objective.Terms.Where(IsCarried).ToImmutableArray().Remove(lead).Insert(0, lead);
        var paths = state.InnerSamples + plans.Sum(one => one.Decision.PilotSamples + one.Decision.Plan.InnerSamples);
        return Setup.ProblemFor(targets, goal, constants) with { PathLimit = EstimationProblem.DefaultPathLimit - paths };
    }

    private double Spent(ImmutableList<Planned> plans) => state.Cost + plans.Sum(one => one.Decision.Cost);

    /// <summary>A sound tail sample is a large trial of its own design, so it can be drawn further with no pilot.</summary>
    private Planned? Extension(ImmutableList<Planned> plans, EstimationProblem problem, StagePool? drawn, double? error)
    {
        var last = drawn?.Shares.Select(share => share.Stage).LastOrDefault(stage => stage.Targets[0] == problem.FirstTarget);
        if (last is not PlanSample { Frozen: { Plan.Method: Method.Tail } frozen } sample) return null;
        if ((error is null && !problem.SpendsBudget) || Unserved(plans).Any(term => objective.ErrorOf(term) is null)) return null;
        return TailExtension.Of(problem, sample.Open(), frozen.Decision.Findings, error) is { } decision
            && decision.Cost <= LargestExtension * drawn!.Shares.Sum(share => share.Stage.Cost)
                ? new(frozen.Targets, AfterSpending(plans, decision))
                : null;
    }

    /// <summary>
    /// Runs a stage's pilot, which starts from the jumps that the last pilot at its threshold found. A stage that a limit can't
    /// pay for is left out.
    /// </summary>
    private Procedure<ImmutableList<Planned>> Pilot(
        ImmutableList<Planned> plans, EstimationProblem problem, StagePool? drawn = null)
    {
        Planned[] earlier =
            [.. state.Stages.OfType<PlanSample>().Select(one => new Planned(one.Targets, one.Frozen.Decision)), .. plans];
        if (earlier is [])
        {
            var first = Setup.GivenPlan is { } given ? MethodSelector.Accept(problem, given) : MethodSelector.Decide(problem);
            return first.Select(decision => plans.Add(new(problem.Targets, decision)));
        }

        if (Setup.GivenPlan is not null && state.Stages.IsEmpty) return plans;
        if (problem.Allowance(new(problem.Tau), 1) < Math.Max(earlier[0].Decision.PilotCost, LeastStage * Spent(plans)))
            return plans;
        var known = earlier.LastOrDefault(one => one.Targets[0].SharesThresholdWith(problem.FirstTarget))?.Decision.Findings;
        var sound = drawn?.Shares.Select(share => share.Stage).OfType<PlanSample>()
            .LastOrDefault(one => one.Targets.SequenceEqual(problem.Targets));
        var pilot = sound?.Frozen.Decision is PoolDecision pool
            ? MethodSelector.DecideAgain(problem, pool)
            : MethodSelector.Decide(problem);
        return pilot.From(Findings.None.WithJumps(known?.PathsForJumps ?? 0))
            .Select(decision => plans.Add(new(problem.Targets, AfterSpending(plans, decision))));
    }

    private PilotDecision AfterSpending(ImmutableList<Planned> plans, PilotDecision decision) =>
        decision with { CostOfGoal = decision.CostOfGoal + Spent(plans) };

    private sealed record Planned(ImmutableArray<Target> Targets, PilotDecision Decision)
    {
        public Interval? ForecastFor(Target target) => target.IsSearchedBy(Targets) ? Decision.Forecast?.Invoke(target) : null;
    }
}
