using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>A mixture's density over the standard normal one.</summary>
internal sealed class MixtureDensity(ImmutableArray<Component> components)
{
    /// <summary>This cap keeps a ratio finite, and so keeps a weight above 0.</summary>
    private const double LargestLog = 600;

    private readonly double[] logScales =
    [
        .. components.Select(part =>
            Portable.Log(part.Share / part.Along) - ((part.Direction.Length - 1) * Portable.Log(part.Across))
            - part.Scales.Sum(Portable.Log)),
    ];

    /// <summary>For each component and point, the logarithm of share × its density / the standard normal density.</summary>
    public double[][] LogRatios(PointColumns points)
    {
        var squares = points.SquaredLengths();
        return [.. components.Select((part, index) => LogRatios(part, logScales[index], points, squares))];
    }

    /// <summary>The importance weight at each point: the standard normal density over the mixture's.</summary>
    public double[] Weights(PointColumns points)
    {
        var (logs, weights) = (LogRatios(points), new double[points.Count]);
        for (var at = 0; at < weights.Length; at++)
        {
            var ratio = 0.0;
            foreach (var ofPart in logs) ratio += Portable.Exp(Math.Clamp(ofPart[at], -LargestLog, LargestLog));
            weights[at] = 1 / ratio;
        }

        return weights;
    }

    public double Weight(double[] point) => Weights(new(point, 1))[0];

    private static double[] LogRatios(Component part, double logScale, PointColumns points, double[] squares)
    {
        var unscaled = part.Unscaled(points);
        var positions = unscaled.Dots(part.Direction.AsSpan());
        var lengths = part.Scales.IsEmpty ? squares : unscaled.SquaredLengths();
        var ratios = new double[points.Count];
        for (var at = 0; at < ratios.Length; at++)
        {
            var along = (positions[at] - part.Shift) / part.Along;
            var acrossSquares = (lengths[at] - (positions[at] * positions[at])) / (part.Across * part.Across);
            ratios[at] = logScale + ((squares[at] - (along * along) - acrossSquares) / 2);
        }

        return ratios;
    }
}
