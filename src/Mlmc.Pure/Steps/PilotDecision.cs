using Mlmc.Estimation;
using Mlmc.Planning;

namespace Mlmc.Steps;

/// <summary>What a pilot ends with. Nothing is adaptive after it.</summary>
/// <param name="Plan">What to sample.</param>
/// <param name="Goal">What the plan is for, once a default is settled.</param>
/// <param name="Reason">Why this method runs.</param>
/// <param name="PilotSamples">The inner paths that the pilots drew.</param>
/// <param name="PilotCost">The cost of those paths and their scenarios.</param>
internal record PilotDecision(Plan Plan, Goal? Goal, string Reason = "", long PilotSamples = 0, double PilotCost = 0)
    : Decision
{
    /// <summary>About what the goal's error would have cost, if a limit on the cost ended the plan short of it.</summary>
    public double? CostOfGoal { get; init; }

    /// <summary>What the pilots found, which the intervals allow for.</summary>
    public Findings Findings { get; init; } = Findings.None;

    /// <summary>What the plan should give for another target at its threshold, if a trial shows that.</summary>
    public Func<Target, Interval?>? Forecast { get; init; }

    /// <summary>The cost of the pilots and the plan together.</summary>
    public virtual double Cost => Plan.ExactCost + PilotCost;
}
