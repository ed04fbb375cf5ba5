using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>Fits one component of a proposal to weighted scenarios.</summary>
internal static class ComponentFit
{
    /// <summary>Below 1/√2 along its shift, a component gives the far tail weights of infinite variance.</summary>
    private const double LeastScale = 0.75;

    /// <param name="sample">Its total weight becomes the share.</param>
    /// <param name="gradient">The <see cref="LossGradient"/>, toward which a noisy centre is pulled.</param>
    public static Component To(WeightedPoints sample, double[] gradient)
    {
        var ((means, squares), size) = (sample.Moments(), sample.EffectiveSize);
        var scales = Array.ConvertAll(squares, square => ScaleFor(square, size, means.Length));
        double[] centre = [.. Denoised(means, gradient, size).Zip(scales, (mean, scale) => mean / scale)];
        var line = Through(centre, sample.Weights.Sum()) with { Scales = scales.All(scale => scale == 1) ? [] : [.. scales] };

        var (position, along) = sample.MomentsAlong(line);
        var across = squares.Zip(scales, (square, scale) => square / scale / scale).Sum() - along - (position * position);
        return line with
        {
            Along = Math.Max(Math.Sqrt(along), LeastScale),
            Across = Math.Sqrt(Math.Max(across / Math.Max(1, centre.Length - 1), 1)),
        };
    }

    /// <summary>A component around one point, from which a region can be found.</summary>
    public static Component Through(double[] centre, double share)
    {
        var shift = Math.Sqrt(Vectors.Dot(centre, centre));
        return shift > 0
            ? new(share, [.. centre.Select(value => value / shift)], shift, LeastScale)
            : Proposal.Unshifted(centre.Length).Components[0] with { Share = share };
    }

    /// <summary>
    /// A factor is shrunk if that gains more likelihood than the BIC charges for choosing it among all the factors. Its
    /// variance is then twice what was seen, as the margin that keeps the weights' variance finite.
    /// </summary>
    private static double ScaleFor(double meanSquare, double size, int factors) =>
        meanSquare is > 0 and < 0.5
            && size * (meanSquare - 1 - Math.Log(meanSquare)) / 2 > (Math.Log(size) / 2) + Math.Log(factors) + 1
            ? Math.Sqrt(2 * meanSquare)
            : 1;

    /// <summary>
    /// Across the gradient, each factor's mean has a sampling variance of 1 / size, and a centre that is off by δ multiplies
    /// the variance of the weights by exp(δ²). So that part is shrunk by the rule of James and Stein.
    /// </summary>
    private static double[] Denoised(double[] means, double[] gradient, double size)
    {
        var along = Vectors.Dot(means, gradient);
        double[] across = [.. means.Zip(gradient, (mean, part) => mean - (along * part))];
        var noise = Math.Max(0, means.Length - 3) / size;
        var kept = noise > 0 ? Math.Max(0, 1 - (noise / Vectors.Dot(across, across))) : 1;
        return [.. across.Zip(gradient, (rest, part) => (along * part) + (kept * rest))];
    }
}
