using Mlmc.Planning;

namespace Mlmc.Methods.Payoffs;

/// <summary>What the search for rare payoffs found on a table, and what it spent.</summary>
/// <param name="Found">Every round draws from its mixture.</param>
/// <param name="InnerSamples">Its paths.</param>
/// <param name="Cost">Those, plus τ for each row.</param>
internal sealed record PayoffOutcome(PayoffFindings Found, long InnerSamples, double Cost);
