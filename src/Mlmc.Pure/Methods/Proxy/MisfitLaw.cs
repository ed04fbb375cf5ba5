using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Mlmc.Estimation;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// The law of a row's loss less its proxy: a mixture of centred normal laws. The wide ones let the method notice a region that
/// the proxy can't learn.
/// </summary>
/// <param name="Variances">t²: the variance of each part.</param>
/// <param name="Weights">The parts' weights, which add up to 1.</param>
internal sealed record MisfitLaw(double[] Variances, double[] Weights)
{
    public const int MostParts = 12;

    /// <summary>In scales of the tail: the narrowest part, and the widest that the prior doesn't discount.</summary>
    private const double Finest = 0.05, Usual = 0.8;

    /// <summary>
    /// Fits the weights to some rows' residuals.
    /// The parts' deviations triple, from the finest until they reach the largest residual.
    /// </summary>
    /// <param name="rows">For each row that is fitted, its mean less its proxy, and 1 over that mean's variance.</param>
    /// <param name="largest">The largest residual of any row.</param>
    /// <param name="scale">h: the tail's scale.</param>
    /// <param name="caution">The weight of the prior. At 1 it is worth about three rows.</param>
    public static MisfitLaw Fit((double Residual, double Precision)[] rows, double largest, double scale, double caution = 1)
    {
        var parts = (int)Math.Clamp(Math.Log((largest / Finest / scale) + 1, 3) + 1, MostParts / 2, MostParts);
        double[] sizes = [.. Enumerable.Range(0, parts).Select(part => Finest * Math.Pow(3, part))];
        var even =
            new MisfitLaw(Array.ConvertAll(sizes, size => Math.Pow(size * scale, 2)), Array.ConvertAll(sizes, _ => 1.0));
        var likelihoods = Array.ConvertAll(rows, row =>
        {
            var posterior = new NormalPart[parts];
            even.Posterior(0, row.Residual, row.Precision, posterior);
            return Array.ConvertAll(posterior, part => part.Weight);
        });

        var prior = Vector<double>.Build.Dense(parts, part => caution * Math.Min(1, Math.Pow(Usual / sizes[part], 4)));
        return even with { Weights = [.. MostLikely(likelihoods, prior)] };
    }

    /// <summary>
    /// The upper end of a 95% interval for the misfit's variance. A row's squared residual, less the variance of its mean, has
    /// that expectation under any law of the noise. So rows that are too noisy to show the misfit's shape still show its size.
    /// </summary>
    public static double LargestVariance(double[] proxy, RowTally tally)
    {
        double Unexplained(int row) => Math.Pow(tally.Means[row] - proxy[row], 2) - (tally.Variance(row) / tally.Paths[row]);
        var (mean, deviation) = Array.ConvertAll(tally.SeenRows, Unexplained).MeanStandardDeviation();
        return Math.Max(0, mean) + (Interval.Z * deviation / Math.Sqrt(tally.SeenRows.Length));
    }

    /// <summary>The misfit's variance, with each part's variance capped at the square of a scale.</summary>
    public double TypicalVariance(double scale) =>
        Weights.Zip(Variances, (weight, variance) => weight * Math.Min(variance, scale * scale)).Sum();

    /// <summary>Bayes' rule: the law of a row's loss, given its mean.</summary>
    public void Posterior(double proxy, double residual, double precision, Span<NormalPart> parts)
    {
        // The widest part fits any residual best, so likelihoods are taken relative to its exponent.
        var (misses, total) = (residual * residual * precision, 0.0);
        var least = misses / (1 + (Variances[^1] * precision));
        for (var at = 0; at < parts.Length; at++)
        {
            var shrink = 1 / (1 + (Variances[at] * precision));
            var weight = Weights[at] * Math.Sqrt(shrink) * Math.Exp((least - (misses * shrink)) / 2);
            parts[at] = new(weight, proxy + ((1 - shrink) * residual), Variances[at] * shrink);
            total += weight;
        }

        foreach (ref var part in parts) part = part with { Weight = part.Weight / total };
    }

    /// <summary>Maximizes Σ ln(w · likelihood) + prior · ln w, by damped Newton steps in the weights' relative changes.</summary>
    private static Vector<double> MostLikely(double[][] likelihoods, Vector<double> prior)
    {
        var (weights, total, parts) = (prior / prior.Sum(), likelihoods.Length + prior.Sum(), prior.Count);
        var step = Vector<double>.Build.Dense(parts, 1);
        for (var round = 0; round < 40 && step.AbsoluteMaximum() >= 0.02; round++)
        {
            var (sums, products, shares, now) =
                (new double[parts], new double[parts, parts], new double[parts], weights.ToArray());
            foreach (var row in likelihoods)
            {
                var whole = 0.0;
                for (var one = 0; one < parts; one++) whole += shares[one] = row[one] * now[one];
                for (var one = 0; one < parts; one++) sums[one] += shares[one] /= whole;
                for (var one = 0; one < parts; one++)
                {
                    for (var other = 0; other < parts; other++) products[one, other] += shares[one] * shares[other];
                }
            }

            var surplus = (total * weights) - Vector<double>.Build.Dense(sums);
            var curvature = Matrix<double>.Build.DenseOfArray(products)
                + Matrix<double>.Build.DenseOfDiagonalVector(prior.PointwiseMaximum(surplus));
            step = curvature.Solve(prior - surplus);
            weights = weights.PointwiseMultiply(1 + (step / Math.Max(1, -step.Minimum() / 0.8)));
        }

        return weights / weights.Sum();
    }
}

/// <summary>One normal law of a mixture.</summary>
internal readonly record struct NormalPart(double Weight, double Mean, double Variance);
