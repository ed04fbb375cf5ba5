namespace Mlmc.Numerics;

/// <summary>A sample mean and the variance of that mean. One scenario gives no variance, which is then NaN.</summary>
internal readonly record struct SampleMean(double Value, double Variance)
{
    public double Error => Math.Sqrt(Variance);

    /// <summary>
    /// The mean from a sum and a sum of squares. A spread that is only the rounding of the squares counts as none.
    /// </summary>
    public static SampleMean Of(double sum, double squares, double count)
    {
        var spread = squares - (sum / count * sum);
        return new(sum / count, count > 1 ? (spread > 1e-13 * squares ? spread : 0) / (count - 1) / count : double.NaN);
    }
}
