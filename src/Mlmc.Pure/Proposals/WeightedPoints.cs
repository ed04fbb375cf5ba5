namespace Mlmc.Proposals;

/// <summary>Scenarios as normals, with their weights.</summary>
internal sealed record WeightedPoints(double[][] Points, double[] Weights)
{
    public int Dimension => Points[0].Length;

    /// <summary>(Σw)² / Σw².</summary>
    public double EffectiveSize => Math.Pow(Weights.Sum(), 2) / Weights.Sum(weight => weight * weight);

    /// <summary>The weighted mean of each factor, and of its square.</summary>
    public (double[] Means, double[] Squares) Moments()
    {
        var (means, squares, total) = (new double[Dimension], new double[Dimension], Weights.Sum());
        for (var at = 0; at < Points.Length; at++)
        {
            var (point, share) = (Points[at], Weights[at] / total);
            for (var factor = 0; factor < means.Length; factor++)
            {
                means[factor] += share * point[factor];
                squares[factor] += share * point[factor] * point[factor];
            }
        }

        return (means, squares);
    }

    /// <summary>The weighted mean and variance of a function of the points.</summary>
    public (double Mean, double Variance) MomentsOf(Func<double[], double> function)
    {
        var (values, total) = (Array.ConvertAll(Points, point => function(point)), Weights.Sum());
        var mean = values.Zip(Weights, (value, weight) => value * weight).Sum() / total;
        return (mean, values.Zip(Weights, (value, weight) => (value - mean) * (value - mean) * weight).Sum() / total);
    }
}
