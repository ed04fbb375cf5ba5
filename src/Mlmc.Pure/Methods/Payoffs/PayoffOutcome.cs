using Mlmc.Planning;

namespace Mlmc.Methods.Payoffs;

/// <summary>What the search for rare payoffs found on a table, and what it spent.</summary>
/// <param name="Found">The payoffs that were found. Every round draws from their mixture.</param>
/// <param name="InnerSamples">The paths that the search drew.</param>
/// <param name="Cost">Those paths, plus τ for each row.</param>
internal sealed record PayoffOutcome(PayoffFindings Found, long InnerSamples, double Cost);
