using System.Diagnostics;
using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Methods.Payoffs;
using Mlmc.Methods.Pool;
using Mlmc.Methods.Proxy;
using Mlmc.Methods.Tail;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods;

/// <summary>Which method plans a problem, and which estimate reads a plan.</summary>
internal static class MethodSelector
{
    /// <summary>
    /// What a run that is due should draw next. A model's plans take pilots, and a table's order follows from its rounds.
    /// </summary>
    public static Procedure<StageDesign> Next(RunState state) =>
        state.OnTable is not { } table ? new StagePlanner(state).Run()
        : table.Rounds.IsEmpty && !state.Setup.HasFirstTableRule ? FirstOrder(table, state.Setup.Traits.PathDimension)
        : table.NextOrder();

    /// <summary>From a problem to a frozen plan. Everything adaptive happens under this procedure.</summary>
    public static Procedure<PilotDecision> Decide(EstimationProblem problem)
    {
        if (Checks.OfPoints("region", problem.Options.Regions, problem.OuterDimension).FirstOrDefault() is { } fault)
            return new Refusal(fault);
        var method = problem.OwnMethod ?? new BuiltInMethod();
        Refusal nothing = new(new("method", method.Name, "gave null in place of a procedure or a decision"));
        return (method.Run(problem) ?? nothing).Then(decision => decision switch
        {
            Conclusion own => Settled(problem, Concluded(problem, own, method.Name)),
            PilotDecision planned => Settled(problem, planned),
            GivenPlan given => Planned(problem, given.Plan, method.Name),
            _ => nothing,
        });
    }

    /// <summary>A pool that was sound is drawn again with no search, unless the new goal is beyond a pool.</summary>
    public static Procedure<PilotDecision> DecideAgain(EstimationProblem problem, PoolDecision earlier) => Settled(
        problem,
        Procedure.Record(known => known with { Payoffs = earlier.Findings.Payoffs }).Then(_ => PoolPilot.Again(problem, earlier))
            .Select(decision => decision with { Reason = "It repeats the pool that was drawn before." })
            .OrElse(_ => Decide(problem)));

    /// <summary>Takes a plan that was made elsewhere, if it suits the model and the targets.</summary>
    public static Procedure<PilotDecision> Accept(EstimationProblem problem, Plan plan) => plan switch
    {
        { Basis: PoolBasis basis } => OnPool(problem, basis),
        { Method: Method.Proxy } =>
            new Refusal(new("plan", plan.ToString(), "describes a round on a table, and can't be run alone")),
        { Method: Method.Own } => new Refusal(new("plan", plan.ToString(), "only describes what a method of your own drew")),
        { Inner: InnerSampling.Sobol } when !problem.OffersSobol =>
            new Refusal(new("plan", plan.ToString(), "has Sobol paths, and this model draws its own")),
        { Method: Method.Tail } when problem.IsJoint => TailObstacle.JointTarget,
        { ExactCost: > Checks.CostLimit } => new Refusal(Fault.Of("cost", plan.ExactCost, "at most 1e15")),
        { Proposal: { } proposal } when proposal.Dimension != problem.OuterDimension =>
            new Refusal(new("plan", plan.ToString(), "was made for a model with another number of outer draws")),
        { Mixture: { } mixture } when mixture.Dimension != problem.PathDimension =>
            new Refusal(new("plan", plan.ToString(), "shifts the paths of a model with another number of inner draws")),
        _ => Given(problem, plan),
    };

    public static ILossEstimate EstimateOf(TallySummary summary, Findings findings) => summary.Plan.Method switch
    {
        Method.Tail => new StratifiedEstimate(summary, findings),
        Method.Ml2r or Method.Mlmc or Method.Nested => new MultilevelEstimate(summary, findings),
        var other => throw new UnreachableException($"{other} has no estimate."),
    };

    private static Procedure<StageDesign> FirstOrder(TableRun table, int pathDimension) =>
        TablePayoffs.Search(table.Problem.Table, table.Problem.Objective, pathDimension, table.SpareBudget).Select(search =>
        {
            var survey = Survey.Plan(table.Problem, search?.Found.RankScenarios == true ? PayoffFindings.PathsToRank : 0);
            return (StageDesign)(survey with { Search = search });
        });

    /// <summary>Adds what a pilot has found and spent to its decision.</summary>
    private static Procedure<PilotDecision> Settled(EstimationProblem problem, Procedure<PilotDecision> pilot) =>
        from decision in pilot
        from state in decision.Plan.ExactCost > Checks.CostLimit
            ? new Refusal(Planners.TooCostly(problem.Goal ?? decision.Goal!, decision.Plan.ExactCost))
            : Procedure.State
        let findings = state.Findings with { Subject = problem.ModelIdentity }
        let plan = decision.Plan with { Mixture = findings.Payoffs.Mixture }
        select decision with { Plan = plan, Findings = findings, PilotSamples = state.InnerSamples, PilotCost = state.Cost };

    /// <summary>
    /// The decision for a given plan. Its goal holds only for the target that it was made for. On another model, only the
    /// findings that widen an interval are kept.
    /// </summary>
    private static PilotDecision Given(EstimationProblem problem, Plan plan)
    {
        var known = plan.Basis?.Findings ?? Findings.None;
        var basis = plan.Basis?.FirstTarget == problem.FirstTarget ? plan.Basis : null;
        var isSameModel = known.Subject == problem.ModelIdentity;
        known = isSameModel && basis is not null ? known : known with { BiasPerDifference = null };

        // A sum with no noise may have noisy outputs.
        known = problem.IsJoint && basis is null ? known with { Noiseless = false } : known;
        known = known with { Payoffs = new(plan.Mixture, isSameModel ? known.Payoffs.Unseen : null, known.Payoffs.Unmeasured) };
        return new(plan, basis?.Goal, "The plan was given.")
        {
            Findings = isSameModel ? known : known with { Noiseless = false, SearchedPaths = 0 },
            CostOfGoal = basis?.CostOfGoal,
        };
    }

    /// <summary>
    /// A pool's proxy holds for its own model and targets alone, so others get a new pilot. So does a worker, whose identity
    /// doesn't show a change.
    /// </summary>
    private static Procedure<PilotDecision> OnPool(EstimationProblem problem, PoolBasis basis) =>
        basis.Findings.Subject == problem.ModelIdentity && problem.OffersSobol
            && problem.Targets.Distinct().SequenceEqual(basis.Targets)
            ? basis.Decision with { Reason = "The plan was given.", PilotSamples = 0, PilotCost = 0 }
            : Decide(problem with { Goal = basis.FirstTarget == problem.FirstTarget ? basis.Goal : null });

    /// <summary>What a user's own method drew before it gave a plan is that plan's pilot.</summary>
    private static Procedure<PilotDecision> Planned(EstimationProblem problem, Plan plan, string name) =>
        from given in Accept(problem with { OwnMethod = null }, plan with { Tau = problem.Tau })
        from state in Procedure.State
        select given with
        {
            Goal = problem.Goal,
            Reason = $"The method '{name}' made the plan.",
            PilotSamples = state.InnerSamples,
            PilotCost = state.Cost,
        };

    private static Procedure<PilotDecision> Concluded(EstimationProblem problem, Conclusion own, string name) =>
        problem.Targets.Except(own.Estimates.Select(one => one.Target)).FirstOrDefault() is { } left
            ? new Refusal(new("targets", $"{left}", $"has no estimate from the method '{name}'"))
            : own with
            {
                Estimates = [.. problem.Targets.Select(target => own.Estimates.First(one => one.Target == target))],
                Plan = own.Plan with { Tau = problem.Tau },
                Goal = problem.Goal,
                Reason = $"The method '{name}' gave the figures.",
            };
}
