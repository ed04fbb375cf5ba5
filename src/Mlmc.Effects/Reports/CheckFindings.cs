using System.Text.Json.Nodes;
using Mlmc.Sampling;

namespace Mlmc.Reports;

/// <summary>What the check found out about a worker.</summary>
internal sealed record CheckFindings(WorkerVerdict Verdict, Origin Origin) : IFindings
{
    private ImmutableArray<Defect> Defects => Verdict.Defects;

    private double RoundingStep => Verdict.RoundingStep;

    private Timings? Timings => Verdict.Timings;

    public JsonObject Json() => Origin.Around(
        ("sound", Defects.IsEmpty),
        ("defects", Listed(Defects)),
        ("notes", Listed(Verdict.Notes)),
        ("roundingStep", RoundingStep > 0 ? JsonText.Number(RoundingStep) : null),
        ("callSeconds", Timings?.Call),
        ("scenarioSeconds", Timings?.Scenario),
        ("pathSeconds", Timings?.Path),
        ("tau", Timings?.Tau));

    public Page Page() => Timings is { } timings
        ? new($"The worker '{Origin.Model}' is sound.", [SectionOf(timings)], [])
        : new(
            $"The worker '{Origin.Model}' is not sound.",
            [new("defects", "Found", ["Defect"], [.. Defects.Select(defect => new TableCell[] { defect.Code })])],
            []);

    private static JsonArray Listed(IEnumerable<Defect> defects) =>
        JsonText.List(defects, defect => new JsonObject { ["code"] = defect.Code, ["message"] = defect.Message });

    private Section SectionOf(Timings timings)
    {
        TableCell[][] rows =
        [
            ["A call", TableCell.Of(timings.Call, 2)],
            ["A scenario", TableCell.Of(timings.Scenario, 2)],
            ["A path", TableCell.Of(timings.Path, 2)],
        ];
        string?[] notes =
        [
            $"To let the plan allow for the time of a scenario, run it with --tau {TableCell.Given(timings.Tau)}",
            RoundingStep > 0
                ? $"It rounds in steps of {TableCell.Of(RoundingStep, 2)}, so a VaR's error can't be below half of that."
                : null,
            .. Verdict.Notes.Select(note => $"Note ({note.Code}): {note.Message}"),
        ];
        return new("times", "Times", ["Item", "Seconds"], [.. rows]) { Notes = [.. notes.OfType<string>()] };
    }
}
