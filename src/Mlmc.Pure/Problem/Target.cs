namespace Mlmc;

/// <summary>The kinds of quantity that can be estimated.</summary>
public enum TargetKind
{
    /// <summary>A quantile of the loss.</summary>
    ValueAtRisk,

    /// <summary>The average of the quantiles above a level.</summary>
    ExpectedShortfall,

    /// <summary>P(L ≤ u).</summary>
    Cdf,

    /// <summary>P(L &gt; u).</summary>
    Exceedance,

    /// <summary>E[(L − u)⁺].</summary>
    Excess,

    /// <summary>E[f(L)].</summary>
    Expectation,

    /// <summary>A sum of multiples of other targets.</summary>
    Combination,
}

/// <summary>
/// What to estimate about the loss L, and perhaps how precisely. Targets can be added, subtracted and multiplied by numbers.
/// Two targets are equal if they are the same quantity, whatever their goals.
/// </summary>
/// <remarks>
/// Each kind is read from the mean of a payoff f at a threshold, and says here how its value follows from that.
/// </remarks>
public abstract record Target
{
    private protected Target(TargetKind kind, double at) => (Kind, At) = (kind, at);

    /// <summary>E[L].</summary>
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

    /// <summary>The targets that it is a sum of, none of which is a combination.</summary>
    internal virtual ImmutableArray<TargetTerm> Terms => [new(1, this)];

    /// <summary>An expectation's f. Where a model has one output, a joint expectation is an ordinary one.</summary>
    internal virtual Func<double, double>? Function => null;

    /// <summary>A joint expectation's f.</summary>
    internal virtual Func<double[], double>? Joint => null;

    /// <summary>The values that it can have.</summary>
    internal virtual (double Least, double Most) Range => (double.NegativeInfinity, double.PositiveInfinity);

    internal bool IsQuantile => Kind is TargetKind.ValueAtRisk;

    internal bool IsAtLevel => Kind is TargetKind.ValueAtRisk or TargetKind.ExpectedShortfall;

    internal bool IsProbability => Kind is TargetKind.Cdf or TargetKind.Exceedance;

    /// <summary>Whether its f is (x − u)⁺.</summary>
    internal bool IsStopLoss => Kind is TargetKind.ExpectedShortfall or TargetKind.Excess;

    private protected abstract FormattableString Label { get; }

    /// <summary>The sum of two targets. It has no goal of its own.</summary>
    public static Target operator +(Target left, Target right) => CombinedTarget.Of(new(1, left), new(1, right));

    /// <summary>The difference of two targets, such as a VaR less the mean. It has no goal of its own.</summary>
    public static Target operator -(Target left, Target right) => CombinedTarget.Of(new(1, left), new(-1, right));

    /// <summary>A multiple of a target. It has no goal of its own.</summary>
    public static Target operator *(double factor, Target target) => CombinedTarget.Of(new TargetTerm(factor, target));

    /// <summary>The smallest loss that is not exceeded with probability <paramref name="level"/>, such as 0.995.</summary>
    public static Target ValueAtRisk(double level) => new QuantileTarget(level);

    /// <summary>q + E[(L − q)⁺] / (1 − level), where q is the value at risk.</summary>
    public static Target ExpectedShortfall(double level) => new ShortfallTarget(level);

    /// <summary>P(L ≤ <paramref name="threshold"/>).</summary>
    public static Target Cdf(double threshold) => new ProbabilityTarget(TargetKind.Cdf, threshold);

    /// <summary>P(L &gt; <paramref name="threshold"/>).</summary>
    public static Target Exceedance(double threshold) => new ProbabilityTarget(TargetKind.Exceedance, threshold);

    /// <summary>E[(L − <paramref name="threshold"/>)⁺].</summary>
    public static Target Excess(double threshold) => new ExcessTarget(threshold);

    /// <summary>E[f(L)]. The function must be pure: several threads call it.</summary>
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

    /// <summary>What a run would refuse in this target.</summary>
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

    /// <summary>Whether it is a function of so many outputs apart, and not of their sum alone.</summary>
    internal bool IsJointOver(int outputs) => Joint is not null && outputs > 1;

    /// <summary>Whether both are decided by the scenarios at one threshold, as a VaR and an ES at one level are.</summary>
    internal bool SharesThresholdWith(Target other) =>
        this == other || (Function is null && other.Function is null && (IsAtLevel, At) == (other.IsAtLevel, other.At));

    /// <summary>
    /// Whether a pilot for some targets searches all the scenarios that decide this one. It works at the first one's threshold,
    /// and looks beyond that only if some target reads the losses there.
    /// </summary>
    internal bool IsSearchedBy(ImmutableArray<Target> planned) =>
        SharesThresholdWith(planned[0]) && (!IsStopLoss || planned.Any(one => one.IsStopLoss));

    /// <summary>Its threshold in a law with these quantiles. An expectation has none, and takes the median.</summary>
    internal double ThresholdIn(Func<double, double> quantile) =>
        IsAtLevel ? quantile(At) : Function is null ? At : quantile(0.5);

    /// <summary>The level of that threshold, in a law with this distribution function.</summary>
    internal double LevelIn(Func<double, double> cdf) => IsAtLevel ? At : Function is null ? cdf(At) : 0.5;

    /// <summary>The paper's f for this target, once its threshold is known.</summary>
    internal abstract Func<double, double> Payoff(double threshold);

    /// <summary>Its value, from its threshold and the mean of its payoff there.</summary>
    internal virtual double ValueOf(double threshold, double meanPayoff) => meanPayoff;

    /// <summary>What an error in the mean of its payoff does to its value.</summary>
    /// <param name="error">That error.</param>
    /// <param name="inverseDensity">1 over the density of the loss at the threshold. Only a quantile depends on it.</param>
    internal virtual double InOwnUnit(double error, double inverseDensity) => error;

    /// <summary>A scenario's influence on it, as a function of the loss and up to a constant. Its mean gives the error.</summary>
    internal virtual Func<double, double> Influence(double threshold, double inverseDensity)
    {
        var payoff = Payoff(threshold);
        return loss => InOwnUnit(payoff(loss), inverseDensity);
    }

    /// <summary>The error that suits it where the user gives none: by default, 1% of the spread of the loss or of f.</summary>
    internal virtual double DefaultError(RoughTarget rough) => 0.01 * rough.Spread;

    /// <summary>A joint expectation's f, at the outputs' means.</summary>
    internal double JointPayoff(double[] means) => ExpectationTarget.Finite(Joint!(means), "means", means);
}
