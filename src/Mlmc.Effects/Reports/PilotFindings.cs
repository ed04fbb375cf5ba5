using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>What a pilot measured.</summary>
internal sealed record PilotFindings(PilotResult Pilot, Target Target, Origin Origin) : IFindings
{
    private static readonly Scale PathsAxis = new("Inner paths a scenario, K", IsLog: true);

    public JsonObject Json() => Origin.Around(
        ("target", Target.Name),
        ("at", Target.At),
        ("constants", Of(Pilot.Constants)),
        ("measured", new JsonObject
        {
            ["threshold"] = Number(Pilot.Threshold),
            ["density"] = Number(Pilot.Density),
            ["c1"] = Of(Pilot.C1),
            ["c2"] = Of(Pilot.C2),
            ["v1"] = Of(Pilot.V1),
            ["sigma2"] = Of(Pilot.Sigma2),
            ["alpha"] = Number(Pilot.Alpha),
            ["beta"] = Number(Pilot.Beta),
        }),
        ("tau", Pilot.Tau),
        ("levels", List(Pilot.Levels, level => new JsonObject
        {
            ["inner"] = level.Inner,
            ["mean"] = Of(level.Mean),
            ["secondDifference"] = Of(level.SecondDifference),
            ["antitheticVariance"] = Number(level.AntitheticVariance),
            ["standardVariance"] = Number(level.StandardVariance),
            ["kurtosis"] = Number(level.Kurtosis),
            ["cost"] = level.Cost,
        })),
        ("innerSamples", Pilot.InnerSamples),
        ("cost", Pilot.Cost),
        ("warnings", Of(Pilot.Warnings)));

    public Page Page() => new(
        $"Pilot of {Pilot.Model} for {Target}, with seed {Origin.SeedText}", [Constants(), Levels()], Pilot.Warnings, Origin);

    public IEnumerable<Chart> Charts() =>
    [
        new("bias", "levels", "First-order bias", PathsAxis, new("Size of the mean difference", IsLog: true),
            [Measured("|E[Y(K) - Y(K/2)]|", level => level.Mean), Fitted("|c1| / K", paths => Pilot.C1.Value / paths)]),
        new("second-bias", "levels", "Second-order bias", PathsAxis, new("Size of the second difference", IsLog: true),
        [
            Measured("|E[2Y(K) - 3Y(K/2) + Y(K/4)]|", level => level.SecondDifference),
            Fitted("6 |c2| / K^2", paths => 6 * (Pilot.C2?.Value ?? 0) / paths / paths),
        ]),
        new("variance", "levels", "Variance of the differences", PathsAxis, new("Variance", IsLog: true),
        [
            new("Antithetic", Stroke.Marked, [.. Pilot.Levels.Select(level => new Dot(level.Inner, level.AntitheticVariance))]),
            new("Standard", Stroke.Marked, [.. Pilot.Levels.Select(level => new Dot(level.Inner, level.StandardVariance))]),
            Fitted("V1 / K^beta", paths => Pilot.V1.Value / Math.Pow(paths, Pilot.Constants.Beta)),
        ]),
    ];

    private Curve Measured(string name, Func<PilotLevel, Measurement?> of) => new(name, Stroke.Marked,
    [
        .. from level in Pilot.Levels
           let measured = of(level)
           where measured is not null
           let size = Math.Abs(measured.Value)
           select new Dot(level.Inner, size, size - (2 * measured.StandardError), size + (2 * measured.StandardError)),
    ]);

    private Curve Fitted(string name, Func<double, double> law) =>
        new(name, Stroke.Dashed, [.. Pilot.Levels.Select(level => new Dot(level.Inner, Math.Abs(law(level.Inner))))]);

    private Section Constants()
    {
        static TableCell[] Row(string name, Measurement? measured) =>
            [name, TableCell.Of(measured?.Value), TableCell.Of(measured?.StandardError, 2)];
        static TableCell[] Bare(string name, double? value, int digits = 3) =>
            [name, TableCell.Of(value, digits), TableCell.Unknown];
        return new(
            "constants",
            "Constants",
            ["Constant", "Measured", "Std error"],
            [
                Bare("threshold", Pilot.Threshold, 5), Bare("density", Pilot.Density), Row("c1", Pilot.C1), Row("c2", Pilot.C2),
                Row("v1", Pilot.V1), Row("sigma2", Pilot.Sigma2),
                Bare("alpha", Pilot.Alpha), Bare("beta", Pilot.Beta), Bare("tau", Pilot.Tau),
            ])
        {
            Notes =
            [
                $"To plan with, with a margin on c1: {PlanFindings.Describe(Pilot.Constants)}",
                .. Pilot.C2 is null
                    ? ["c2 doesn't stand out from its noise. A larger --budget may show it."]
                    : Array.Empty<string>(),
            ],
        };
    }

    private Section Levels() => new(
        "levels",
        "Differences by level",
        ["Paths", "Mean", "Std error", "Antithetic variance", "Standard variance", "Kurtosis", "Cost"],
        [
            .. Pilot.Levels.Select(level => new[]
            {
                TableCell.Count(level.Inner), TableCell.Of(level.Mean.Value), TableCell.Of(level.Mean.StandardError, 2),
                TableCell.Of(level.AntitheticVariance),
                TableCell.Of(level.StandardVariance), TableCell.Of(level.Kurtosis), TableCell.Given(level.Cost),
            }),
        ])
    {
        Notes = [$"{TableCell.Count(Pilot.InnerSamples)} inner paths{Origin.InSeconds(" in")}"],
    };
}
