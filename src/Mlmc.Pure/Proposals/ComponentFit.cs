using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>Fits one component of a proposal to weighted scenarios.</summary>
internal static class ComponentFit
{
    /// <summary>Below 1/√2 along its shift, a component gives the far tail weights of infinite variance.</summary>
    private const double LeastScale = 0.75;

    /// <param name="sample">The scenarios. Their total weight becomes the component's share.</param>
    /// <param name="gradient">The <see cref="LossGradient"/>, toward which a noisy centre is pulled.</param>
    public static Component To(WeightedPoints sample, double[] gradient)
    {
        var ((means, squares), size) = (sample.Moments(), sample.EffectiveSize);
        double[] scales = [.. means.Zip(squares, (mean, square) => ScaleFor(mean, square, size, means.Length))];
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
    /// A normal law at a point that a user gave.
    /// Its deviation is the width in the factors where the point isn't 0, and 1 in the others.
    /// </summary>
    public static Component At(IReadOnlyList<double> centre, double share, double width = 1)
    {
        ImmutableArray<double> scales = width == 1 ? [] : [.. centre.Select(draw => draw == 0 ? 1 : width)];
        return Through([.. centre.Select(draw => draw / width)], share) with { Along = 1, Scales = scales };
    }

    /// <summary>
    /// A law around a single scenario. In many dimensions its position is mostly noise,
    /// so only its largest normals are kept whole.
    /// </summary>
    public static Component Around(double[] point, double share)
    {
        var large = Math.Min(LargestByChance(point.Length), point.Max(Math.Abs));
        var rest = Shrunk(Array.ConvertAll(point, value => Math.Abs(value) >= large ? 0 : value), size: 1);
        return Through([.. point.Zip(rest, (value, small) => Math.Abs(value) >= large ? value : small)], share);
    }

    /// <summary>The largest of d normals is about √(2 ln d).</summary>
    private static double LargestByChance(int factors) => Math.Sqrt(2 * Math.Log(factors + 1));

    /// <summary>
    /// A factor gets a scale if that gains more likelihood than the BIC charges for choosing it among all the factors. A scale
    /// below 1 keeps twice the variance that was seen, as the margin that keeps the weights' variance finite.
    /// </summary>
    private static double ScaleFor(double mean, double meanSquare, double size, int factors)
    {
        bool Pays(double variance) =>
            size * (variance - 1 - Math.Log(variance)) / 2 > (Math.Log(size) / 2) + Math.Log(factors) + 1;
        var variance = meanSquare - (mean * mean);
        return meanSquare is > 0 and < 0.5 && Pays(meanSquare) ? Math.Sqrt(2 * meanSquare)
            : variance > 1 && factors > 1 && Pays(variance) ? Math.Sqrt(variance)
            : 1;
    }

    /// <summary>
    /// Across the gradient, each factor's mean has a sampling variance of 1 / size, and a centre that is off by δ multiplies
    /// the variance of the weights by exp(δ²). So the means that chance can explain are shrunk toward the gradient.
    /// </summary>
    private static double[] Denoised(double[] means, double[] gradient, double size)
    {
        var (whole, limit) = (Vectors.Dot(means, gradient), LargestByChance(means.Length) / Math.Sqrt(size));
        bool IsClear(int factor) => Math.Abs(means[factor] - (whole * gradient[factor])) > limit;
        double[] rest = [.. gradient.Select((part, factor) => IsClear(factor) ? 0 : part)];
        var along = Vectors.Dot(means, rest) / (Vectors.Dot(rest, rest) + double.Epsilon);
        var across = Shrunk([.. means.Select((mean, factor) => IsClear(factor) ? 0 : mean - (along * rest[factor]))], size);
        return [.. means.Select((mean, factor) => IsClear(factor) ? mean : (along * rest[factor]) + across[factor])];
    }

    /// <summary>James–Stein shrinkage, for the means of a sample of some size.</summary>
    private static double[] Shrunk(double[] means, double size)
    {
        var noise = Math.Max(0, means.Length - 3) / size;
        var kept = noise > 0 ? Math.Max(0, 1 - (noise / Vectors.Dot(means, means))) : 1;
        return Vectors.Times(means, kept);
    }
}
