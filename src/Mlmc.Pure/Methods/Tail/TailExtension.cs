using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Plans more of a finished tail sample. Its proposal stays, and its own variance and bias set the scenarios and paths.
/// </summary>
internal static class TailExtension
{
    /// <summary>The plan, or null if no number of paths meets the error, or if a limit leaves too few scenarios.</summary>
    /// <param name="problem">The problem, whose first target is the one that the sample was planned for.</param>
    /// <param name="sample">What was drawn.</param>
    /// <param name="findings">What its pilot found.</param>
    /// <param name="error">What the new sample should reach alone, or null to spend the problem's budget.</param>
    public static PilotDecision? Of(EstimationProblem problem, ILossEstimate sample, Findings findings, double? error)
    {
        var (plan, tau, measured) = (sample.Plan, problem.Tau, new TargetEstimator(sample, problem.FirstTarget, findings));
        var designs =
            Doublings(plan, measured).TakeWhile(one => one.Paths <= Math.Max(plan.K, TailShape.MostPathsGiven(findings)));
        double Allowance(TailDesign design) => problem.Allowance(new(tau), design.Paths);
        double? cost = null;
        if (error is { } wanted)
        {
            if (designs.FirstOrDefault(one => one.Bias <= wanted / 2) is not { } cheapest) return null;
            cost = cheapest.Cost(Goal.Rmse(wanted), tau);
            if (cost <= Allowance(cheapest)) return Decide(cheapest, Goal.Rmse(wanted), null);
        }

        var best = designs.Where(one => one.Scenarios(Goal.Budget(Allowance(one)), tau) >= TailSearch.LeastScenarios)
            .MinBy(one => one.Error(Goal.Budget(Allowance(one)), tau));
        return best is null ? null : Decide(best, Goal.Budget(Allowance(best)), cost);

        PilotDecision Decide(TailDesign design, Goal goal, double? costOfGoal)
        {
            var (scenarios, reached) = (design.Scenarios(goal, tau), design.Error(goal, tau));
            var growth = reached * scenarios / measured.Interval.LikelyError / plan.Levels[0].Outer;
            var next = design.ToPlan(problem, WithLimitRaised(plan.Proposal!, growth), scenarios) with { Mixture = plan.Mixture };
            return problem.Decide(next with { Epsilon = reached / measured.InOwnUnit(1) }, error ?? reached, costOfGoal) with
            {
                Reason = "It extends the sample that was drawn before.",
                Findings = findings with { SearchedPaths = 0 },
            };
        }
    }

    /// <summary>
    /// The sample's design, and then each one with twice the paths. A bias that was measured, and not forecast from the tail's
    /// shape, is taken only to halve.
    /// </summary>
    private static IEnumerable<TailDesign> Doublings(Plan plan, TargetEstimator measured)
    {
        var (target, interval) = (measured.Located.Target, measured.Interval);
        var variance = Math.Pow(interval.StandardError, 2) * plan.Levels[0].Outer * TailTrial.Margin(interval.Freedom);
        TailDesign design = new(plan.K, plan.Richardson, plan.Inner == InnerSampling.Sobol, variance, measured.SmoothBias);
        while (true)
        {
            yield return design;
            design = measured.Measured.AllowsForAtom
                ? design.Doubled(target) with { Bias = design.Bias / 2 }
                : design.Doubled(target);
        }
    }

    /// <summary>
    /// The limit on the weights is the error times the scenarios, so that cutting them adds no more bias than before.
    /// </summary>
    private static Proposal WithLimitRaised(Proposal proposal, double growth) =>
        growth > 1 ? proposal with { Limit = proposal.Limit?.Raised(proposal.Limit.Weight * growth) } : proposal;
}
