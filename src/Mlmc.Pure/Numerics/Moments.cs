namespace Mlmc.Numerics;

/// <summary>A sample's size, and the sums of the first four powers of its values.</summary>
internal readonly record struct Moments(double Count, double Sum, double Squares, double Cubes, double Fourths)
{
    public double Mean => Sum / Count;

    public double Variance => Math.Max(0, (Squares / Count) - (Mean * Mean));

    /// <summary>The kurtosis, which is NaN where nothing varies.</summary>
    public double Kurtosis =>
        ((Fourths / Count) - (4 * Mean * Cubes / Count) + (6 * Mean * Mean * Squares / Count) - (3 * Math.Pow(Mean, 4)))
        / Variance / Variance;

    public SampleMean SampleMean => SampleMean.Of(Sum, Squares, Count);

    public static Moments operator +(Moments left, Moments right) => new(
        left.Count + right.Count,
        left.Sum + right.Sum,
        left.Squares + right.Squares,
        left.Cubes + right.Cubes,
        left.Fourths + right.Fourths);

    public static Moments Of(params IEnumerable<double[]> samples)
    {
        var (count, sum, squares, cubes, fourths) = (0.0, 0.0, 0.0, 0.0, 0.0);
        foreach (var sample in samples)
        {
            count += sample.Length;
            foreach (var x in sample)
                (sum, squares, cubes, fourths) = (sum + x, squares + (x * x), cubes + (x * x * x), fourths + (x * x * x * x));
        }

        return new(count, sum, squares, cubes, fourths);
    }
}
