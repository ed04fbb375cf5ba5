using Mlmc.Numerics;
using Mlmc.Planning;

namespace Mlmc.Samples;

/// <summary>The answer to a <see cref="SampleRequest"/>. Nothing writes to the arrays once they are here.</summary>
/// <param name="outputs">For each of the model's outputs and each block of paths, every scenario's mean.</param>
/// <param name="firstShare">The first half's share of the paths.</param>
/// <param name="weights">The scenarios' importance weights, under a proposal.</param>
/// <param name="scenarios">The scenarios themselves, which a pilot's rounds under a proposal keep.</param>
internal sealed class BlockMeans(double[][][] outputs, double firstShare, double[]? weights = null, Scenario[]? scenarios = null)
{
    public double[][][] Outputs => outputs;

    /// <summary>For each block, every scenario's mean loss: the sum of its outputs.</summary>
    public double[][] Losses { get; } = outputs.Length == 1 ? outputs[0] : Combined(outputs, _ => 1);

    /// <summary>For each named factor, its value in every scenario. Only the main sample has them.</summary>
    public double[][] Factors { get; init; } = [];

    public double FirstShare => firstShare;

    public double[]? Weights => weights;

    public Scenario[]? Scenarios => scenarios;

    public int Count => Losses[0].Length;

    public static BlockMeans Concat(IReadOnlyList<BlockMeans> parts) => parts.Count == 1 ? parts[0] : new(
        [
            .. parts[0].Outputs.Select((blocks, output) =>
                blocks.Select((_, block) => HalfMeans.Joined(parts.Select(part => part.Outputs[output][block]))).ToArray()),
        ],
        parts[0].FirstShare,
        parts[0].Weights is null ? null : HalfMeans.Joined(parts.Select(part => part.Weights!)),
        parts[0].Scenarios is null ? null : [.. parts.SelectMany(part => part.Scenarios!)]);

    /// <summary>For each block, every scenario's weighted sum of its outputs.</summary>
    public static double[][] Combined(double[][][] outputs, Func<int, double> weightOf)
    {
        var sums = Array.ConvertAll(outputs[0], block => new double[block.Length]);
        foreach (var (output, blocks) in outputs.Index())
        {
            var weight = weightOf(output);
            foreach (var (sum, block) in sums.Zip(blocks))
            {
                for (var row = 0; row < sum.Length; row++) sum[row] += weight * block[row];
            }
        }

        return sums;
    }

    /// <summary>Averages neighbouring blocks, which halves their number.</summary>
    public BlockMeans Paired() => new(Array.ConvertAll(outputs, Paired), firstShare, weights, scenarios) { Factors = Factors };

    public BlockMeans InHalves() => Losses.Length > 2 ? Paired().InHalves() : this;

    public HalfMeans Halves() => Losses.Length > 2 ? InHalves().Halves() : new(Losses[0], Losses[^1], firstShare, weights);

    /// <summary>
    /// The variance of each scenario's mean, from its blocks. Differences from the first keep a constant exact.
    /// </summary>
    public double[] Noises() =>
    [
        .. Losses[0].Select((first, row) =>
            Moments.Of(Array.ConvertAll(Losses, block => block[row] - first)).SampleMean.Variance),
    ];

    /// <summary>
    /// The scenarios' outputs and factors, or null where there is one output and no factor. There must be at most two blocks.
    /// </summary>
    public ScenarioDetails? Details() => outputs.Length == 1 && Factors is []
        ? null
        : new(Array.ConvertAll(outputs, blocks => blocks[0]), Array.ConvertAll(outputs, blocks => blocks[^1]), Factors);

    private static double[][] Paired(double[][] blocks) =>
        [.. blocks.Chunk(2).Select(pair => pair[0].Zip(pair[1], (one, other) => one + ((other - one) / 2)).ToArray())];
}
