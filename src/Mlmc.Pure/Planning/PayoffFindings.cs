using Mlmc.Proposals;

namespace Mlmc.Planning;

/// <summary>What the search for rare payoffs found.</summary>
/// <param name="Mixture">What the paths are drawn from, if they aren't plain.</param>
/// <param name="Unseen">
/// The largest probability that a payoff far out in the draws could have and yet be missed, if there is a bound.
/// </param>
/// <param name="Unmeasured">About the mean of the payoffs that were seen but that the mixture lacks, if that matters.</param>
internal sealed record PayoffFindings(PathMixture? Mixture, double? Unseen, double Unmeasured)
{
    /// <summary>
    /// A quarter of a mixture's paths have its payoff, so this many paths estimate that payoff's mean to within a half. With two
    /// paths, over half of the worst scenarios of the benchmark's masslapse look harmless.
    /// </summary>
    public const int PathsToRank = 32;

    public static PayoffFindings None { get; } = new(null, null, 0);

    /// <summary>
    /// Whether the payoffs may decide which scenarios are the worst.
    /// This steers only the first rounds, so a stage doesn't store it.
    /// </summary>
    public bool RankScenarios { get; init; }
}
