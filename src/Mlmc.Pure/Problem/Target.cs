namespace Mlmc;

/// <summary>The kinds of quantity that can be estimated.</summary>
public enum TargetKind
{
    /// <summary>A quantile of the loss.</summary>
    ValueAtRisk,

    /// <summary>The average of the quantiles above a level.</summary>
    ExpectedShortfall,

    /// <summary>P(L ≤ u): the probability that the loss is at most a threshold.</summary>
    Cdf,

    /// <summary>P(L &gt; u): the probability that the loss exceeds a threshold.</summary>
    Exceedance,

    /// <summary>E[(L − u)⁺]: the mean excess of the loss over a threshold.</summary>
    Excess,

    /// <summary>E[f(L)]: the mean of a function of the loss.</summary>
    Expectation,

    /// <summary>A sum of multiples of other targets.</summary>
    Combination,
}

/// <summary>
/// What to estimate about the loss L, and perhaps how precisely. Targets can be added, subtracted and multiplied by numbers.
/// Two targets are equal if they are the same quantity, whatever their goals.
/// </summary>
/// <remarks>
/// Every kind of target is estimated from the mean of a payoff f at a threshold: an indicator for a VaR or a probability, and the
/// stop-loss payoff for an ES or an excess.
/// </remarks>
public abstract record Target
{
    private protected Target(TargetKind kind, double at) => (Kind, At) = (kind, at);

    /// <summary>E[L]: the mean loss.</summary>
    public static Target Mean { get; } = Expectation(loss => loss);

    /// <summary>Which quantity this is.</summary>
    public TargetKind Kind { get; }

    /// <summary>The level of a VaR or an ES, or else the threshold. An expectation and a combination have 0.</summary>
    public double At { get; }

    /// <summary>The error to reach on this target, if it has one of its own.</summary>
    public Goal? Goal { get; internal init; }

    /// <summary>Whether each output's stand-alone figure is wanted too.</summary>
    public bool HasStandalone { get; internal init; }

    /// <summary>The command's flag, and the name in its JSON.</summary>
    internal abstract string Name { get; }

    /// <summary>The targets that this one is a sum of, none of which is a combination.</summary>
    internal virtual ImmutableArray<TargetTerm> Terms => [new(1, this)];

    /// <summary>An expectation's f. Where a model has one output, a joint expectation is an ordinary one.</summary>
    internal virtual Func<double, double>? Function => null;

    /// <summary>A joint expectation's f.</summary>
    internal virtual Func<double[], double>? Joint => null;

    /// <summary>The range of values that the target can have.</summary>
    internal virtual (double Least, double Most) Range => (double.NegativeInfinity, double.PositiveInfinity);

    internal bool IsQuantile => Kind is TargetKind.ValueAtRisk;

    internal bool IsAtLevel => Kind is TargetKind.ValueAtRisk or TargetKind.ExpectedShortfall;

    internal bool IsProbability => Kind is TargetKind.Cdf or TargetKind.Exceedance;

    /// <summary>Whether the target's payoff f is the stop-loss (x − u)⁺.</summary>
    internal bool IsStopLoss => Kind is TargetKind.ExpectedShortfall or TargetKind.Excess;

    private protected abstract FormattableString Label { get; }

    /// <summary>The sum of two targets. It has no goal of its own.</summary>
    public static Target operator +(Target left, Target right) => CombinedTarget.Of(new(1, left), new(1, right));

    /// <summary>The difference of two targets, such as a VaR less the mean. It has no goal of its own.</summary>
    public static Target operator -(Target left, Target right) => CombinedTarget.Of(new(1, left), new(-1, right));

    /// <summary>A multiple of a target. It has no goal of its own.</summary>
    public static Target operator *(double factor, Target target) => CombinedTarget.Of(new TargetTerm(factor, target));

    /// <summary>
    /// The value at risk (VaR): the smallest loss that is not exceeded with probability <paramref name="level"/>, such as 0.995.
    /// </summary>
    public static Target ValueAtRisk(double level) => new QuantileTarget(level);

    /// <summary>The expected shortfall (ES): q + E[(L − q)⁺] / (1 − level), where q is the value at risk at that level.</summary>
    public static Target ExpectedShortfall(double level) => new ShortfallTarget(level);

    /// <summary>The probability that the loss is at most <paramref name="threshold"/>.</summary>
    public static Target Cdf(double threshold) => new ProbabilityTarget(TargetKind.Cdf, threshold);

    /// <summary>The probability that the loss exceeds <paramref name="threshold"/>.</summary>
    public static Target Exceedance(double threshold) => new ProbabilityTarget(TargetKind.Exceedance, threshold);

    /// <summary>The mean excess of the loss over a threshold: E[(L − <paramref name="threshold"/>)⁺].</summary>
    public static Target Excess(double threshold) => new ExcessTarget(threshold);

    /// <summary>E[f(L)]: the mean of a function of the loss. The function must be pure: several threads call it.</summary>
    public static Target Expectation(Func<double, double> f) =>
        new ExpectationTarget(f ?? throw new ArgumentNullException(nameof(f)), null);

    /// <summary>
    /// E[f(L₁, L₂, …)], where Lᵢ is the mean of the model's output i, given the scenario. The function must be pure, and must not
    /// keep the array.
    /// </summary>
    public static Target JointExpectation(Func<double[], double> f) =>
        new ExpectationTarget(null, f ?? throw new ArgumentNullException(nameof(f)));

    /// <summary>The same target, to be estimated to an error of its own, such as <c>Goal.Rmse(0.5)</c>.</summary>
    public Target WithGoal(Goal goal) => this with { Goal = goal ?? throw new ArgumentNullException(nameof(goal)) };

    /// <summary>
    /// The same VaR or ES, which also gets each output's figure on its own, and the benefit of diversification. Each figure is
    /// held to the same error as the total.
    /// </summary>
    public Target WithStandalone() => this with { HasStandalone = true };

    /// <inheritdoc/>
    public virtual bool Equals(Target? other) => Kind == other?.Kind && At.Equals(other.At);

    /// <inheritdoc/>
    public override int GetHashCode() => (Kind, At).GetHashCode();

    /// <summary>The faults for which a run would refuse this target. A valid target has none.</summary>
    public IEnumerable<Fault> Faults() => Checks.Of(this);

    /// <summary>A label for people, such as "VaR 99.5%".</summary>
    public sealed override string ToString() => FormattableString.Invariant(Label);

    /// <summary>A target as it is stored. An expectation comes without its function.</summary>
    internal static Target Of(TargetKind kind, double at) => kind switch
    {
        TargetKind.ValueAtRisk => ValueAtRisk(at),
        TargetKind.ExpectedShortfall => ExpectedShortfall(at),
        TargetKind.Excess => Excess(at),
        TargetKind.Expectation => new ExpectationTarget(null, null),
        _ => new ProbabilityTarget(kind, at),
    };

    /// <summary>
    /// Whether, for a model with so many outputs, the target is a function of the separate outputs and not of their sum alone.
    /// </summary>
    internal bool IsJointOver(int outputs) => Joint is not null && outputs > 1;

    /// <summary>
    /// Whether both targets are decided by the scenarios at one threshold, as a VaR and an ES at one level are.
    /// </summary>
    internal bool SharesThresholdWith(Target other) =>
        this == other || (Function is null && other.Function is null && (IsAtLevel, At) == (other.IsAtLevel, other.At));

    /// <summary>
    /// Whether a pilot for some targets searches all the scenarios that decide this one. A pilot works at its first target's
    /// threshold, and searches beyond it only if some target has a stop-loss payoff.
    /// </summary>
    internal bool IsSearchedBy(ImmutableArray<Target> planned) =>
        SharesThresholdWith(planned[0]) && (!IsStopLoss || planned.Any(one => one.IsStopLoss));

    /// <summary>The target's threshold in a law with these quantiles. An expectation has none, and takes the median.</summary>
    internal double ThresholdIn(Func<double, double> quantile) =>
        IsAtLevel ? quantile(At) : Function is null ? At : quantile(0.5);

    /// <summary>The level of the target's threshold, in a law with this distribution function.</summary>
    internal double LevelIn(Func<double, double> cdf) => IsAtLevel ? At : Function is null ? cdf(At) : 0.5;

    /// <summary>The paper's f for this target, once its threshold is known.</summary>
    internal abstract Func<double, double> Payoff(double threshold);

    /// <summary>The target's value, from its threshold and the mean of its payoff there.</summary>
    internal virtual double ValueOf(double threshold, double meanPayoff) => meanPayoff;

    /// <summary>Converts an error in the mean of the payoff to an error in the target's value.</summary>
    /// <param name="error">The error in the mean of the payoff.</param>
    /// <param name="inverseDensity">1 over the density of the loss at the threshold. Only a quantile depends on it.</param>
    internal virtual double InOwnUnit(double error, double inverseDensity) => error;

    /// <summary>
    /// The target's influence function, of the loss and up to a constant. The error in its mean is the target's error.
    /// </summary>
    internal virtual Func<double, double> Influence(double threshold, double inverseDensity)
    {
        var payoff = Payoff(threshold);
        return loss => InOwnUnit(payoff(loss), inverseDensity);
    }

    /// <summary>
    /// The error to aim for where the user gives none. For most kinds it is 1% of the spread of the loss or of f.
    /// </summary>
    internal virtual double DefaultError(RoughTarget rough) => 0.01 * rough.Spread;

    /// <summary>A joint expectation's f, at the outputs' means.</summary>
    internal double JointPayoff(double[] means) => ExpectationTarget.Finite(Joint!(means), "means", means);
}
