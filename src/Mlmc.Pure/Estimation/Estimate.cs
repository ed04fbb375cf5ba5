using Mlmc.Estimation;

namespace Mlmc;

/// <summary>One target's value, with a 95% interval that allows for the bias.</summary>
public sealed record Estimate
{
    /// <summary>What people see for an end that the sample doesn't give.</summary>
    internal const string Unbounded = "unbounded";

    internal Estimate(Target target, Interval interval) => (Target, Interval) = (target, interval);

    /// <summary>What was estimated.</summary>
    public Target Target { get; }

    /// <summary>The estimated value of the target.</summary>
    public double Value => Interval.Value;

    /// <summary>The sampling error, or null where one scenario can't show it.</summary>
    public double? StandardError => Interval.KnownError;

    /// <summary>How large the bias may be, or null where nothing shows it.</summary>
    public double? BiasAllowance => Interval.BiasAllowance;

    /// <summary>The interval's lower end: minus infinity where the sample gives none.</summary>
    public double Low => Interval.Low;

    /// <summary>The interval's upper end: infinity where the sample gives none.</summary>
    public double High => Interval.High;

    /// <summary>For results files, the value with no correction of the bias.</summary>
    public double? Plain { get; internal init; }

    /// <summary>
    /// Where scenarios share their inner random numbers: the standard error that comes from that one set of paths. The interval
    /// includes it, and <see cref="StandardError"/> doesn't.
    /// </summary>
    public double? SetError => Interval.SetError;

    /// <summary>
    /// For a batch whose scenarios share one set of paths: about how many paths that set needs to meet this target's goal.
    /// </summary>
    public double? SharedPathsForGoal { get; internal init; }

    /// <summary>
    /// On a scenario table: the standard error that comes from the table being a finite sample. It is not in the interval.
    /// </summary>
    public double? TableError { get; internal init; }

    /// <summary>On a table with your own proxy: the proxy's figure for this target, and how far off it is.</summary>
    public ProxyMiss? Proxy { get; internal init; }

    /// <summary>
    /// For a VaR or an ES of a model with named outputs: each output's mean loss at the VaR, or beyond it for an ES. They add up
    /// to <see cref="Value"/>. Otherwise it is empty.
    /// </summary>
    public ImmutableArray<Contribution> Contributions => Explanation.Contributions.Value;

    /// <summary>
    /// For a VaR or an ES: each factor's mean at the VaR, or beyond it for an ES. For a model that names no factors, these are
    /// the outer normals that matter. Look at <see cref="Regions"/> first, as a mean over several regions can mislead.
    /// </summary>
    public ImmutableArray<FactorValue> Factors => Explanation.Scenario.Value.Factors;

    /// <summary>
    /// The separate regions that the scenarios at a VaR, or beyond it for an ES, fall into, with the largest first. It is empty
    /// where there is only one region. Otherwise the average in <see cref="Factors"/> may be a harmless scenario.
    /// </summary>
    public ImmutableArray<TailRegion> Regions => Explanation.Scenario.Value.Regions;

    /// <summary>For a target from <see cref="Target.WithStandalone"/>: each output's figure on its own.</summary>
    public ImmutableArray<StandaloneFigure> Standalone => Explanation.Standalone;

    /// <summary>
    /// The benefit of diversification: the sum of the <see cref="Standalone"/> figures, less <see cref="Value"/>. It is null
    /// where there are no such figures.
    /// </summary>
    public Figure? Diversification { get; internal init; }

    internal Interval Interval { get; }

    internal Explanation Explanation { get; init; } = Explanation.None;

    /// <summary>The root mean squared error that the standard errors and the bias allowance make together.</summary>
    internal double Error => double.Hypot(double.Hypot(StandardError ?? 0, BiasAllowance ?? 0), SetError ?? 0);

    /// <summary>A line for people: the target, its value and its interval.</summary>
    public override string ToString() => $"{Target} = {Interval.Spelt()}";
}

/// <summary>How far a proxy of your own misses a target.</summary>
/// <param name="Value">The target's value if the proxy were the loss.</param>
/// <param name="Error">The proxy's value less the estimate.</param>
/// <param name="Low">The lower end of the error's 95% interval.</param>
/// <param name="High">The upper end of the error's 95% interval.</param>
public sealed record ProxyMiss(double Value, double Error, double Low, double High);

/// <summary>The mean and the variance of one level's term for the first target's payoff f, before the level's weight.</summary>
/// <param name="Mean">The term's mean. Above the first level, this is the change in the bias.</param>
/// <param name="Variance">The variance of one scenario's term, or null for a single scenario.</param>
public sealed record LevelMean(double Mean, double? Variance);
