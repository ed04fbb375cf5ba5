using System.Text.Json.Nodes;
using Mlmc.Proposals;

namespace Mlmc.Reports;

/// <summary>The JSON that scripts rely on. What is unknown is null, and what doesn't apply is left out.</summary>
internal static class JsonText
{
    public const int Format = 1;

    public static string Of(IFindings findings) => findings.Json().ToJsonString(new() { WriteIndented = true, NewLine = "\n" });

    public static JsonObject Present(params IEnumerable<(string Name, JsonNode? Value)> fields) =>
        new(fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Name, field.Value)));

    public static JsonNode? Number(double? value) =>
        value is { } known && double.IsFinite(known) ? JsonValue.Create(known) : null;

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> node) => new([.. items.Select(node)]);

    public static JsonObject Numbers(IEnumerable<KeyValuePair<string, double>> values) =>
        Present(values.Select(one => (one.Key, Number(one.Value))));

    public static JsonArray Of(IEnumerable<Warning> warnings) => List(warnings, warning => Present(
        ("code", warning.Code), ("message", warning.Message), ("target", warning.Target?.Name), ("at", warning.Target?.At)));

    public static JsonObject Of(ProxyMiss miss) =>
        Numbers([new("value", miss.Value), new("error", miss.Error), new("low", miss.Low), new("high", miss.High)]);

    public static JsonObject? Of(Goal? goal) => goal is null ? null : Present(("rmse", goal.Error), ("budget", goal.Cost));

    public static JsonObject? Of(Measurement? measured) =>
        measured is null
            ? null
            : new() { ["value"] = Number(measured.Value), ["standardError"] = Number(measured.StandardError) };

    public static JsonObject? Of(Constants? constants) => constants is null ? null : new()
    {
        ["c1"] = Number(constants.C1),
        ["growth"] = Number(constants.Growth),
        ["v1"] = Number(constants.V1),
        ["sigma2"] = Number(constants.Sigma2),
        ["alpha"] = constants.Alpha,
        ["beta"] = constants.Beta,
    };

    /// <summary>A run's stages. It is null where there is only one.</summary>
    public static JsonArray? Of(ImmutableArray<(Target Target, Plan Plan)> stages) => stages.Length == 1
        ? null
        : List(stages, one => Present(("target", one.Target.Name), ("at", one.Target.At), ("plan", Of(one.Plan))));

    public static JsonObject? Of(Plan? plan) => plan is null ? null : Present(
        ("method", plan.Method.Word()),
        ("planner", plan.Planner?.Word()),
        ("differences", plan.Differences.Word()),
        ("inner", plan.Inner.Word()),
        ("tau", plan.Tau),
        ("epsilon", Number(plan.Epsilon)),
        ("J", plan.J),
        ("K", plan.K),
        ("R", plan.R),
        ("q", List(plan.Q, share => Number(share))),
        ("weights", List(plan.Weights, weight => Number(weight))),
        ("cost", plan.Cost),
        ("levels", List(plan.Levels, level => new JsonObject { ["outer"] = level.Outer, ["inner"] = level.Inner })),
        ("rule", plan.Richardson ? "richardson" : plan.Method == Method.Tail ? "plain" : null),
        ("tailCentre", plan.Proposal is null ? null : List(plan.Proposal.TailCentre, normal => Number(normal))),
        ("proposal", plan.Proposal is null ? null : List(plan.Proposal.Components, Of)));

    private static JsonObject Of(Component part) => Present(
        ("share", part.Share),
        ("direction", List(part.Direction, lean => Number(lean))),
        ("shift", part.Shift),
        ("along", part.Along),
        ("across", part.Across),
        ("scales", part.Scales.IsEmpty ? null : List(part.Scales, scale => Number(scale))));
}
