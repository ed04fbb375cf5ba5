using Mlmc.Numerics;

namespace Mlmc.Estimation;

/// <summary>
/// A target's value and its errors, in its own unit, and the 95% interval that they give. The interval reaches the critical value
/// times the standard error, plus the bias allowance, to each side.
/// A diagnosis can widen it, and nothing but the range narrows it.
/// </summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">
/// Its sampling error. It is NaN where the sample can't show it, and the interval is then open.
/// </param>
/// <param name="BiasAllowance">How large the bias may be, or null where nothing shows it.</param>
internal sealed record Interval(double Value, double StandardError, double? BiasAllowance)
{
    /// <summary>The normal quantile of a two-sided 95% interval.</summary>
    public const double Z = 1.96;

    /// <summary>The degrees of freedom of the standard error.</summary>
    public double Freedom { get; init; } = double.PositiveInfinity;

    /// <summary>The standard error from one set of paths that all the scenarios share, if they do.</summary>
    public double? SetError { get; init; }

    /// <summary>The part of the bias allowance that is only a margin, and so doesn't count against a goal.</summary>
    public double Caution { get; init; }

    /// <summary>The values that the target can have.</summary>
    public (double Least, double Most) Range { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    public double Low => Math.Max(Range.Least, Math.Min(Held.Low, Value - Reach));

    public double High => Math.Min(Range.Most, Math.Max(Held.High, Value + Reach));

    /// <summary>The standard error, or null where the sample can't show it.</summary>
    public double? KnownError => double.IsFinite(StandardError) ? StandardError : null;

    /// <summary>The root mean squared error to hold against a goal.</summary>
    public double LikelyError => double.Hypot(double.IsNaN(StandardError) ? 0 : StandardError, Bias - Caution);

    private double Bias => BiasAllowance ?? 0;

    private double Reach => (CriticalValue(Freedom) * double.Hypot(StandardError, SetError ?? 0)) + Bias is var reach and >= 0
        ? reach
        : double.PositiveInfinity;

    /// <summary>
    /// The values that the interval must hold whatever its errors are. Diagnoses widen the interval through these.
    /// </summary>
    public (double Low, double High) Held { get; init; } = (Value, Value);

    /// <summary>How far the held values reach beyond the standard error and the allowance.</summary>
    private (double Down, double Up) Widening =>
        double.IsFinite(Reach) ? (Math.Max(0, Value - Reach - Held.Low), Math.Max(0, Held.High - Value - Reach)) : (0, 0);

    /// <summary>How many standard errors a 95% interval reaches: Student's quantile.</summary>
    public static double CriticalValue(double freedom) => freedom < 1e12 ? Z * new StudentLaw(freedom).QuantileRatio(Z) : Z;

    /// <summary>
    /// A weighted sum. Sampling errors add by their covariances, with Welch and Satterthwaite's degrees of freedom. Biases and
    /// widenings add as they are, since they may all point one way.
    /// </summary>
    /// <param name="parts">The estimates to add, each with its factor.</param>
    /// <param name="covariance">
    /// The covariance of two different parts. Where it is null, they are taken to add up at their worst.
    /// </param>
    public static Interval Sum(IReadOnlyList<(double Factor, Interval Part)> parts, Func<int, int, double?> covariance)
    {
        double[] errors = [.. parts.Select(one => Math.Abs(one.Factor) * one.Part.StandardError)];
        double Shared(int one, int other) =>
            parts[one].Factor * parts[other].Factor * covariance(one, other) ?? errors[one] * errors[other];
        double? Added(Func<Interval, double?> size) =>
            parts.All(one => size(one.Part) is null) ? null : parts.Sum(one => Math.Abs(one.Factor) * size(one.Part));

        var apart = errors.Sum(error => error * error);
        var variance = apart + (2 * errors.Select((_, one) => Enumerable.Range(0, one).Sum(other => Shared(one, other))).Sum());
        var inverseFreedom = errors.Zip(parts, (error, one) => Math.Pow(error * error / apart, 2) / one.Part.Freedom).Sum();
        var sum = new Interval(
            parts.Sum(one => one.Factor * one.Part.Value), Math.Sqrt(Math.Max(0, variance)), Added(one => one.BiasAllowance))
        {
            Freedom = inverseFreedom > 0 ? 1 / inverseFreedom : double.PositiveInfinity,
            SetError = Added(one => one.SetError),
            Caution = Added(one => one.Caution) ?? 0,
        };
        double Widened(bool isUp) =>
            parts.Sum(one => Math.Abs(one.Factor) * (one.Factor > 0 == isUp ? one.Part.Widening.Up : one.Part.Widening.Down));
        return sum.Holding(sum.Value - sum.Reach - Widened(isUp: false), sum.Value + sum.Reach + Widened(isUp: true));
    }

    /// <summary>
    /// The weights that give the least mean squared error to the average of independent estimates of one target.
    /// They add up to 1.
    /// </summary>
    public static double[] WeightsOf(IEnumerable<Interval> estimates)
    {
        var (weights, variance, bias) = (new List<double>(), 0.0, 0.0);
        foreach (var next in estimates)
        {
            var own = next.StandardError * next.StandardError;
            var best = (variance + (bias * (bias - next.Bias))) / (variance + own + Math.Pow(bias - next.Bias, 2));
            var share = weights.Count == 0 || double.IsNaN(best) ? 1 : Math.Clamp(best, 0, 1);
            weights = [.. weights.Select(weight => weight * (1 - share)), share];
            (variance, bias) = share == 1
                ? (own, next.Bias)
                : ((Math.Pow(1 - share, 2) * variance) + (share * share * own), Portable.Lerp(bias, next.Bias, share));
        }

        return [.. weights];
    }

    /// <summary>
    /// The same estimate, as a part of an average that <see cref="WeightsOf"/> weighted. Weights that come from measured
    /// variances favour those that are too small by chance, which Meier (1953) makes up for with this factor.
    /// </summary>
    public Interval AtWeight(double weight)
    {
        var wider = this with { StandardError = StandardError * Math.Sqrt(1 + (4 * (1 - weight) / Freedom)) };
        return wider.Holding(Value - wider.Reach - Widening.Down, Value + wider.Reach + Widening.Up);
    }

    /// <summary>
    /// Whether an independent estimate of the same target lies twice as far off as the interval of their difference allows.
    /// Chance does that once in 10,000 pairs.
    /// </summary>
    public bool Contradicts(Interval other) =>
        Sum([(1, this), (-1, other)], (_, _) => 0) is var gap && Math.Abs(gap.Value) > gap.High - gap.Low;

    /// <summary>The same interval, widened if need be to hold some values.</summary>
    public Interval Holding(double low, double high) =>
        this with { Held = (double.MinNumber(Held.Low, low), double.MaxNumber(Held.High, high)) };

    /// <summary>The value and the interval's ends, for people.</summary>
    public string Spelt()
    {
        static string End(double end) => double.IsFinite(end) ? FormattableString.Invariant($"{end:G7}") : Estimate.Unbounded;
        return FormattableString.Invariant($"{Value:G7} in [{End(Low)}, {End(High)}]");
    }
}
