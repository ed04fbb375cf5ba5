using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>The true errors that a study measured.</summary>
internal sealed record StudyFindings(StudyResult Study, Origin Origin) : IFindings
{
    public const string TableName = "study";

    private string Baseline => Study.Rows[0].Case.Name;

    private IEnumerable<(int Index, Target Item)> Targets => Study.Rows[0].Scores.Select(score => score.Target).Index();

    public JsonObject Json() => Origin.Around(
        ("replications", Study.Replications),
        ("rows", List(Study.Rows, row => new JsonObject
        {
            ["method"] = row.Case.Name,
            ["goal"] = Of(row.Case.Goal),
            ["plan"] = Of(row.Plan),
            ["cost"] = row.Cost,
            ["warned"] = row.Warned,
            ["scores"] = List(row.Scores.Index(), one => JsonOf(one.Item, Efficiency(row, one.Index))),
        })),
        ("innerSamples", Study.InnerSamples),
        ("resumedInnerSamples", Study.ResumedInnerSamples));

    public Page Page() => new(
        $"Study of {Study.Model}: {TableCell.Count(Study.Replications)} replications a row, with seed {Origin.SeedText}",
        [Table()],
        [],
        Origin);

    public IEnumerable<Chart> Charts() => Targets.SelectMany(target => new Chart?[]
    {
        Study.Rows.DistinctBy(row => row.Case.Goal).Count() > 1 || !VariesTau ? ErrorByCost(target.Index, target.Item) : null,
        VariesTau ? EfficiencyByTau(target.Index, target.Item) : null,
    }).OfType<Chart>();

    private bool VariesTau => Study.Rows.DistinctBy(row => row.Plan.Tau).Count() > 1;

    private static JsonObject JsonOf(Score score, (double Value, double Low, double High)? efficiency) => new()
    {
        ["target"] = score.Target.Name,
        ["at"] = score.Target.At,
        ["reference"] = score.Reference,
        ["rmse"] = Number(score.Rmse),
        ["rmseLow"] = Number(score.RmseLow),
        ["rmseHigh"] = Number(score.RmseHigh),
        ["bias"] = Of(score.Bias),
        ["coverage"] = score.Coverage,
        ["halfWidth"] = Number(score.HalfWidth),
        ["efficiency"] = Number(efficiency?.Value),
        ["efficiencyLow"] = Number(efficiency?.Low),
        ["efficiencyHigh"] = Number(efficiency?.High),
    };

    /// <summary>The efficiency against the first method, with the same budget and τ.</summary>
    private (double Value, double Low, double High)? Efficiency(StudyRow row, int target) =>
        row.Case.Goal.Cost is null || row.Case.Name == Baseline ? null : row.Scores[target].EfficiencyOver(
            Study.Rows.First(other => (other.Case.Goal, other.Plan.Tau) == (row.Case.Goal, row.Plan.Tau)).Scores[target]);

    private Section Table() => new Section(
        TableName,
        "True errors",
        [
            "Target", "Method", "tau", "Goal", "Cost", "J", "K", "R",
            "RMSE", "95% low", "95% high", "Bias", "Coverage", "Warned", "Efficiency",
        ],
        [
            .. from target in Targets
               from row in Study.Rows
               let score = row.Scores[target.Index]
               select new[]
               {
                   target.Item.ToString(), row.Case.Name, TableCell.Given(row.Plan.Tau),
                   TableCell.Of(row.Case.Goal.Cost ?? row.Case.Goal.Error),
                   TableCell.Of(row.Cost), TableCell.Of(row.Plan.J), TableCell.Count(row.Plan.K), TableCell.Count(row.Plan.R),
                   TableCell.Of(score.Rmse),
                   TableCell.Of(score.RmseLow), TableCell.Of(score.RmseHigh), TableCell.Of(score.Bias.Value, 2),
                   TableCell.Share(score.Coverage),
                   TableCell.Share(row.Warned), TableCell.Of(Efficiency(row, target.Index)?.Value),
               },
        ])
    {
        Notes =
        [
            "Cost is a run's mean cost. J, K and R are the first run's scenarios, paths at its first level, and levels.",
            "RMSE is the true error, with its own 95% interval. Coverage is how often a run's interval held the true value.",
            $"Efficiency is the mean squared error of {Baseline} over the row's.",
            $"{TableCell.Count(Study.InnerSamples)} inner paths{Origin.InSeconds(" in")}",
        ],
    }.Trimmed();

    private Chart ErrorByCost(int at, Target target) => new(
        $"error-{at + 1}-{target.Name}",
        TableName,
        $"Error against cost: {target}",
        new("Cost in inner paths, pilot included", IsLog: true),
        new("Root mean squared error", IsLog: true),
        [
            .. from row in Study.Rows
               let score = row.Scores[at]
               group new Dot(row.Cost, score.Rmse, score.RmseLow, score.RmseHigh)
                   by VariesTau ? $"{row.Case.Name}, tau {TableCell.Given(row.Plan.Tau)}" : row.Case.Name into dots
               select new Curve(dots.Key, Stroke.Marked, [.. dots.OrderBy(dot => dot.X)]),
        ])
    {
        Caption = "Bars are 95% intervals.",
    };

    private Chart EfficiencyByTau(int at, Target target) => new(
        $"efficiency-{at + 1}-{target.Name}",
        TableName,
        $"Efficiency over {Baseline}: {target}",
        new("tau, the cost of a scenario in inner paths"),
        new("Ratio of mean squared errors", IsLog: true),
        [
            .. from row in Study.Rows
               let efficiency = Efficiency(row, at)
               where efficiency is not null
               orderby row.Plan.Tau
               group new Dot(row.Plan.Tau, efficiency.Value.Value, efficiency.Value.Low, efficiency.Value.High)
                   by $"{row.Case.Name}, {row.Case.Goal}" into dots
               select new Curve(dots.Key, Stroke.Marked, [.. dots]),
        ])
    {
        Caption = "Above 1, a method beats the first one on the same budget. Bars are 95% intervals.",
    };
}
