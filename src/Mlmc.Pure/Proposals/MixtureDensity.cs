using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>A mixture's density over the standard normal one.</summary>
internal sealed class MixtureDensity(ImmutableArray<Component> components)
{
    /// <summary>Keeps a ratio finite, and so a weight above 0.</summary>
    private const double LargestLog = 600;

    private readonly double[] logScales =
    [
        .. components.Select(part =>
            Portable.Log(part.Share / part.Along) - ((part.Direction.Length - 1) * Portable.Log(part.Across))
            - part.Scales.Sum(Portable.Log)),
    ];

    /// <summary>For each component, the logarithm of share × its density / the standard normal density.</summary>
    public void LogRatios(ReadOnlySpan<double> point, Span<double> ratios)
    {
        var squares = 0.0;
        foreach (var value in point) squares += value * value;
        for (var index = 0; index < ratios.Length; index++)
        {
            var part = components[index];
            var (position, length) = (part.Position(point), part.Scales.IsEmpty ? squares : part.SquaredLength(point));
            var along = (position - part.Shift) / part.Along;
            var acrossSquares = (length - (position * position)) / (part.Across * part.Across);
            ratios[index] = logScales[index] + ((squares - (along * along) - acrossSquares) / 2);
        }
    }

    /// <summary>w = φ / mixture.</summary>
    public double Weight(ReadOnlySpan<double> point)
    {
        Span<double> logs = stackalloc double[components.Length];
        LogRatios(point, logs);
        var ratio = 0.0;
        foreach (var log in logs) ratio += Portable.Exp(Math.Clamp(log, -LargestLog, LargestLog));
        return 1 / ratio;
    }
}
