using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>The one estimator: every method, and every source of samples, ends here.</summary>
internal static class Estimator
{
    /// <summary>The measured error may pass the goal by this factor before that is worth a warning.</summary>
    private const double GoalTolerance = 1.5;

    /// <param name="sample">What was drawn.</param>
    /// <param name="targets">What to read. The plan was made for the first.</param>
    /// <param name="findings">What the pilots found.</param>
    /// <param name="goal">What the plan was made for, if that is known.</param>
    /// <param name="costOfGoal">What the goal would have cost, if a limit stopped short of it.</param>
    public static Result Read(
        ILossEstimate sample, ImmutableArray<Target> targets, Findings findings, Goal? goal = null, double? costOfGoal = null)
    {
        TargetEstimator[] estimators =
            [.. targets.Select((target, at) => new TargetEstimator(sample, target, findings, at == 0))];
        var (plan, first) = (sample.Plan, estimators[0]);
        IEnumerable<Warning> warnings =
        [
            .. estimators.SelectMany(estimator => estimator.Warnings),
            .. sample.MethodWarnings(first.Located),
            .. MissedGoal(first.Estimate, goal?.Error, costOfGoal * VarianceOverForecast(first.Measured, plan)),
        ];

        // The rule of three: n paths all miss an event of probability 3 / n only once in twenty times.
        var searched = findings.SearchedPaths + first.Measured.SearchedPaths;
        return new(plan, sample.Law)
        {
            Goal = goal,
            Estimates = [.. estimators.Select(estimator => estimator.Estimate)],
            Warnings = [.. warnings.Distinct()],
            LevelMeans = [.. sample.LevelMeans(first.Located).Zip(plan.Levels, MeanOf)],
            TopDifference = first.Measured.TopDifference,
            HiddenProbability = sample.HiddenProbability,
            UnseenPathProbability = searched > 0 ? Math.Min(1, 3 / searched) : null,
            InnerSamples = plan.InnerSamples,
            Cost = plan.ExactCost,
        };
    }

    /// <summary>A pilot's forecast of a cost is off by about as much as its forecast of this sample's squared error.</summary>
    private static double VarianceOverForecast(PayoffEstimate measured, Plan plan)
    {
        var ratio = double.Hypot(measured.StandardError, measured.Bias.Size ?? 0) / plan.Epsilon ?? 1;
        return double.IsNormal(ratio) ? ratio * ratio : 1;
    }

    private static IEnumerable<Warning> MissedGoal(Estimate estimate, double? goal, double? price) => (goal, price) switch
    {
        ({ } error, { } cost) when estimate.Error > error => [Warning.LimitReached(estimate.Target, estimate.Error, error, cost)],
        ({ } error, _) when estimate.Error > GoalTolerance * error =>
            [Warning.GoalMissed(estimate.Target, estimate.Error, error)],
        _ => [],
    };

    private static LevelMean MeanOf(SampleMean term, Level level) =>
        new(term.Value, double.IsFinite(term.Variance) ? term.Variance * level.Outer : null);
}
