using LanguageExt;
using Mlmc.Methods.Multilevel;
using Mlmc.Methods.Tail;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Methods;

/// <summary>From a brief to a frozen plan. Everything adaptive happens under this one function.</summary>
internal static class MethodSelector
{
    /// <param name="brief">What the user asked for.</param>
    /// <param name="draw">The samples of any batch.</param>
    public static Fin<PilotDecision> Decide(EstimationProblem brief, Func<SampleRequest, BlockMeans> draw)
    {
        var ledger = new Ledger(draw, brief.Options.Tau);
        Fin<PilotDecision> ByPaper(string reason) =>
            new MultilevelPilot(brief, ledger).Decide().Map(decision => decision with { Reason = reason });
        var outcome = brief switch
        {
            { Options.Method: Method.Tail } => new TailPilot(brief, ledger).Decide().Match(
                decision => decision with { Reason = "It was asked for." },
                error => Checks.Refuse<PilotDecision>(
                    new Fault("method", "tail", $"can't work here, as {error.Message}: use auto or ml2r"))),
            { Options.Method: not Method.Auto } => ByPaper("It was asked for."),
            { Constants: not null } or { Options.Planner: not null } => ByPaper("Constants or a planner were given."),
            _ => new TailPilot(brief, ledger).Decide().Match(
                decision => decision with { Reason = "The targets lie in one tail, where this method costs less than ML2R." },
                error => ByPaper($"The tail method doesn't apply, as {error.Message}.")),
        };
        return outcome.Bind(decision => decision.Plan.ExactCost > Checks.CostLimit
            ? Checks.Refuse<PilotDecision>(Planners.TooCostly(decision.Goal!, decision.Plan.ExactCost))
            : decision with { PilotSamples = ledger.InnerSamples, PilotCost = ledger.Spent });
    }

    /// <summary>Takes a plan that was made elsewhere, if it suits the model and the targets.</summary>
    public static Fin<PilotDecision> Accept(EstimationProblem brief, Plan plan) => plan switch
    {
        { ExactCost: > Checks.CostLimit } => Checks.Refuse<PilotDecision>(Fault.Of("cost", plan.ExactCost, "at most 1e15")),
        { Proposal: { } proposal } when proposal.Dimension != brief.OuterDimension =>
            Checks.Refuse<PilotDecision>(
                new Fault("plan", plan.ToString(), "was made for a model with another number of outer draws")),
        { Proposal: not null } when brief.Targets.Any(target => target.Function is not null) =>
            Checks.Refuse<PilotDecision>(
                new Fault("plan", plan.ToString(), "is a tail plan, which can't estimate an expectation")),
        _ => new PilotDecision(plan, null, "The plan was given."),
    };
}
