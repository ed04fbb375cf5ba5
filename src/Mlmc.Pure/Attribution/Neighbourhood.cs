using MathNet.Numerics.Statistics;
using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Attribution;

/// <summary>The kept scenarios around a VaR, or beyond it for an ES, and the fits that are made to them.</summary>
internal sealed class Neighbourhood
{
    /// <summary>
    /// A window reaches this many scales of the tail, times n^(−1/5) for n scenarios within one scale. That is the rate at which
    /// a straight line's bias and noise balance, and a parabola's bias falls faster. The benchmark's kinked line sets the factor.
    /// </summary>
    private const double Scales = 5;

    /// <summary>
    /// A window reaches at least this many deviations of a mean's noise, so that its own deviation matches that.
    /// </summary>
    private const double Noises = 2.65;

    private readonly KeptSample sample;
    private readonly int levels;

    /// <param name="sample">The scenarios.</param>
    /// <param name="estimate">A VaR or an ES.</param>
    /// <param name="threshold">The VaR at its level.</param>
    /// <param name="scale">The tail's scale there.</param>
    public Neighbourhood(KeptSample sample, Estimate estimate, double threshold, double scale)
    {
        (this.sample, Estimate, Threshold) = (sample, estimate, threshold);

        // A level with few scenarios in the tail would add more noise than it takes bias away. The second level is always used,
        // as it is the first with halves.
        var tail = Distribution.Tail(estimate.Target.At);
        var filled = sample.Counts.TakeWhile(count => count * tail >= TargetEstimator.LeastInTail);
        levels = Math.Max(filled.Count(), Math.Min(2, sample.Counts.Length));
        Noise = NoiseNear(Array.FindAll(sample.Scenarios, one => one.Level == levels - 1));
        NoiseToScale = Noise > 0 ? Noise / scale : 0;

        var near = sample.Scenarios.Where(one => one.Level == 0 && Math.Abs(one.Loss - threshold) <= scale).ToArray();
        var count = near is [] ? 1 : Math.Pow(near.Sum(one => one.Weight), 2) / near.Sum(one => one.Weight * one.Weight);
        var fewest = ReachOf(Array.FindAll(sample.Scenarios, one => one.Level == 0), (int)TargetEstimator.LeastInTail);
        var rounding = (1e-12 * Math.Abs(threshold)) + 1e-100;
        var reach = new[] { Scales * scale / Math.Pow(count, 0.2), Noises * Noise, fewest, rounding }.Max();
        AtThreshold = Window.Around(threshold, reach);
        Own = estimate.Target.IsStopLoss ? Window.Beyond(threshold, AtomShare(), estimate.Value, AtThreshold.Scale) : AtThreshold;
    }

    public Estimate Estimate { get; }

    public double Threshold { get; }

    /// <summary>The deviation of a mean's noise at the last level that is used.</summary>
    public double Noise { get; }

    /// <summary>The noise over the tail's scale.</summary>
    public double NoiseToScale { get; }

    public Window AtThreshold { get; }

    /// <summary>The target's own window: <see cref="AtThreshold"/> for a VaR, and the whole tail for an ES.</summary>
    public Window Own { get; }

    public LocalFit? Fit(Window window, int degree, bool extrapolates = true) =>
        LocalFit.Of(sample, sample.Rules(levels, extrapolates), window, degree);

    /// <summary>The plain mean of the first level's nearest scenarios, which exists however small the sample is.</summary>
    public LocalFit Rough() => LocalFit.Of(sample, [TermRule.Plain], Window.Around(Threshold, 4 * AtThreshold.Scale), 0)!;

    private double ReachOf(KeptScenario[] some, int count) => ArrayStatistics.OrderStatisticInplace(
        Array.ConvertAll(some, one => Math.Abs(one.Loss - Threshold)), Math.Min(count, some.Length));

    private double NoiseNear(KeptScenario[] some)
    {
        var reach = ReachOf(some, TailShape.LeastNear);
        var near = some.Where(one => Math.Abs(one.Loss - Threshold) <= reach);
        return Math.Sqrt(near.Average(one => one.Halves.NoiseSquare(one.Row)));
    }

    /// <summary>The share of an atom at the threshold that fills the tail.</summary>
    private double AtomShare()
    {
        double Mass(Func<double, bool> has) => sample.Scenarios.Where(one => has(one.Loss)).Sum(sample.ProbabilityOf);
        var atom = Mass(loss => loss == Threshold);
        return atom > 0 ? Math.Clamp((1 - Estimate.Target.At - Mass(loss => loss > Threshold)) / atom, 0, 1) : 0;
    }
}
