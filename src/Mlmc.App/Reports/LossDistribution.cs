using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>The loss's quantiles at the levels that supervisors ask for, and its mean.</summary>
/// <param name="Quantiles">One for each of <see cref="Targets"/>.</param>
/// <param name="Mean">That of the loss.</param>
/// <param name="Warnings">All that the sample has, each with its target.</param>
internal sealed record LossDistribution(ImmutableArray<Estimate> Quantiles, Estimate Mean, ImmutableArray<Warning> Warnings)
{
    private static readonly double[] Levels = [0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999];

    public static ImmutableArray<Target> Targets { get; } = [.. Levels.Select(Target.ValueAtRisk)];

    /// <summary>Reads whichever of them the result doesn't have yet.</summary>
    public static LossDistribution Of(Result result)
    {
        var all = result.With([.. Targets, Target.Mean]);
        return new(all.Estimates[result.Estimates.Length..^1], all.Estimates[^1], all.Warnings);
    }

    public JsonArray QuantilesJson() => List(Quantiles, one => WithInterval(new() { ["level"] = one.Target.At }, one));

    public JsonObject MeanJson() => WithInterval([], Mean);

    public Section Section()
    {
        TableCell Doubts(Estimate one) => Warnings.Where(warning => warning.Target == one.Target).ToArray() is [_, ..] some
            ? string.Join(", ", some.Select(warning => warning.Code))
            : TableCell.Blank;
        TableCell[] Row(Estimate one) => [TableCell.Share(one.Target.At), .. TableCell.WithInterval(one), Doubts(one)];
        var mean = TableCell.WithInterval(Mean);
        return new Section(
            "quantiles",
            "The distribution of the loss",
            ["Level", "Loss", "95% low", "95% high", "Warning"],
            [.. Quantiles.Select(Row)])
        {
            Notes = [$"The mean loss is {mean[0]}, in [{mean[1]}, {mean[2]}]."],
        }.Trimmed();
    }

    private static JsonObject WithInterval(JsonObject json, Estimate estimate)
    {
        (json["value"], json["low"], json["high"]) = (Number(estimate.Value), Number(estimate.Low), Number(estimate.High));
        return json;
    }
}
