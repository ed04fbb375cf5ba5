using Mlmc.Samples;

namespace Mlmc.Attribution;

/// <summary>One scenario of the sample that a target is explained from.</summary>
/// <param name="Halves">The rows that hold the scenario.</param>
/// <param name="Details">Their outputs and factors, if they have any.</param>
/// <param name="Row">Its place among them.</param>
/// <param name="Level">The scenario's level, counted from 0.</param>
/// <param name="Number">Its place in that level, or in a table.</param>
/// <param name="Weight">How many of its level's scenarios it stands for.</param>
internal readonly record struct KeptScenario(
    HalfMeans Halves, ScenarioDetails? Details, int Row, int Level, long Number, double Weight)
{
    public double Loss => Halves.Mean(Row);

    /// <summary>The mean loss over some of its paths.</summary>
    /// <param name="secondShare">0 for the first half, 1 for the second, and the second's share for all the paths.</param>
    public double LossAt(double secondShare) => Between(Halves.First[Row], Halves.Second[Row], secondShare);

    /// <summary>One output's mean over some of the scenario's paths, which are chosen as for <see cref="LossAt"/>.</summary>
    public double OutputAt(int output, double secondShare) =>
        Details is null ? LossAt(secondShare) : Between(Details.First[output][Row], Details.Second[output][Row], secondShare);

    private static double Between(double first, double second, double share) =>
        share == 1 ? second : first + (share * (second - first));
}
