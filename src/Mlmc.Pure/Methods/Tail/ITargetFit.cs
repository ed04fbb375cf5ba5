using Mlmc.Planning;
using Mlmc.Proposals;

namespace Mlmc.Methods.Tail;

/// <summary>What the pilot knows of a target: where to draw its scenarios, and how its error goes with their paths.</summary>
internal interface ITargetFit
{
    /// <summary>A rough estimate of the target.</summary>
    RoughTarget Rough { get; }

    /// <summary>The proposal that the plan draws its scenarios from.</summary>
    /// <param name="errorTimesScenarios">The plan's error on the payoff's mean, times J.</param>
    Proposal ProposalFor(double errorTimesScenarios);

    /// <summary>Every way to run, in order of the paths. One is unsafe if its forecast of the bias can't be trusted.</summary>
    IEnumerable<(TailDesign Design, bool IsSafe)> Designs(EstimationProblem problem, Findings findings);
}
