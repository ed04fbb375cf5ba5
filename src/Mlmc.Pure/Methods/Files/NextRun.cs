using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Planning;

namespace Mlmc.Methods.Files;

/// <summary>Plans the next results files, with the one that has the most paths as the pilot.</summary>
/// <param name="pilot">That file. It must have halves.</param>
/// <param name="problem">The targets, the error to reach in the first one's unit, and τ.</param>
internal sealed class NextRun(ExternalSample pilot, EstimationProblem problem)
{
    /// <summary>Richardson's rule adds about this many times the variance of the antithetic difference.</summary>
    private const double AddedByRichardson = 2.3;

    /// <summary>The plan for equally likely scenarios, or null where the goal is out of reach.</summary>
    public Plan? ForEqualWeights()
    {
        var rows = pilot.Halves.Every((pilot.Count / Exploration.MaxScenarios) + 1);
        var round = MultilevelRound.Of(new([[rows.First, rows.Second]], rows.FirstShare), pilot.Paths, problem.FirstTarget);
        var (design, constants) = new DesignSelector(problem, null, Findings.None).Best(round);
        return Rounded(design, constants, round.Noiseless);
    }

    /// <summary>
    /// The plan for scenarios that are drawn and weighted as the pilot's were. Fewer paths would carry heavier scenarios into the
    /// tail, at a variance that the pilot doesn't show, so the plan has no fewer. Null if nothing varies, or the goal is too far.
    /// </summary>
    public Plan? ForWeights(WeightedEstimate sample)
    {
        var target = LocatedTarget.In(sample, problem.FirstTarget);
        var (shape, isStopLoss, difference) =
            (target.Shape, target.Target.IsStopLoss, sample.Difference(target).GetValueOrDefault());
        var predicted = shape.Predicted(isStopLoss, pilot.Paths);

        // E[difference at K] = −c1 / K, and a scenario's difference has the variance V1 / K^β.
        var constants = new Constants(
            -pilot.Paths * Math.CopySign(Math.Abs(difference.Value) + (2 * difference.Error), difference.Value),
            pilot.Count * difference.Variance * Math.Pow(pilot.Paths, predicted.Beta),
            pilot.Count * sample.PlainMean(target).Variance,
            target.IsExpectation ? 2 : Math.Max(2, predicted.Growth),
            Beta: predicted.Beta);
        if (Checks.Of(constants).Any()) return null;

        // However loose the goal, the tail must be resolved. With n effective scenarios in it, its relative error is 1 / √n.
        var loosest = target.IsExpectation
            ? Math.Sqrt(constants.Sigma2 / TargetEstimator.LeastInTail)
            : shape.Tail * (isStopLoss ? shape.Scale : 1) / Math.Sqrt(TargetEstimator.LeastInTail);
        var error = Math.Min(loosest, problem.Goal!.Error!.Value / problem.PayoffToTargetScale(shape.Tail, shape.Scale));
        var design = error > 0 ? Planners.Design(constants, Goal.Rmse(error), problem.Options, pilot.Paths) : null;
        return Rounded(design, constants, shape.Kurtosis == 0);
    }

    private Plan? Rounded(Design? design, Constants constants, bool isNoiseless)
    {
        if (design is { R: 1 } && !isNoiseless)
        {
            // A single file will be read by Richardson's rule, which wants whole pairs of paths in each half.
            var added = AddedByRichardson * constants.V1 / Math.Pow(design.K, constants.Beta) / constants.Sigma2;
            design = design with { K = 4 * Math.Ceiling(design.K / 4), J = design.J * (1 + added) };
        }
        else if (design is { R: > 1 })
        {
            // Paths go to the halves in pairs, so only an even K makes each half as large as the level below.
            design = design with { K = 2 * Math.Ceiling(design.K / 2) };
        }

        return Planners.Rounded(design, constants, problem.Goal!, problem.Options).Match<Plan?>(plan => plan, _ => null);
    }
}
