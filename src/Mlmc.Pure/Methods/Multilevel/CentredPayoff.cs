using Mlmc.Samples;

namespace Mlmc.Methods.Multilevel;

/// <summary>A target's f less a typical value of it, which keeps a pilot's moments precise.</summary>
/// <param name="Target">The target whose f this is.</param>
/// <param name="Threshold">The target's rough threshold.</param>
/// <param name="Constant">The typical value.</param>
internal sealed record CentredPayoff(Target Target, double Threshold, double Constant)
{
    /// <summary>Takes f at a typical loss, or for a joint expectation at the first scenario's outputs.</summary>
    public static CentredPayoff Of(Target target, double threshold, double centre, BlockMeans means) => new(
        target,
        threshold,
        target.IsJointOver(means.Outputs.Length)
            ? target.JointPayoff(Array.ConvertAll(means.Outputs, blocks => blocks[0][0]))
            : target.Payoff(threshold)(centre));

    /// <summary>
    /// The means that show the noise. A joint expectation's outputs may cancel in their sum, so they get unequal weights.
    /// </summary>
    public static HalfMeans NoiseOf(Target target, BlockMeans means) => target.IsJointOver(means.Outputs.Length)
        ? new BlockMeans([BlockMeans.Combined(means.Outputs, output => 1 / Math.Sqrt(output + 1))], means.FirstShare).Halves()
        : means.Halves();

    /// <summary>For each block, the centred f of every scenario.</summary>
    public double[][] On(BlockMeans means)
    {
        var f = Target.Payoff(Threshold);
        return Target.IsJointOver(means.Outputs.Length)
            ? [.. means.Losses.Select((_, block) => ScenarioDetails.Apply(
                point => Target.JointPayoff(point) - Constant, Array.ConvertAll(means.Outputs, blocks => blocks[block])))]
            : Array.ConvertAll(means.Losses, block => Array.ConvertAll(block, mean => f(mean) - Constant));
    }
}
