using Mlmc.Proposals;

namespace Mlmc.Planning;

/// <summary>What the search for rare payoffs found.</summary>
/// <param name="Mixture">What the paths are drawn from, if they aren't plain.</param>
/// <param name="Unseen">How rare a payoff far out in the draws could be and yet have been missed, if there is a bound.</param>
/// <param name="Unmeasured">About the mean of the payoffs that were seen but that the mixture lacks, if that matters.</param>
internal sealed record PayoffFindings(PathMixture? Mixture, double? Unseen, double Unmeasured)
{
    /// <summary>
    /// A quarter of a mixture's paths have its payoff, so this many know its mean to a half. With two, over half of the worst
    /// scenarios of the benchmark's masslapse look harmless.
    /// </summary>
    public const int PathsToRank = 32;

    public static PayoffFindings None { get; } = new(null, null, 0);

    /// <summary>
    /// Whether the payoffs may decide which scenarios are the worst. It steers the first rounds, and isn't stored.
    /// </summary>
    public bool RankScenarios { get; init; }
}
