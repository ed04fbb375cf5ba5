using Mlmc.Estimation;

namespace Mlmc.Attribution;

/// <summary>
/// Euler's allocation: E[Lᵢ | L = VaR], or E[Lᵢ | L ≥ VaR] for an ES. Each output is regressed on the loss, and read at the
/// estimate, so the contributions add up to it, and its error reaches each in proportion to that output's slope.
/// </summary>
internal static class EulerAllocation
{
    public static ImmutableArray<Contribution> Of(Neighbourhood near, ImmutableArray<string> outputs)
    {
        // A VaR's parabola has the variance of a straight line whose smoothing bias was estimated and taken off.
        var (estimate, degree) = (near.Estimate, near.Estimate.Target.IsStopLoss ? 1 : 2);
        var main = near.Fit(near.Own, degree);
        var fit = main ?? near.Rough();
        var (uncorrected, straight) = (near.Fit(near.Own, degree, extrapolates: false), near.Fit(near.AtThreshold, 1));
        OutputFit[] fits = [.. outputs.Select((_, output) => fit.Fit(output))];

        // Only rounding is left over, unless the losses are too alike to give slopes.
        var remainder = estimate.Value - fits.Sum(one => one.Value);
        Contribution Allocate(string name, int output)
        {
            var own = fits[output];
            var value = own.Value + (remainder * (fit.Degree > 0 ? own.Slope : 1.0 / outputs.Length));
            if (main is null) return new(name, value, double.NegativeInfinity, double.PositiveInfinity);

            // An error in an ES's threshold adds or drops scenarios that are like those at the threshold.
            var (atThreshold, slopeThere, _) = straight?.Fit(output) ?? own;
            var offset = estimate.Target.IsStopLoss && straight is not null ? atThreshold - fit.ValueAt(own, near.Threshold) : 0;
            var (error, freedom) = fit.ErrorOf(output, own, offset);

            // What is left of the bias is the correction times noise / scale at worst, which is near a kink. Noise also trades
            // that share of an ES's scenarios for some from one deviation below, where the output may have another slope.
            var correction = Math.Abs(own.Value - (uncorrected?.Fit(output).Value ?? own.Value));
            var traded = estimate.Target.IsStopLoss && straight?.Degree > 0
                ? near.Noise * Math.Abs(slopeThere - own.Slope) / 2
                : 0;
            var bias = ((correction + traded) * Math.Min(1, near.NoiseToScale)) + Math.Abs(remainder);
            var curvature = estimate.Target.IsStopLoss ? 0 : own.Value - atThreshold;
            var reach = double.Hypot(Interval.CriticalValue(freedom) * error, curvature);

            // Without slopes, any one output may carry all of the estimate's own error.
            var slope = fit.Degree > 0 ? own.Slope : 1;
            double Reach(double end)
            {
                // Sampling errors add in squares, and biases add as they are.
                var whole = slope == 0 ? 0 : Math.Abs(slope * (end - estimate.Value));
                var biased = Math.Min(whole, Math.Abs(slope) * (estimate.BiasAllowance ?? 0));
                return double.Hypot(reach, whole - biased) + bias + biased;
            }

            var (low, high) = slope < 0 ? (estimate.High, estimate.Low) : (estimate.Low, estimate.High);
            return new(name, value, value - Reach(low), value + Reach(high));
        }

        return [.. outputs.Select(Allocate)];
    }
}
