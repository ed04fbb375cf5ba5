using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;

namespace Mlmc.Requests;

/// <summary>Names one family of random streams. Stage 0 is the main sample, and the pilot's rounds follow, up to 4095.</summary>
/// <param name="Seed">The run's seed. Every value is valid.</param>
/// <param name="Stage">From 0 to 4095.</param>
/// <param name="Level">From 1 to 63.</param>
internal readonly record struct StreamId(long Seed, int Stage, int Level);

/// <summary>Asks for the inner means of consecutive scenarios. The answer depends on nothing but the request.</summary>
/// <param name="Stream">Where the inner draws come from.</param>
/// <param name="FirstScenario">The number of the first scenario in its level, below 2^50.</param>
/// <param name="Scenarios">How many scenarios there are.</param>
/// <param name="Outer">Their standard normals: factor f of scenario i is at f × Scenarios + i.</param>
/// <param name="Blocks">How many means each scenario returns.</param>
/// <param name="Paths">Paths a scenario, over all its blocks. Block b ends at path ⌊(b + 1) × Paths / Blocks⌋.</param>
/// <param name="NetSize">0 for random paths. Else path p is Sobol point p mod NetSize, scrambled anew for each net.</param>
/// <param name="Threads">How many threads this one request may use. It never changes the answer.</param>
internal sealed record InnerRequest(
    StreamId Stream, long FirstScenario, int Scenarios, double[] Outer, int Blocks, long Paths, long NetSize, int Threads)
{
    /// <summary>
    /// Where each scenario was first drawn, if they are revisited. Their other outer randomness comes from there.
    /// </summary>
    public ScenarioId[]? Origins { get; init; }

    /// <summary>The seed with which revisited scenarios were first drawn.</summary>
    public long OriginSeed { get; init; }

    /// <inheritdoc cref="Samples.SampleRequest.Mixture"/>
    public PathMixture? Mixture { get; init; }

    /// <inheritdoc cref="Samples.SampleRequest.GivenNormals"/>
    public PointColumns? GivenNormals { get; init; }

    public bool IsSteered => Mixture is not null || GivenNormals is not null;

    /// <summary>The scenarios' names, if they are rows of a table.</summary>
    public string[]? Names { get; init; }
}
