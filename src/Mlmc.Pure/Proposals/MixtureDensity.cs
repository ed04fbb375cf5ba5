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
            Portable.Log(part.Share / part.Along) - ((part.Direction.Length - 1) * Portable.Log(part.Across))),
    ];

    /// <summary>share × one component's density / the standard normal density, in logarithm.</summary>
    public double LogRatio(int index, ReadOnlySpan<double> point)
    {
        var (part, squares) = (components[index], 0.0);
        foreach (var value in point) squares += value * value;
        var position = part.Position(point);
        var along = (position - part.Shift) / part.Along;
        var acrossSquares = (squares - (position * position)) / (part.Across * part.Across);
        return logScales[index] + ((squares - (along * along) - acrossSquares) / 2);
    }

    /// <summary>w = φ / mixture.</summary>
    public double Weight(ReadOnlySpan<double> point)
    {
        var ratio = 0.0;
        for (var index = 0; index < components.Length; index++)
            ratio += Portable.Exp(Math.Clamp(LogRatio(index, point), -LargestLog, LargestLog));
        return 1 / ratio;
    }
}
