namespace Mlmc.Planning;

/// <summary>
/// What a plan was made from. A result's plan keeps it, so that sampling the plan again is as safe as its first run.
/// </summary>
/// <param name="Findings">What the pilots found.</param>
/// <param name="FirstTarget">The target that the plan was made for.</param>
/// <param name="Goal">The goal on that target, if there was one.</param>
/// <param name="CostOfGoal">What the goal would have cost, if a limit stopped short of it.</param>
internal record PlanBasis(Findings Findings, Target FirstTarget, Goal? Goal, double? CostOfGoal);
