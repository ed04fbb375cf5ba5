using Mlmc.Estimation;

namespace Mlmc.Methods.Files;

/// <summary>A target's value with no correction of the bias, which needs no interval.</summary>
internal static class PlainValue
{
    /// <param name="target">What to read.</param>
    /// <param name="law">The law of the inner means.</param>
    /// <param name="mean">Their mean of a payoff at a threshold, or of the target's own f if it has one.</param>
    public static double Of(Target target, Distribution law, Func<Target, Payoff, double, double> mean)
    {
        var threshold = target.ThresholdIn(level => law.Quantile(level));
        if (target.IsProbability)
        {
            // The smaller side is summed, as it is for the corrected value.
            var side = law.Cdf(threshold) < 0.5 ? Payoff.Below : Payoff.Above;
            var tail = Math.Clamp(mean(target, side, threshold), 0, 1);
            return (side == Payoff.Below) == (target.Kind == TargetKind.Cdf) ? tail : 1 - tail;
        }

        if (target.IsStopLoss) return target.ValueOf(threshold, Math.Max(0, mean(target, Payoff.Excess, threshold)));
        return target.IsQuantile ? threshold : mean(target, Payoff.Above, threshold);
    }
}
