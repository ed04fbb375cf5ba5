using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>Scenarios as normals, with their weights.</summary>
internal sealed record WeightedPoints(double[][] Points, double[] Weights)
{
    // Copies with other weights share these columns.
    private readonly Lazy<PointColumns> columns = new(() => PointColumns.Of(Points));

    public double[][] Points { get; } = Points;

    public PointColumns Columns => columns.Value;

    public int Dimension => Points[0].Length;

    /// <summary>The effective sample size, (Σw)² / Σw².</summary>
    public double EffectiveSize => Math.Pow(Weights.Sum(), 2) / Weights.Sum(weight => weight * weight);

    /// <summary>The weighted mean of each factor, and of its square.</summary>
    public (double[] Means, double[] Squares) Moments()
    {
        var (means, squares, total) = (new double[Dimension], new double[Dimension], Weights.Sum());
        for (var at = 0; at < Points.Length; at++)
        {
            Vectors.AddScaled(means, Weights[at] / total, Points[at]);
            Vectors.AddScaledSquares(squares, Weights[at] / total, Points[at]);
        }

        return (means, squares);
    }

    /// <summary>The weighted mean and variance of the points' positions along a component.</summary>
    public (double Mean, double Variance) MomentsAlong(Component line)
    {
        var (values, total) = (line.Positions(Columns), Weights.Sum());
        var mean = values.Zip(Weights, (value, weight) => value * weight).Sum() / total;
        return (mean, values.Zip(Weights, (value, weight) => (value - mean) * (value - mean) * weight).Sum() / total);
    }
}
