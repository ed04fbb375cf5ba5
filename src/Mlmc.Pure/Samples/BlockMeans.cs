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
    public double[][] Losses { get; } = outputs.Aggregate((sum, output) =>
        [.. sum.Zip(output, (block, other) => block.Zip(other, (left, right) => left + right).ToArray())]);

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

    /// <summary>Averages neighbouring blocks, which halves their number.</summary>
    public BlockMeans Paired() => new(Array.ConvertAll(outputs, Paired), firstShare, weights, scenarios);

    public HalfMeans Halves() => Losses.Length > 2 ? Paired().Halves() : new(Losses[0], Losses[^1], firstShare, weights);

    private static double[][] Paired(double[][] blocks) =>
        [.. blocks.Chunk(2).Select(pair => pair[0].Zip(pair[1], (one, other) => one + ((other - one) / 2)).ToArray())];
}
