using Mlmc.Methods;

namespace Mlmc.Estimation;

/// <summary>The one estimator: every method, and every source of samples, ends here.</summary>
internal static class Estimator
{
    /// <summary>The measured error may pass the goal by this factor before that is worth a warning.</summary>
    private const double GoalTolerance = 1.5;

    /// <param name="summary">The sample.</param>
    /// <param name="pilot">The goal that the plan was made for, and what the pilot found, if one ran.</param>
    public static Result Read(TallySummary summary, PilotDecision? pilot = null)
    {
        var (plan, targets, goal, noiseless) = (summary.Plan, summary.Schema.Targets, pilot?.Goal, pilot?.Noiseless ?? false);
        Constants? ConstantsOf(int at) => at == 0 || noiseless ? plan.Constants : null;
        TargetEstimator[] readings =
            [.. targets.Select((target, at) => new TargetEstimator(summary, target, ConstantsOf(at), pilot))];
        var first = readings[0];
        Warning?[] overall =
        [
            summary.Schema.BiasSeries is null && !noiseless ? Warning.BiasUnchecked : null,
            first.MissesRegion ? Warning.MissedRegion(targets[0]) : null,
            goal?.Error is { } error && first.Estimate.Error > GoalTolerance * error
                ? Warning.GoalMissed(targets[0], first.Estimate.Error, error)
                : null,
        ];
        return new(plan, summary.Corrected)
        {
            Goal = goal,
            Estimates = [.. readings.Select(reading => reading.Estimate)],
            Warnings =
            [
                .. readings.SelectMany(reading => reading.Warnings)
                    .Concat(overall.OfType<Warning>()).Concat(Warning.About(plan)).Distinct(),
            ],
            LevelMeans = [.. plan.Levels.Select((level, r) => MeanOf(first.TermOf(r), level))],
            TopDifference = first.Difference?.Value,
            InnerSamples = plan.InnerSamples,
            Cost = plan.ExactCost,
        };
    }

    private static LevelMean MeanOf(SampleMean term, Level level) =>
        new(term.Value, double.IsFinite(term.Variance) ? term.Variance * level.Outer : null);
}
