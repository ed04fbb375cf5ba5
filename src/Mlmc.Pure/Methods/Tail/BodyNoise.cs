using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// How far noise carries scenarios out of the body of the law. Those scenarios have weights near 10, so even a few that reach the
/// tail would swamp it, however quiet the scenarios near the threshold are.
/// </summary>
/// <param name="unshifted">The signed halves of a round from the model's own law.</param>
internal sealed class BodyNoise(HalfMeans unshifted)
{
    /// <summary>
    /// A small plan has about a hundred unshifted scenarios, so one in ten such plans has a half that gets this far.
    /// </summary>
    private const double LeastRate = 1e-3;

    private readonly double[] losses = [.. Enumerable.Range(0, unshifted.Count).Select(unshifted.Mean).Order()];

    /// <summary>
    /// By what factor the noise must fall, for the body to stay short of a threshold. A scenario is from the body if one of its
    /// halves is below the median of the losses outside the tail.
    /// </summary>
    /// <param name="threshold">A signed loss.</param>
    /// <param name="tail">
    /// p: the tail's probability. From 0.1 on, the body's weights are 1 / p, so a share p³ that crosses adds the tail's own
    /// variance of p².
    /// </param>
    public double Excess(double threshold, double tail)
    {
        var median = losses[(int)((1 - tail) / 2 * losses.Length)];
        var reach = Enumerable.Range(0, unshifted.Count)
            .Where(row => Math.Min(unshifted.First[row], unshifted.Second[row]) < median)
            .Select(row => Math.Max(unshifted.First[row], unshifted.Second[row]) - median).OrderDescending()
            .ElementAtOrDefault((int)(Math.Max(LeastRate, Math.Pow(tail, 3)) * losses.Length));
        return threshold > median ? Math.Max(0, reach) / (threshold - median) : 0;
    }
}
