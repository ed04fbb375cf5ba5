using MathNet.Numerics.Distributions;
using Mlmc.Methods.Proxy;

namespace Mlmc.Bench;

internal enum NoiseLaw
{
    Normal,
    Skewed,

    /// <summary>A jump of 20 in 1% of paths, before scaling.</summary>
    Jumps,
}

/// <summary>
/// A test model for scenario tables. Its parts are functions of independent normals, which the method doesn't see.
/// </summary>
/// <param name="Drivers">How many normals make a row.</param>
/// <param name="Loss">A row's true loss.</param>
internal sealed record TableModel(int Drivers, Func<double[], double> Loss)
{
    /// <summary>A longer run of paths takes the normal limit.</summary>
    private const int LongestRun = 3000;

    /// <summary>That of one path.</summary>
    public Func<double[], double> Deviation { get; init; } = _ => 1;

    public NoiseLaw Noise { get; init; }

    public Func<double[], double[]> Columns { get; init; } = drivers => drivers;

    public Func<double[], double>? OwnProxy { get; init; }

    /// <summary>A new table, with each row's true loss and deviation.</summary>
    public (ScenarioTable Table, double[] Losses, double[] Deviations) Draw(
        int size, Random random, TableSampling sampling = TableSampling.Plain)
    {
        var (drivers, weights) = sampling.Draw(this, size, random);
        var rows = drivers.Select(Columns).ToArray();
        var table = ScenarioTable.Create(
            rows[0].Select((_, at) => $"x{at}"), rows, proxy: OwnProxy is null ? null : drivers.Select(OwnProxy));
        return (weights is null ? table : table.WithWeights(weights), [.. drivers.Select(Loss)], [.. drivers.Select(Deviation)]);
    }

    /// <summary>What a worker's block means would give.</summary>
    public RowResult Run(double loss, double deviation, long paths, Random random)
    {
        var blocks = new double[Math.Min(paths, Order.MostBlocks)];
        var each = paths / blocks.Length;
        for (var at = 0; at < blocks.Length; at++)
        {
            blocks[at] = loss + (deviation * (paths > LongestRun ? NoiseLaw.Normal : Noise) switch
            {
                NoiseLaw.Skewed => Gamma.Sample(random, each, each) - 1,
                NoiseLaw.Jumps => (Normal.Sample(random, -0.2, 0.5 / Math.Sqrt(each))
                    + (20.0 * Binomial.Sample(random, 0.01, (int)each) / each)) / Math.Sqrt(4.21),
                _ => Normal.Sample(random, 0, 1 / Math.Sqrt(each)),
            });
        }

        return RowResult.Of(blocks, paths);
    }
}
