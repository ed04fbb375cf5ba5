using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// What one round shows of a target that reads most of the law: an expectation, or an ES or an excess with a low threshold. Its
/// scenarios are stratified along the loss's gradient, and its bias is measured, as no tail's shape predicts it.
/// </summary>
internal sealed record RangeFit : ITargetFit
{
    /// <summary>
    /// The scale along the gradient. Weighted terms then fade toward both ends, so that the two outermost strata don't hold all
    /// the variance. It costs a factor s² / √(2s² − 1) = 1.2 in the rest of the variance.
    /// </summary>
    private const double Stretch = 1.5;

    private readonly Proposal proposal;
    private readonly HalfMeans rows;
    private readonly Func<double, double> f;
    private readonly double leastOuter;
    private readonly bool isAtLevel;

    /// <param name="target">What is read.</param>
    /// <param name="proposal">Where the round was drawn.</param>
    /// <param name="unshifted">The first round.</param>
    /// <param name="means">This round.</param>
    /// <param name="paths">The paths of each scenario.</param>
    /// <param name="gains">What Sobol points gain.</param>
    public RangeFit(Target target, Proposal proposal, BlockMeans unshifted, BlockMeans means, long paths, SobolGains gains)
    {
        (this.proposal, rows, Paths, Gains) = (proposal, means.Halves(), paths, gains);
        BiasPerDifference = BiasAllowance.PerDifference(richardson: true, BiasAllowance.LeastOrder(gains != SobolGains.None));
        (f, var threshold, var constant) = Centred(target, rows);
        (leastOuter, isAtLevel) = (CrossVariance.AtLeast(unshifted, proposal, f), target.IsAtLevel);
        var mean = constant + (rows.Sums(TermRule.Richardson(), f, 0).Sum / rows.Count);
        var spread = target.Function is null ? rows.LossDeviation() : Math.Sqrt(UnstratifiedVariance(TermRule.Plain));

        // An excess is its tail's probability times its scale.
        Rough = new(target.ValueOf(threshold, mean), spread, 1, Math.Abs(mean));
    }

    public long Paths { get; }

    public int Scenarios => rows.Count;

    public SobolGains Gains { get; init; }

    public RoughTarget Rough { get; }

    /// <summary>The bias over the <see cref="Difference"/>. Until two rounds show how that falls, it is the worst case.</summary>
    public double BiasPerDifference { get; private init; }

    /// <summary>
    /// The power of the noise's square that the paths' part of the variance goes as: 1 for a smooth f, and ½ at a step.
    /// </summary>
    private double InnerOrder { get; init; } = 1;

    private double InnerVariance => Enumerable.Range(0, rows.Count)
        .Average(row => Math.Pow(rows.Weight(row) * (f(rows.First[row]) - f(rows.Second[row])), 2));

    /// <summary>The mean of f at a scenario's mean, less that at its halves.</summary>
    private SampleMean Difference => rows.Sums(TermRule.Antithetic(), f, 0) is var (sum, squares)
        ? new(sum / rows.Count, squares / rows.Count / rows.Count)
        : default;

    private double NoiseSquare => Enumerable.Range(0, rows.Count).Average(row => rows.Weight(row) * rows.NoiseSquare(row));

    public static bool Suits(Target target, BlockMeans unshifted)
    {
        double Level() => target.LevelIn(loss => Distribution.Of(unshifted.Halves()).Cdf(loss));
        return target.Function is not null || (target.IsStopLoss && 1 - Level() > LocatedTarget.MostStopLossTail);
    }

    /// <summary>
    /// A stretched law, centred where the paths' noise moves f most. A centre that rests on few scenarios is shrunk toward 0.
    /// </summary>
    public static ImmutableArray<Component> MixtureFor(Target target, BlockMeans unshifted)
    {
        var (rows, points) = (unshifted.Halves(), Array.ConvertAll(unshifted.Scenarios!, scenario => scenario.Normals));
        var gradient = LossGradient.Direction(points, [.. Enumerable.Range(0, rows.Count).Select(rows.Mean)]);
        var (line, f) = (ComponentFit.Through(gradient, 1), Centred(target, rows).F);
        WeightedPoints noisy = new(points, [.. rows.First.Zip(rows.Second, (one, other) => Math.Abs(f(one) - f(other)))]);
        var shift = noisy.EffectiveSize is > 0 and var size
            ? noisy.MomentsAlong(line).Mean * size / (size + TailRound.LeastInTail)
            : 0;
        return ProposalFit.WithUnshifted([line with { Shift = shift, Along = Stretch }]);
    }

    /// <summary>
    /// Measures the order at which the difference has fallen with the noise's square since a round with fewer paths, and allows
    /// for the worse of the orders two standard errors from that.
    /// </summary>
    public RangeFit Since(RangeFit earlier)
    {
        var (before, now, span) = (earlier.Difference, Difference, Math.Log(earlier.NoiseSquare / NoiseSquare));
        var order = Math.Log(before.Value / now.Value) / span;
        var error = double.Hypot(before.Error / before.Value, now.Error / now.Value) / span;

        // From the halves to the mean, noise that isn't normal falls slower than that, unless f is smooth and the order is 1.
        var slowing = 2 * (1 - BiasAllowance.LeastOrder(Gains != SobolGains.None));
        double At(double errors) =>
            BiasAllowance.PerDifference(richardson: true, 1 - (slowing * (1 - order - (errors * error))));
        var worse = Math.Max(At(-2), At(2));
        var falls = error > 0 && slowing * (1 - order + (2 * error)) < 1;
        var innerOrder = Math.Log(earlier.InnerVariance / InnerVariance) / span;
        return this with
        {
            BiasPerDifference = falls ? Math.Min(worse, BiasPerDifference) : BiasPerDifference,
            InnerOrder = innerOrder < 1 ? Math.Max(innerOrder, 0.5) : 1,
        };
    }

    public Proposal ProposalFor(double errorTimesScenarios) => proposal;

    /// <summary>
    /// Richardson's rule at this round's paths or more.
    /// The bias is taken to fall as the noise's square, which a later round checks.
    /// </summary>
    public IEnumerable<(TailDesign Design, bool IsSafe)> Designs(EstimationProblem problem, Findings findings)
    {
        var unit = problem.PayoffToTargetScale(Rough.Tail, Rough.Scale);
        var (all, difference) = (VarianceWithMargin(), Difference);
        var outer = Math.Clamp(TailForecast.OuterVariance(rows, f).Value, 0, all);

        // The allowance will add the difference's standard error, so that is planned for as variance.
        var inner = all - outer + (BiasPerDifference * BiasPerDifference * difference.Variance * rows.Count);
        var bias = BiasPerDifference * Math.Abs(difference.Value);
        for (var paths = Paths; paths <= Math.Max(Paths, TailShape.MostPathsGiven(findings)); paths *= 2)
        {
            var sobol = Gains.Favour(problem, paths, hasNoise: inner > 0);
            var fall = Math.Pow(Gains.NoiseRatio(paths, sobol, Paths), 2);
            var variance = unit * unit * (Math.Max(outer, leastOuter) + (inner * Math.Pow(fall, InnerOrder)));
            yield return (new(paths, Richardson: true, sobol, variance, unit * bias * fall / 2), paths >= findings.LeastPaths);
        }
    }

    /// <summary>
    /// What ML2R's pilot would probably find, and the fewest paths of a first level for which that holds.
    /// β = 1 lies between an indicator's and a smooth f's. For an ES, ML2R would first have to resolve the quantile.
    /// </summary>
    public (Constants Constants, double LeastK)? ForMl2r()
    {
        if (isAtLevel) return null;
        var (paths, difference) = (Paths * Gains.At(Paths), Difference.Value);
        var (first, levels) = (UnstratifiedVariance(TermRule.Plain), UnstratifiedVariance(TermRule.Antithetic()));

        // ML2R's first level has about as few paths as a first round, and so has their noise too.
        double Gap(int row) => rows.Weight(row) * Math.Pow(f(rows.First[row]) - f(rows.Second[row]), 2) / 4;
        var noise = Enumerable.Range(0, rows.Count).Average(Gap) * paths / TailSearch.FirstPaths;
        Constants constants = new(difference * paths, levels * paths, Math.Max(first + noise, double.Epsilon), Beta: 1);
        return (constants, TailSearch.FirstPaths);
    }

    /// <summary>The target's f less its value at the median, its threshold, and that value.</summary>
    private static (Func<double, double> F, double Threshold, double Constant) Centred(Target target, HalfMeans rows)
    {
        var law = Distribution.Of(rows);
        var threshold = target.IsAtLevel ? WithoutNoise(law.Quantile(target.At), rows) : target.At;
        var payoff = target.Payoff(threshold);
        var constant = payoff(law.Quantile(0.5));
        return (loss => payoff(loss) - constant, threshold, constant);
    }

    /// <summary>Noise spreads the means, so one of their quantiles is drawn back toward their average.</summary>
    private static double WithoutNoise(double quantile, HalfMeans rows)
    {
        var all = Enumerable.Range(0, rows.Count);
        double Average(Func<int, double> of) => all.Sum(row => rows.Weight(row) * of(row)) / all.Sum(rows.Weight);
        var (mean, deviation) = (Average(rows.Mean), rows.LossDeviation());
        var spread = Math.Sqrt(Average(row => Math.Pow(rows.Mean(row) - mean, 2)));
        return spread > deviation ? Portable.Lerp(mean, quantile, deviation / spread) : quantile;
    }

    private double VarianceWithMargin()
    {
        var terms = Enumerable.Range(0, rows.Count).Select(row => rows.Term(row, TermRule.Richardson(), f));
        var gaps = StratifiedEstimate.Gaps([.. terms]);
        return gaps.Sum(gap => gap * gap) / rows.Count * TailTrial.Margin(StratifiedEstimate.Freedom(gaps, rows.Count));
    }

    /// <summary>The variance of a term under the model's own law.</summary>
    private double UnstratifiedVariance(TermRule rule)
    {
        var mean = rows.Sums(rule, f, 0).Sum / rows.Count;
        return Enumerable.Range(0, rows.Count)
            .Average(row => rows.Weight(row) * Math.Pow((rows.Term(row, rule, f) / rows.Weight(row)) - mean, 2));
    }
}
