using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>The result of a run, a merge or some results files.</summary>
internal sealed record ResultFindings(Result Result, Origin Origin) : IFindings
{
    /// <summary>How many of the factors that drive the tail are listed.</summary>
    private const int Drivers = 10;

    private static readonly double[] OtherLevels = [0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.995, 0.999];

    /// <summary>One for each estimate, where the model is built in.</summary>
    public ImmutableArray<double?> Exact { get; init; } = [];

    public ImmutableArray<ResultsFile> Files { get; init; } = [];

    /// <summary>The error that a next run should reach, if one was asked for.</summary>
    public double? NextError { get; init; }

    private Plan Plan => Result.Plan;

    public JsonObject Json() => Origin.Around(
        ("files", Files.IsEmpty ? null : List(Files, file => new JsonObject
        {
            ["name"] = file.Name,
            ["rows"] = file.Rows,
            ["scenarios"] = file.Scenarios,
            ["paths"] = file.Paths,
            ["description"] = file.Description,
        })),
        ("goal", Of(Result.Goal)),
        ("constants", Of(Plan.Constants)),
        ("plan", Of(Plan)),
        ("reason", Result.Reason),
        ("estimates", List(Result.Estimates.Index(), one => JsonOf(one.Item, Exact.ElementAtOrDefault(one.Index)))),
        ("levelMeans", List(Result.LevelMeans, level => new JsonObject
        {
            ["mean"] = Number(level.Mean),
            ["variance"] = Number(level.Variance),
        })),
        ("hiddenProbability", Result.HiddenProbability),
        ("unseenPathProbability", Result.UnseenPathProbability),
        ("nextPlan", Of(Result.NextPlan)),
        ("innerSamples", Result.InnerSamples),
        ("cost", Result.Cost),
        ("resumedInnerSamples", Result.ResumedInnerSamples),
        ("warnings", Of(Result.Warnings)));

    public Page Page() => new(
        Origin.Seed is null
            ? $"Risk measures from {Result.Model}"
            : $"Risk measures of {Result.Model}, with seed {Origin.SeedText}",
        [.. new[] { Estimates(), FilesRead(), Levels(), TailDrivers(), NextPlan(), Quantiles() }.OfType<Section>()],
        Result.Warnings,
        Origin);

    public IEnumerable<Chart> Charts() => ResultCharts.Of(Result);

    private static JsonObject JsonOf(Estimate estimate, double? exact)
    {
        var json = new JsonObject
        {
            ["target"] = estimate.Target.Name,
            ["at"] = estimate.Target.At,
            ["value"] = Number(estimate.Value),
            ["standardError"] = Number(estimate.StandardError),
            ["biasAllowance"] = Number(estimate.BiasAllowance),
            ["low"] = Number(estimate.Low),
            ["high"] = Number(estimate.High),
            ["exact"] = Number(exact),
        };
        if (estimate.Plain is { } plain) json["plain"] = Number(plain);
        return json;
    }

    private Section Estimates()
    {
        TableCell[] Row(Estimate one, int at)
        {
            TableCell Shown(double? value) => TableCell.Within(value, one.Error);
            return
            [
                one.Target.ToString(), Shown(one.Value), Shown(one.Low), Shown(one.High), TableCell.Of(one.StandardError, 2),
                TableCell.Of(one.BiasAllowance, 2), Shown(one.Plain), Shown(Exact.ElementAtOrDefault(at)),
            ];
        }

        return new Section(
            "estimates",
            "Estimates",
            ["Target", "Value", "95% low", "95% high", "Std error", "Bias allowance", "Uncorrected", "Exact"],
            [.. Result.Estimates.Select(Row)])
        {
            Notes = Files.IsEmpty || Result.Estimates[0] is not { Error: > 0, BiasAllowance: { } bias } first ? [] :
            [
                $"{first.Target}: bias makes up to {TableCell.Share(Math.Pow(bias / first.Error, 2))} of the squared error, " +
                "and noise the rest.",
            ],
        }.Trimmed();
    }

    private Section? FilesRead() => Files.IsEmpty ? null : new(
        "files",
        "What was read",
        ["File", "Rows", "Scenarios", "Paths"],
        [.. Files.Select(file =>
            new[] { file.Name, TableCell.Count(file.Rows), TableCell.Count(file.Scenarios), TableCell.Count(file.Paths) })])
    {
        Notes = [.. Files.Select(file => $"{file.Name}: {file.Description}.")],
    };

    private Section Levels()
    {
        var shape = PlanFindings.SectionOf(Plan, "levels", "Plan and levels");
        string?[] notes =
        [
            $"{PlanFindings.Describe(Plan)} {Result.Reason}",
            Plan.Constants is { } constants ? $"Constants: {PlanFindings.Describe(constants)}" : null,
            Files.IsEmpty ? Spending() : null,
            Result.HiddenProbability is { } hidden
                ? $"A separate region of large losses, with a probability under {TableCell.Of(hidden, 2)}, " +
                  "could have gone unseen."
                : null,
            Result.UnseenPathProbability is { } unseen
                ? $"Near the threshold, a large payoff with a probability under {TableCell.Of(unseen, 2)} could have gone unseen."
                : null,
            NextError is not null && Result.NextPlan is null
                ? "No next plan can be made: it needs two values a scenario, and a goal within reach."
                : null,
        ];
        return shape with
        {
            Columns = [.. shape.Columns, "Mean", "Variance"],
            Rows =
            [
                .. shape.Rows.Zip(
                    Result.LevelMeans, (row, level) =>
                        (TableCell[])[.. row, TableCell.Of(level.Mean, 5), TableCell.Of(level.Variance)]),
            ],
            Notes = [.. notes.OfType<string>()],
        };
    }

    private string Spending() =>
        $"{TableCell.Count(Result.InnerSamples)} inner paths, " +
        $"{TableCell.Count(Result.InnerSamples - Plan.InnerSamples)} of them in the pilot" +
        (Result.ResumedInnerSamples > 0 ? $" and {TableCell.Count(Result.ResumedInnerSamples)} read from the job" : "") +
        (Plan.Tau > 0 ? $", at a cost of {TableCell.Count(Result.Cost)}" : "") +
        (Result.Goal?.Error is { } error ? $", for a goal of {TableCell.Of(error)}" : "") +
        $", in {TableCell.Of(Origin.Seconds, 2)} s.";

    private Section? TailDrivers() => Plan.Proposal is not { } proposal ? null : new(
        "drivers",
        "What drives the tail",
        ["Outer draw", "Mean in the tail", "As a percentile"],
        [
            .. proposal.Drivers().Take(Drivers)
                .Select(one => new[] { TableCell.Count(one.Factor + 1), TableCell.Of(one.Mean), TableCell.Share(one.Level) }),
        ])
    {
        Notes =
        [
            "Outer draws are standard normals, numbered in the model's order. " +
            "A mean near 0 means no effect, or one on both sides.",
        ],
        ReportOnly = true,
    };

    private Section? NextPlan() => Result.NextPlan is not { } next ? null :
        PlanFindings.SectionOf(next, "next-plan", $"To reach an error of {TableCell.Given(NextError ?? 0)} next time") with
        {
            Notes =
            [
                $"It costs {TableCell.Of(next.ExactCost)} inner paths. " +
                "Write each level to its own file, with scenarios of its own.",
            ],
        };

    private Section Quantiles() => new(
        "quantiles",
        "Other quantiles of the loss",
        ["Level", "Loss"],
        [.. OtherLevels.Select(level => new[] { TableCell.Share(level), TableCell.Of(Result.Quantile(level), 4) })])
    {
        Notes = ["These come from the same sample, which was planned for the first target. They have no interval."],
        ReportOnly = true,
    };
}
