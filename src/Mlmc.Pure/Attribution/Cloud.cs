namespace Mlmc.Attribution;

/// <summary>The factors of some scenarios, with their weighted means and their ranges.</summary>
internal sealed class Cloud
{
    private readonly double[][] points;
    private readonly (double Weight, double Mass)[] sizes;

    /// <param name="points">Each scenario's factors.</param>
    /// <param name="sizes">Each scenario's weight in a mean, which may be below 0, and its plain mass.</param>
    public Cloud(double[][] points, (double Weight, double Mass)[] sizes)
    {
        (this.points, this.sizes, Mass, Means) = (points, sizes, sizes.Sum(size => size.Weight), new double[points[0].Length]);
        double[] least = [.. points[0]], most = [.. points[0]];
        for (var row = 0; row < points.Length; row++)
        {
            for (var at = 0; at < Means.Length; at++)
            {
                Means[at] += sizes[row].Weight / Mass * points[row][at];
                (least[at], most[at]) = (Math.Min(least[at], points[row][at]), Math.Max(most[at], points[row][at]));
            }
        }

        // Weights below 0 could carry a mean past every value.
        for (var at = 0; at < Means.Length; at++) Means[at] = Math.Clamp(Means[at], least[at], most[at]);
    }

    public double Mass { get; }

    public double[] Means { get; }

    /// <summary>The middle 80% of a factor.</summary>
    public (double Low, double High) RangeOf(int factor)
    {
        FactorLaw law = new(Array.ConvertAll(points, point => point[factor]), Array.ConvertAll(sizes, size => size.Mass));
        return (law.Quantile(0.1), law.Quantile(0.9));
    }

    /// <summary>Whether a standard normal's mean is off 0 here, or its mean square above 1, by so many standard errors.</summary>
    public bool IsUnusual(int factor, double errors)
    {
        var (excess, ofMean, ofExcess) = (0.0, 0.0, 0.0);
        for (var row = 0; row < points.Length; row++)
        {
            var (share, value) = (sizes[row].Weight / Mass, points[row][factor]);
            var (pull, surplus) = (share * (value - Means[factor]), share * ((value * value) - 1));
            (excess, ofMean, ofExcess) = (excess + surplus, ofMean + (pull * pull), ofExcess + (surplus * surplus));
        }

        return Math.Abs(Means[factor]) > errors * Math.Sqrt(ofMean) || excess > errors * Math.Sqrt(ofExcess);
    }
}
