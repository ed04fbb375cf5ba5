using System.Text.Json;
using System.Text.Json.Serialization;
using Mlmc.Proposals;

namespace Mlmc.Storage;

/// <summary>A <see cref="Plan"/> as JSON. A job that samples a given plan stores the hash of this text.</summary>
internal sealed record StoredPlan(
    Method Method,
    Planner? Planner,
    Constants? Constants,
    Differences Differences,
    InnerSampling Inner,
    double Tau,
    double? Epsilon,
    [property: JsonPropertyName("J")] double J,
    double[] Q,
    double[] Weights,
    Level[] Levels,
    double Alpha,
    bool Richardson,
    StoredProposal? Proposal,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] StoredMixture? Mixture = null)
{
    public static StoredPlan Of(Plan plan) => new(
        plan.Method, plan.Planner, plan.Constants, plan.Differences, plan.Inner, plan.Tau, plan.Epsilon, plan.J, [.. plan.Q],
        [.. plan.Weights], [.. plan.Levels], plan.Alpha, plan.Richardson, StoredProposal.Of(plan.Proposal),
        StoredMixture.Of(plan.Mixture));

    public static string TextOf(Plan plan) => JsonSerializer.Serialize(Of(plan), StoredJson.Default.StoredPlan);

    public static Plan Read(ReadOnlySpan<byte> text) => JsonSerializer.Deserialize(text, StoredJson.Default.StoredPlan)!.ToPlan();

    public Plan ToPlan() => new()
    {
        Method = Method,
        Planner = Planner,
        Constants = Constants,
        Differences = Differences,
        Inner = Inner,
        Tau = Tau,
        Epsilon = Epsilon,
        J = J,
        Q = [.. Q],
        Weights = [.. Weights],
        Levels = [.. Levels],
        Alpha = Alpha,
        Richardson = Richardson,
        Proposal = Proposal?.ToProposal(),
        Mixture = Mixture?.ToMixture(),
    };
}

/// <summary>A <see cref="Proposal"/> as JSON. Its text is a part of the key by which a pilot's saved draws are found.</summary>
/// <param name="Components">The mixture.</param>
/// <param name="Period">The number of scenarios in which the strata repeat.</param>
/// <param name="TailCentre">The mean of the tail's normals.</param>
/// <param name="Scouted">The number of the pilot's unshifted scenarios.</param>
/// <param name="Limit">The sign, the threshold and the weight of a <see cref="WeightLimit"/>.</param>
internal sealed record StoredProposal(
    StoredComponent[] Components,
    int Period,
    double[] TailCentre,
    long Scouted,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]? Limit = null)
{
    public static StoredProposal? Of(Proposal? proposal) => proposal is null ? null : new(
        [
            .. proposal.Components.Select(one => new StoredComponent(
                one.Share, [.. one.Direction], one.Shift, one.Along, one.Across, one.Scales.IsEmpty ? null : [.. one.Scales])),
        ],
        proposal.Period,
        [.. proposal.TailCentre],
        proposal.UnshiftedScenarios,
        proposal.Limit is var (sign, threshold, weight) ? [sign, threshold, weight] : null);

    public static string TextOf(Proposal? proposal) =>
        Of(proposal) is { } stored ? JsonSerializer.Serialize(stored, StoredJson.Default.StoredProposal) : "";

    public Proposal ToProposal() => new([.. Components.Select(one => one.ToComponent())], Period)
    {
        TailCentre = [.. TailCentre],
        UnshiftedScenarios = Scouted,
        Limit = Limit is [var sign, var threshold, var weight] ? new(sign, threshold, weight) : null,
    };
}

/// <summary>A <see cref="Component"/> as JSON.</summary>
internal sealed record StoredComponent(
    double Share,
    double[] Direction,
    double Shift,
    double Along,
    double Across,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]? Scales = null)
{
    public Component ToComponent() => new(Share, [.. Direction], Shift, Along, Across) { Scales = [.. Scales ?? []] };
}
