namespace Mlmc.Methods.Changes;

/// <summary>A statistic of a sample, with each scenario's influence on it. Scenarios 2i and 2i + 1 share a stratum.</summary>
internal sealed record Linearized(double Value, double[] Influences)
{
    public double StandardError => Math.Sqrt(SumOverGaps(square => square));

    /// <summary>About how many strata the standard error rests on. It is infinite where none shows a gap.</summary>
    public double Freedom => Math.Pow(StandardError, 2) is > 0 and var variance
        ? 1 / SumOverGaps(square => square / variance * (square / variance))
        : double.PositiveInfinity;

    /// <summary>The part of its size that three standard errors don't explain.</summary>
    public double Evident => Math.Sqrt(Math.Max(0, (Value * Value) - Math.Pow(3 * StandardError, 2)));

    public static Linearized Sum(params ReadOnlySpan<(double Factor, Linearized Part)> parts)
    {
        var (value, influences) = (0.0, new double[parts[0].Part.Influences.Length]);
        foreach (var (factor, part) in parts)
        {
            value += factor * part.Value;
            Numerics.Vectors.AddScaled(influences, factor, part.Influences);
        }

        return new(value, influences);
    }

    private double SumOverGaps(Func<double, double> ofSquare)
    {
        var sum = 0.0;
        for (var at = 0; at < Influences.Length; at += 2)
            sum += ofSquare((Influences[at] - Influences[at + 1]) * (Influences[at] - Influences[at + 1]));
        return sum;
    }
}
