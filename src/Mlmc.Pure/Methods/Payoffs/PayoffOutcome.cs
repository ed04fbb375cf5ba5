using Mlmc.Proposals;

namespace Mlmc.Methods.Payoffs;

/// <summary>What the search for rare payoffs found on a table, and what it spent.</summary>
/// <param name="Mixture">What every round draws its paths from, if they aren't plain.</param>
/// <param name="Unseen">See <see cref="Planning.Findings.UnseenFarPayoff"/>.</param>
/// <param name="InnerSamples">Its paths.</param>
/// <param name="Cost">Those, plus τ for each row.</param>
internal sealed record PayoffOutcome(PathMixture? Mixture, double? Unseen, long InnerSamples, double Cost);
