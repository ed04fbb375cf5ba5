using Mlmc.Methods.Pool;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Storage;

/// <summary>A <see cref="Plan"/> as a user saves it, with all that its pilot knew.</summary>
/// <param name="PlanFormat">The version of this form.</param>
/// <param name="Targets">The targets that the plan was made for. A plan that no pilot made has none.</param>
/// <param name="Decision">The plan, and the pilot's findings.</param>
internal sealed record SavedPlan(int PlanFormat, StoredTarget[] Targets, StoredStage Decision)
{
    public const int Format = 1;

    public static SavedPlan Of(Plan plan) => plan.Basis switch
    {
        PoolBasis pool => new(Format, [.. pool.Targets.Select(StoredTarget.Of)], StoredStage.Of(pool.Decision)),
        { } basis => new(Format, [StoredTarget.Of(basis.FirstTarget)], StoredStage.Of(
            new PilotDecision(plan, basis.Goal) { Findings = basis.Findings, CostOfGoal = basis.CostOfGoal })),
        _ => new(Format, [], StoredStage.Of(new PilotDecision(plan, null))),
    };

    public Plan ToPlan(ILookup<string, Target> known)
    {
        ImmutableArray<Target> targets = [.. Targets.Select(one => one.Bound(known))];
        var decision = Decision.ToDecision(targets);
        return decision.Plan with
        {
            Constants = targets is [{ IsAtLevel: true } first, ..] && decision.Plan.Constants is { } constants
                ? constants with { MeasuredFor = first }
                : decision.Plan.Constants,
            Basis = targets.IsEmpty ? null
                : decision is PoolDecision pool ? new PoolBasis(pool, targets)
                : new PlanBasis(decision.Findings, targets[0], decision.Goal, decision.CostOfGoal),
        };
    }
}
