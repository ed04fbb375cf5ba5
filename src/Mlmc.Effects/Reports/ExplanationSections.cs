using System.Text.Json.Nodes;
using Mlmc.Numerics;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>Where a result's VaRs and ESs come from: the outputs' contributions, and the scenarios there.</summary>
internal sealed class ExplanationSections(Result result, Presentation presentation)
{
    private const string ContributionsName = "contributions";

    /// <summary>A chart has a row for each of so many outputs or factors at most: those that stand out most.</summary>
    private const int MostRows = 30;

    private bool AreDraws => result.Listing?.AreDraws == true;

    private IEnumerable<Estimate> AtLevels => result.Estimates.Where(one => one.Target.IsAtLevel).DistinctBy(one => one.Target);

    public static void AddTo(JsonObject json, Estimate estimate)
    {
        static JsonArray Of(ImmutableArray<FactorValue> factors) => List(factors, one => Present(
            ("name", one.Name), ("value", one.Value), ("percentile", one.Percentile), ("p10", one.P10), ("p90", one.P90)));
        if (!estimate.Contributions.IsEmpty)
        {
            json["contributions"] = List(estimate.Contributions, one => new JsonObject
            {
                ["name"] = one.Name,
                ["value"] = Number(one.Value),
                ["low"] = Number(one.Low),
                ["high"] = Number(one.High),
            });
        }

        if (!estimate.Factors.IsEmpty) json["factors"] = Of(estimate.Factors);
        if (!estimate.Regions.IsEmpty)
            json["regions"] = List(estimate.Regions, one => Present(("share", one.Share), ("factors", Of(one.Factors))));
    }

    /// <summary>A terminal gets the first target's scenario alone, and only if its factors have names.</summary>
    public IEnumerable<Section?> Sections(bool inReport) =>
        [Contributions(), .. AtLevels.Take(inReport ? int.MaxValue : AreDraws ? 0 : 1).Select(Scenario)];

    public IEnumerable<Chart> Charts() =>
        [ContributionChart(), .. AtLevels.Take(1).Where(one => !one.Factors.IsEmpty).Select(ScenarioChart)];

    /// <summary>Whether today's own funds stand apart from the outputs, whose contributions are then no losses.</summary>
    public static bool HasUndividedBase(Estimate estimate) =>
        estimate.Contributions is [.., { Name: Contribution.UndividedBase }];

    private ImmutableArray<string> UndividedBaseNotes() =>
    [
        "One base was given for all the outputs, so these are not losses: each is minus an output's discounted own funds.",
        "To get each output's loss and its share, give today's own funds for each: --base " +
        string.Join(',', AtLevels.First(HasUndividedBase).Contributions[..^1].Select(one => $"{one.Name}=X")),
    ];

    private static string Place(Estimate estimate) => $"{(estimate.Target.IsStopLoss ? "behind" : "at")} the {estimate.Target}";

    /// <summary>Whether both of its outer 2.5% tails hold a tenth of the scenarios, which is four times their share.</summary>
    private static bool IsTwoSided(FactorValue factor) => factor.RangeLevels is ( < 0.025, > 0.975);

    /// <summary>The regions, or else all the scenarios as one, each with its name.</summary>
    private static (string Name, ImmutableArray<FactorValue> Factors)[] Regions(Estimate estimate) => estimate.Regions.IsEmpty
        ? [("Mean", estimate.Factors)]
        : [.. estimate.Regions.Select((one, at) => ($"Region {at + 1} ({TableCell.Share(one.Share)})", one.Factors))];

    private Section? Contributions()
    {
        TableCell[][] rows =
        [
            .. from estimate in AtLevels
               from part in estimate.Contributions
               let hasSign = (estimate.Low > 0 || estimate.High < 0) && !HasUndividedBase(estimate)
               let share = hasSign ? TableCell.Share(part.Value / estimate.Value) : TableCell.Unknown
               select (TableCell[])[estimate.Target.ToString(), part.Name, .. TableCell.WithInterval(part, estimate), share],
        ];
        string[] columns = ["Target", "Output", "Contribution", "95% low", "95% high", "Share"];
        return rows is [] ? null : new Section(ContributionsName, presentation.InUnit("Contributions"), [.. columns], [.. rows])
        {
            Notes = AtLevels.Any(HasUndividedBase) ? UndividedBaseNotes() :
                ["A contribution is an output's mean loss at the VaR, or beyond it for an ES. They add up to the total."],
        }.Trimmed();
    }

    private Section? Scenario(Estimate estimate, int at)
    {
        if (estimate.Factors.IsEmpty) return null;
        var regions = Regions(estimate);
        TableCell Shown(double value) => AreDraws ? TableCell.Within(value, 0.1) : TableCell.Of(value, 4);

        // Several regions leave no room for their ranges, which the chart has.
        string[] range = regions.Length > 1 ? [] : ["Low (10%)", "High (90%)"];
        TableCell[] Cells(FactorValue one) =>
            [Shown(one.Value), TableCell.Level(one.Percentile), .. new[] { one.P10, one.P90 }.Take(range.Length).Select(Shown)];
        string[] twoSided = [.. regions.SelectMany(one => one.Factors).Where(IsTwoSided).Select(one => one.Name).Distinct()];
        TableCell[] Row(FactorValue factor, int row) => [factor.Name, .. regions.SelectMany(one => Cells(one.Factors[row]))];
        string?[] notes =
        [
            at > 0 ? null : "Each factor is averaged over these scenarios. The percentile says how extreme that mean is" +
                (regions.Length > 1 ? "." : ", and 80% of the scenarios lie between Low and High."),
            regions.Length > 1
                ? $"These scenarios fall into {regions.Length} separate regions, each shown with its share. " +
                  "Their average is not shown, as it may be a harmless scenario."
                : null,
            twoSided is []
                ? null
                : $"The mean is not typical of {string.Join(", ", twoSided)}: these scenarios have extreme values on both sides.",
            AreDraws && at == 0
                ? "The model names no factors, so these are its outer draws: independent standard normals, in the order " +
                  "drawn, and before any correlation that the model gives them. All that are unusual here are listed."
                : null,
        ];
        return new(
            at == 0 ? "factors" : $"factors-{at + 1}",
            $"The {(estimate.Target.IsStopLoss ? "scenarios" : "scenario")} {Place(estimate)}",
            [AreDraws ? "Outer draw" : "Factor", .. regions.SelectMany(one => new[] { one.Name, "Percentile" }), .. range],
            [.. estimate.Factors.Select(Row)])
        {
            Notes = [.. notes.OfType<string>()],
        };
    }

    private Chart ContributionChart()
    {
        var shown = AtLevels.Where(one => one.Contributions.Length > 1 && !HasUndividedBase(one)).Take(4).ToArray();
        var parts = shown.FirstOrDefault()?.Contributions ?? [];
        int[] rows = [.. Enumerable.Range(0, parts.Length).OrderByDescending(at => Math.Abs(parts[at].Value)).Take(MostRows)];
        Dot DotOf(Contribution part, int row) => new(row, part.Value, part.Low, part.High);
        Curve CurveOf(Estimate one) =>
            new($"{one.Target}", Stroke.Ranges, [.. rows.Select((at, row) => DotOf(one.Contributions[at], row))]);
        return new(
            ContributionsName,
            ContributionsName,
            "What each output contributes",
            Scale.OfRows(rows.Select(at => parts[at].Name)),
            new(presentation.InUnit("Loss")) { Mark = 0 },
            [.. shown.Select(CurveOf)])
        {
            Caption = "The lines are 95% intervals." + (parts.Length > MostRows ? $" These are the {MostRows} largest." : ""),
        };
    }

    private Chart ScenarioChart(Estimate estimate)
    {
        var regions = Regions(estimate);
        static double Score(double level) => Portable.NormalQuantile(Math.Clamp(level, 1e-6, 1 - 1e-6));
        static Dot DotOf(FactorValue one, int row) =>
            new(row, Score(one.Percentile), Score(one.RangeLevels.Low), Score(one.RangeLevels.High));
        int[] rows = [.. Enumerable.Range(0, estimate.Factors.Length)
            .OrderByDescending(at => regions.Max(one => Math.Abs(Score(one.Factors[at].Percentile)))).Take(MostRows)];
        ImmutableArray<Dot> Dots(ImmutableArray<FactorValue> factors) =>
            [.. rows.Select((at, row) => DotOf(factors[at], row))];
        return new(
            "factors",
            "factors",
            $"The factors {Place(estimate)}",
            Scale.OfRows(rows.Select(at => estimate.Factors[at].Name)),
            Scale.OfLevels("Percentile in the factor's own distribution") with { Mark = 0 },
            [.. regions.Select(one => new Curve(one.Name, Stroke.Ranges, Dots(one.Factors)))])
        {
            Caption = "Each point is a factor's mean, and its line holds the middle 80% of the sampled scenarios there.",
        };
    }
}
