using Mlmc.Steps;

namespace Mlmc;

/// <summary>What a method ends with: its own figures, or a plan for the library to sample and read.</summary>
public abstract record Decision
{
    private protected Decision()
    {
    }

    /// <summary>Ends with the method's own figures.</summary>
    /// <param name="samples">
    /// The scenarios that the figures rest on. They become the result's samples and its distribution of the loss.
    /// </param>
    /// <param name="estimates">One estimate for each of the problem's targets.</param>
    /// <exception cref="InvalidInputException">There are no samples, a value isn't finite, or an error is negative.</exception>
    public static Decision Conclude(IEnumerable<ScenarioSample> samples, params IEnumerable<OwnEstimate> estimates)
    {
        var (rows, figures) = (Checks.Listed(samples), Checks.Listed(estimates));
        Checks.Demand(
            [.. Checks.Require(rows.Length > 0, "samples", 0, "at least 1"), .. figures.SelectMany(one => one.Faults())]);
        Plan drawn =
            new() { Method = Method.Own, J = rows.Length, Levels = [new(rows.Length, (long)rows.Average(one => one.Paths))] };
        return new Conclusion(new(drawn, null), rows, figures);
    }

    /// <summary>Ends with a plan. What was drawn before counts as its pilot, and the intervals are the library's.</summary>
    /// <param name="plan">The plan to sample, from <see cref="Plan.For"/> or <see cref="Plan.ByHand"/>.</param>
    public static Decision Sample(Plan plan) => new GivenPlan(plan ?? throw new ArgumentNullException(nameof(plan)));
}

/// <summary>
/// What a method of your own has found for one target.
/// Its interval reaches 1.96 standard errors plus the bias allowance to each side.
/// </summary>
/// <param name="Target">The target that was estimated, which is one of the problem's.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">The estimate's sampling error, or null for an interval with no ends.</param>
/// <param name="BiasAllowance">How large the estimate's bias may be, or null where nothing shows it.</param>
public sealed record OwnEstimate(Target Target, double Value, double? StandardError, double? BiasAllowance = null)
{
    internal IEnumerable<Fault> Faults() =>
    [
        .. Checks.Require(double.IsFinite(Value), "value", Value, "a finite number"),
        .. Checks.NotNegative("standardError", StandardError ?? 0),
        .. Checks.NotNegative("biasAllowance", BiasAllowance ?? 0),
    ];
}

/// <summary>See <see cref="Decision.Sample"/>.</summary>
internal sealed record GivenPlan(Plan Plan) : Decision;

/// <summary>See <see cref="Decision.Conclude"/>. Its plan only describes the samples, so nothing is left to draw.</summary>
internal sealed record Conclusion : PilotDecision
{
    public Conclusion(PilotDecision decision, ImmutableArray<ScenarioSample> samples, ImmutableArray<OwnEstimate> estimates)
        : base(decision) => (Samples, Estimates) = (samples, estimates);

    public ImmutableArray<ScenarioSample> Samples { get; }

    public ImmutableArray<OwnEstimate> Estimates { get; init; }

    public override double Cost => PilotCost;
}
