using System.Text.Json.Nodes;

namespace Mlmc.Reports;

/// <summary>A plan that hasn't been sampled.</summary>
internal sealed record PlanFindings(Plan Plan) : IFindings
{
    public static Section SectionOf(Plan plan, string name, string title) => new(
        name,
        title,
        ["Level", "Scenarios", "Paths", "Weight"],
        [
            .. plan.Levels.Select((level, r) => new[]
            {
                TableCell.Count(r + 1), TableCell.Count(level.Outer), TableCell.Count(level.Inner),
                TableCell.Of(plan.Weights[r], 4),
            }),
        ]);

    /// <summary>The table of a run's stages. It is null where there is only one.</summary>
    public static Section? SectionOf(ImmutableArray<(Target Target, Plan Plan)> stages) => stages.Length == 1 ? null : new(
        "stages",
        "Stages",
        ["Stage", "Planned for", "Method", "Scenarios", "Inner paths"],
        [
            .. stages.Select((one, at) => new[]
            {
                TableCell.Count(at + 1), one.Target.ToString(), one.Plan.Method.Word(),
                TableCell.Count(one.Plan.Levels.Sum(level => level.Outer)), TableCell.Count(one.Plan.InnerSamples),
            }),
        ])
    {
        Notes = ["Each estimate combines the stages that were planned for it. The plan below is the first target's main one."],
    };

    /// <summary>The plan's choices, in a sentence.</summary>
    public static string Describe(Plan plan) => string.Join(", ", new[]
    {
        $"Method {plan.Method.Word()}",
        plan.Planner is { } planner ? $"{planner.Word()} planner" : null,
        plan is { R: > 1, Method: not Method.Proxy } ? $"{plan.Differences.Word()} differences" : null,
        plan.Richardson ? "Richardson's rule" : null,
        plan.Inner == InnerSampling.Sobol ? "Sobol paths" : null,
        plan.Tau > 0 ? $"tau {TableCell.Given(plan.Tau)}" : null,
    }.OfType<string>()) + ".";

    public static string Describe(Constants constants) =>
        $"--c1 {TableCell.Of(constants.C1)} --v1 {TableCell.Of(constants.V1)} --sigma2 {TableCell.Of(constants.Sigma2)} " +
        $"--growth {TableCell.Of(constants.Growth)} --alpha {TableCell.Of(constants.Alpha)} " +
        $"--beta {TableCell.Of(constants.Beta)}";

    public JsonObject Json() => JsonText.Present(
        ("format", JsonText.Format),
        ("plan", JsonText.Of(Plan)),
        ("warnings", Warning.About(Plan) is [_, ..] some ? JsonText.Of(some) : null));

    public Page Page() => new(
        Describe(Plan),
        [
            SectionOf(Plan, "plan", "Plan") with
            {
                Notes = [$"J = {TableCell.Of(Plan.J)}, K = {TableCell.Count(Plan.K)}, R = {Plan.R}. " +
                    $"It reaches an error of {TableCell.Of(Plan.Epsilon)} at a cost of " +
                    $"{TableCell.Of(Plan.ExactCost)} inner paths."],
            },
        ],
        Warning.About(Plan));
}
