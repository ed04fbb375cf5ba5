using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>The one estimator: every method, and every source of samples, ends here.</summary>
internal static class Estimator
{
    /// <summary>The measured error may pass the goal by this factor before that is worth a warning.</summary>
    public const double GoalTolerance = 1.5;

    /// <param name="sample">What was drawn.</param>
    /// <param name="targets">What to read. The plan was made for the first.</param>
    /// <param name="findings">What the pilots found.</param>
    /// <param name="goal">What the plan was made for, if that is known.</param>
    /// <param name="costOfGoal">What the goal would have cost, if a limit stopped short of it.</param>
    public static Result Read(
        ILossEstimate sample, ImmutableArray<Target> targets, Findings findings, Goal? goal = null, double? costOfGoal = null)
    {
        TargetEstimator[] estimators =
            [.. targets.Distinct().Select((target, at) => new TargetEstimator(sample, target, findings, at == 0))];
        var (plan, first) = (sample.Plan, estimators[0]);
        var (wanted, price) = (WantedError(first.Estimate, goal), costOfGoal * VarianceOverForecast(first.Measured, plan));

        // More bias than was planned for is no cause for doubt while the wider allowance still meets the goal.
        bool IsHarmless(TargetEstimator one, Warning warning) =>
            warning == Warning.BiasContradicted(one.Located.Target) && one.Estimate.Error <= wanted
            && (one == first || (one.Located.Target.IsAtLevel && targets[0].IsAtLevel));
        IEnumerable<Warning> warnings =
        [
            .. estimators.SelectMany(one => one.Warnings.Where(warning => !IsHarmless(one, warning))),
            .. sample.MethodWarnings(first.Located),
            .. MissedGoal(first, wanted, plan.ExactCost, price),
        ];
        return ResultOf(sample, estimators, findings, warnings) with
        {
            Goal = goal,
            Estimates = [.. targets.Select(target => estimators.First(one => one.Located.Target == target).Estimate)],
        };
    }

    /// <summary>Reads targets that the plan wasn't made for.</summary>
    public static Result ReadFurther(ILossEstimate sample, ImmutableArray<Target> targets, Findings findings)
    {
        TargetEstimator[] estimators = [.. targets.Select(target => new TargetEstimator(sample, target, findings, false))];
        return ResultOf(sample, estimators, findings, estimators.SelectMany(one => one.Warnings));
    }

    private static Result ResultOf(
        ILossEstimate sample, TargetEstimator[] estimators, Findings findings, IEnumerable<Warning> warnings)
    {
        // The rule of three: n paths all miss an event of probability 3 / n only once in twenty times.
        var (plan, first) = (sample.Plan, estimators[0]);
        var searched = (first.IsPlannedFor ? findings.SearchedPaths : 0) + first.Measured.SearchedPaths;
        return new(plan, sample.Law, further => ReadFurther(sample, further, findings))
        {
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

    /// <summary>A relative goal is judged by the value that was found, as the pilot's may have been far off near 0.</summary>
    private static double? WantedError(Estimate estimate, Goal? goal) =>
        goal?.RelativeError * Math.Abs(estimate.Value) is > 0 and var error ? error : goal?.Error;

    /// <param name="first">The first target.</param>
    /// <param name="wanted">Its goal.</param>
    /// <param name="spent">What the sample cost.</param>
    /// <param name="price">
    /// The forecast cost of the goal, if a limit stopped short of it. Sampling noise alone sets a floor.
    /// </param>
    private static IEnumerable<Warning> MissedGoal(TargetEstimator first, double? wanted, double spent, double? price) =>
        (wanted, price, first.LikelyError) switch
        {
            ({ } goal, { } cost, var error) when error > goal =>
                [Warning.LimitReached(first.Estimate.Target, error, goal, Math.Max(cost, spent * Math.Pow(error / goal, 2)))],
            ({ } goal, _, var error) when error > GoalTolerance * goal =>
                [Warning.GoalMissed(first.Estimate.Target, error, goal)],
            _ => [],
        };

    private static LevelMean MeanOf(SampleMean term, Level level) =>
        new(term.Value, double.IsFinite(term.Variance) ? term.Variance * level.Outer : null);
}
