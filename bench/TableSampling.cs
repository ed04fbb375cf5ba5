using MathNet.Numerics.Distributions;

namespace Mlmc.Bench;

/// <summary>How a vendor drew a table's rows.</summary>
internal enum TableSampling
{
    Plain,

    /// <summary>Three quarters are shifted into the tail, so no weight passes 4.</summary>
    Mixed,

    /// <summary>All are shifted halfway there, so a few rows of the body are very heavy.</summary>
    Shifted,

    /// <summary>Lognormal weights that have nothing to do with the loss, as after scenario reduction.</summary>
    Reduced,
}

/// <summary>Draws a table's normals, with their weights.</summary>
internal static class TableSamplings
{
    public static (double[][] Drivers, double[]? Weights) Draw(this TableSampling way, TableModel model, int size, Random random)
    {
        double[][] drivers =
            [.. Enumerable.Range(0, size).Select(_ => Normal.Samples(random, 0, 1).Take(model.Drivers).ToArray())];
        if (way == TableSampling.Plain) return (drivers, null);
        if (way == TableSampling.Reduced) return (drivers, [.. LogNormal.Samples(random, 0, 1).Take(size)]);

        var worst = drivers.OrderByDescending(model.Loss).Take(size / 100).ToArray();
        var (share, length) = way == TableSampling.Mixed ? (0.75, 1.0) : (1.0, 0.5);
        double[] shift = [.. Enumerable.Range(0, model.Drivers).Select(at => length * worst.Average(row => row[at]))];
        double[] Moved(double[] row) => random.NextDouble() < share ? [.. row.Zip(shift, (x, by) => x + by)] : row;
        double WeightOf(double[] row) =>
            1 / (1 - share + (share * Math.Exp(row.Zip(shift, (x, by) => by * (x - (by / 2))).Sum())));
        drivers = Array.ConvertAll(drivers, Moved);
        return (drivers, Array.ConvertAll(drivers, WeightOf));
    }
}
