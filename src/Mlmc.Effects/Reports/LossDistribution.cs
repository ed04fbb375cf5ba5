using System.Text.Json.Nodes;
using Mlmc.Numerics;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>The loss's quantiles at the levels that supervisors ask for, and its mean.</summary>
/// <param name="Quantiles">One for each of <see cref="Targets"/>.</param>
/// <param name="Mean">The mean loss.</param>
/// <param name="Warnings">All the sample's warnings, each with its target.</param>
internal sealed record LossDistribution(ImmutableArray<Estimate> Quantiles, Estimate Mean, ImmutableArray<Warning> Warnings)
{
    public const string SectionName = "quantiles";

    public static ImmutableArray<Target> Targets => DistributionLevels.Targets;

    /// <summary>Reads the quantiles and the mean that the result doesn't have yet.</summary>
    public static LossDistribution Of(Result result)
    {
        var all = result.With([.. Targets, Target.Mean]);
        return new(all.Estimates[result.Estimates.Length..^1], all.Estimates[^1], all.Warnings);
    }

    public static JsonObject JsonOf(Estimate mean) => WithInterval([], mean);

    public JsonArray QuantilesJson() => List(Quantiles, one =>
    {
        var json = WithInterval(new() { ["level"] = one.Target.At }, one);
        if (CodesOf(one) is [_, ..] codes) json["warnings"] = List(codes, code => code);
        return json;
    });

    public Chart Chart(Presentation presentation) => new(
        SectionName,
        SectionName,
        "The distribution of the loss",
        Scale.OfLevels("Probability of a smaller loss"),
        new(presentation.InUnit("Loss")),
        [new("Loss", Stroke.Band, [.. Quantiles.Select(DotOf)])])
    {
        Caption = "The shaded band joins the 95% intervals in the table. A normal distribution would be a straight line.",
    };

    public Section Section(Presentation presentation)
    {
        TableCell Doubts(Estimate one) => string.Join(", ", CodesOf(one));
        TableCell[] Row(Estimate one) => [TableCell.Share(one.Target.At), .. TableCell.WithInterval(one), Doubts(one)];
        var mean = TableCell.WithInterval(Mean);
        return new Section(
            SectionName,
            presentation.InUnit("The distribution of the loss"),
            ["Level", "Loss", "95% low", "95% high", "Warning"],
            [.. Quantiles.Select(Row)])
        {
            Notes = [$"The mean loss is {mean[0]}, in [{mean[1]}, {mean[2]}]."],
        }.Trimmed();
    }

    private static Dot DotOf(Estimate one) => new(Portable.NormalQuantile(one.Target.At), one.Value, one.Low, one.High);

    private string[] CodesOf(Estimate one) =>
        [.. Warnings.Where(warning => warning.Target == one.Target).Select(warning => warning.Code)];

    private static JsonObject WithInterval(JsonObject json, Estimate estimate)
    {
        (json["value"], json["low"], json["high"]) = (Number(estimate.Value), Number(estimate.Low), Number(estimate.High));
        return json;
    }
}
