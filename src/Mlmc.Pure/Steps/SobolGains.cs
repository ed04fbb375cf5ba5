using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>For each number of paths, the variance of a random inner mean over that of a Sobol one.</summary>
internal sealed record SobolGains(ImmutableSortedDictionary<long, double> ByPaths)
{
    /// <summary>Sobol must at least halve the variance to be worth its time.</summary>
    private const double LeastGain = 2;

    public static SobolGains None { get; } = new(ImmutableSortedDictionary<long, double>.Empty);

    /// <summary>The gain at some number of paths. Beyond the most that were probed, no further gain is assumed.</summary>
    public double At(long paths) => ByPaths.IsEmpty ? 1 : ByPaths[Math.Min(paths, ByPaths.Keys.Last())];

    /// <summary>Whether some paths should be Sobol points. If none were probed, they are wherever there is noise.</summary>
    public bool Favour(EstimationProblem problem, long paths, bool hasNoise) =>
        problem.Options.Inner == InnerSampling.Sobol || At(paths) >= LeastGain || (this == None && hasNoise && problem.UsesSobol);

    /// <summary>The deviation of a plan's means, over that of a pilot's round.</summary>
    public double NoiseRatio(long paths, bool sobol, long roundPaths) =>
        Math.Sqrt(roundPaths * At(roundPaths) / (paths * (sobol ? At(paths) : 1)));

    /// <summary>
    /// The random paths that would give as precise a mean as some paths in <see cref="SampleRequest.RowBlocks"/> nets. The probed
    /// scenarios may have had no noise at all where others have a jump, so the gain is held to about what a jump allows.
    /// </summary>
    public double Worth(long paths) =>
        paths * (paths > SampleRequest.RowBlocks ? Math.Min(paths, At(2 * paths / SampleRequest.RowBlocks)) : 1);

    /// <summary>
    /// Measures the gains from single paths in two independent nets. Each run of 2^k points of a net is a net itself.
    /// </summary>
    public static SobolGains Of(BlockMeans singlePaths)
    {
        static double Gap(BlockMeans means) => Enumerable.Range(0, means.Losses.Length / 2).Average(block =>
            means.Losses[block]
                .Zip(means.Losses[block + (means.Losses.Length / 2)], (one, other) => (one - other) * (one - other))
                .Average());
        var (gains, single, means) = (ImmutableSortedDictionary.CreateBuilder<long, double>(), Gap(singlePaths), singlePaths);
        for (long net = 1; means.Losses.Length >= 2; net *= 2, means = means.Paired())
        {
            gains[2 * net] = Math.Clamp(single / ((net * Gap(means)) + 1e-300), 1, 1e12);
        }

        return new(gains.ToImmutable());
    }
}
