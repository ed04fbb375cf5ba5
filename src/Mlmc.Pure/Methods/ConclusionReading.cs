using Mlmc.Estimation;

namespace Mlmc.Methods;

/// <summary>Reads the figures that a user's own method gave.</summary>
internal static class ConclusionReading
{
    /// <summary>A target that the method wasn't asked for gets its samples' plain value, with no interval.</summary>
    public static StageReading Of(Conclusion own, ImmutableArray<Target> targets, long seed)
    {
        var samples = own.Samples;
        var total = samples.Sum(one => one.Weight);
        var law = Distribution.Of(
            [.. samples.Select(one => one.Mean)], [.. samples.Select(one => one.Weight * samples.Length / total)]);
        OwnEstimate Plain(Target target)
        {
            var threshold = target.ThresholdIn(level => law.Quantile(level));
            var f = target.Payoff(threshold);
            return new(target, target.ValueOf(threshold, samples.Sum(one => one.Weight * f(one.Mean)) / total), null);
        }

        TargetReading Read(Target target)
        {
            var found = own.Estimates.FirstOrDefault(one => one.Target == target) ?? Plain(target);
            Interval interval = new(found.Value, found.StandardError ?? double.NaN, found.BiasAllowance)
            {
                // A method that extrapolates may give a probability below 0.
                Range = (Math.Min(target.Range.Least, found.Value), Math.Max(target.Range.Most, found.Value)),
            };
            return new(target, interval, []) { Goal = target == own.Estimates[0].Target ? own.Goal : null };
        }

        return new(own.Plan, law, [.. targets.Select(Read)])
        {
            Reason = own.Reason,
            Samples = samples.Select(one => one with { Seed = one.Seed ?? seed }),
        };
    }
}
