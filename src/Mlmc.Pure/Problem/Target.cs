using System.Globalization;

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
}

/// <summary>What to estimate about the loss L.</summary>
public sealed record Target
{
    private readonly Func<double, double>? function;

    internal Target(TargetKind kind, double at, Func<double, double>? function = null) =>
        (Kind, At, this.function) = (kind, at, function);

    /// <summary>Which quantity this is.</summary>
    public TargetKind Kind { get; }

    /// <summary>The level of a VaR or an ES, or else the threshold. An expectation has 0.</summary>
    public double At { get; }

    /// <summary>E[L].</summary>
    internal static Target Mean { get; } = Expectation(loss => loss);

    /// <summary>An expectation's f. Where a model has one output, a joint expectation is an ordinary one.</summary>
    internal Func<double, double>? Function => Joint is null ? function : OfOneOutput;

    /// <summary>Whether it is a function of so many outputs apart, and not of their sum alone.</summary>
    internal bool IsJointOver(int outputs) => Joint is not null && outputs > 1;

    /// <summary>A joint expectation's f.</summary>
    internal Func<double[], double>? Joint { get; private init; }

    /// <summary>The command's flag, and the name in its JSON.</summary>
    internal string Name => Kind switch
    {
        TargetKind.ValueAtRisk => "var",
        TargetKind.ExpectedShortfall => "es",
        TargetKind.Cdf => "cdf",
        TargetKind.Exceedance => "exceed",
        TargetKind.Excess => "excess",
        _ => this == Mean ? "mean" : "expectation",
    };

    internal bool IsAtLevel => Kind is TargetKind.ValueAtRisk or TargetKind.ExpectedShortfall;

    internal bool IsProbability => Kind is TargetKind.Cdf or TargetKind.Exceedance;

    /// <summary>Whether its f is (x − u)⁺.</summary>
    internal bool IsKink => Kind is TargetKind.ExpectedShortfall or TargetKind.Excess;

    /// <summary>The smallest loss that is not exceeded with probability <paramref name="level"/>, such as 0.995.</summary>
    public static Target ValueAtRisk(double level) => new(TargetKind.ValueAtRisk, level);

    /// <summary>q + E[(L − q)⁺] / (1 − level), where q is the value at risk.</summary>
    public static Target ExpectedShortfall(double level) => new(TargetKind.ExpectedShortfall, level);

    /// <summary>P(L ≤ <paramref name="threshold"/>).</summary>
    public static Target Cdf(double threshold) => new(TargetKind.Cdf, threshold);

    /// <summary>P(L &gt; <paramref name="threshold"/>).</summary>
    public static Target Exceedance(double threshold) => new(TargetKind.Exceedance, threshold);

    /// <summary>E[(L − <paramref name="threshold"/>)⁺].</summary>
    public static Target Excess(double threshold) => new(TargetKind.Excess, threshold);

    /// <summary>E[f(L)]. The function must be pure: several threads call it.</summary>
    public static Target Expectation(Func<double, double> f) =>
        new(TargetKind.Expectation, 0, f ?? throw new ArgumentNullException(nameof(f)));

    /// <summary>
    /// E[f(L₁, L₂, …)], where Lᵢ is the mean of the model's output i, given the scenario. The function must be pure, and must not
    /// keep the array.
    /// </summary>
    public static Target JointExpectation(Func<double[], double> f) =>
        new(TargetKind.Expectation, 0) { Joint = f ?? throw new ArgumentNullException(nameof(f)) };

    /// <summary>What a run would refuse in this target.</summary>
    public IEnumerable<Fault> Faults() => Checks.Of(this);

    /// <summary>A label for people, such as "VaR 99.5%".</summary>
    public override string ToString() => Kind switch
    {
        TargetKind.ValueAtRisk => string.Create(CultureInfo.InvariantCulture, $"VaR {100 * At:0.##########}%"),
        TargetKind.ExpectedShortfall => string.Create(CultureInfo.InvariantCulture, $"ES {100 * At:0.##########}%"),
        TargetKind.Cdf => string.Create(CultureInfo.InvariantCulture, $"P(L <= {At:G12})"),
        TargetKind.Exceedance => string.Create(CultureInfo.InvariantCulture, $"P(L > {At:G12})"),
        TargetKind.Excess => string.Create(CultureInfo.InvariantCulture, $"E[max(L - {At:G12}, 0)]"),
        _ => this == Mean ? "E[L]" : Joint is null ? "E[f(L)]" : "E[f(L1, L2, ...)]",
    };

    /// <summary>The paper's f for this target, once its threshold is known.</summary>
    internal Func<double, double> Payoff(double threshold) => Kind switch
    {
        TargetKind.ValueAtRisk or TargetKind.Cdf => loss => loss <= threshold ? 1 : 0,
        TargetKind.Exceedance => loss => loss > threshold ? 1 : 0,
        TargetKind.Expectation => CheckedFunction,
        _ => loss => Math.Max(loss - threshold, 0),
    };

    /// <summary>A joint expectation's f, at the outputs' means.</summary>
    internal double JointPayoff(double[] means) => Joint!(means) is var value && double.IsFinite(value)
        ? value
        : throw new RunFailedException(
            $"The target's function gave {Text(value)} for the means {string.Join(", ", means.Select(Text))}. " +
            "It must be finite everywhere.");

    private static string Text(double mean) => mean.ToString(CultureInfo.InvariantCulture);

    private double OfOneOutput(double loss) => Joint!([loss]);

    private double CheckedFunction(double loss) => Function!(loss) is var value && double.IsFinite(value)
        ? value
        : throw new RunFailedException(string.Create(
            CultureInfo.InvariantCulture,
            $"The target's function gave {value} for the loss {loss}. It must be finite everywhere."));
}
