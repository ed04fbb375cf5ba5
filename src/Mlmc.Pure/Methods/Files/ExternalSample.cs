using System.Runtime.CompilerServices;
using Mlmc.Samples;

namespace Mlmc.Methods.Files;

/// <summary>Scenarios that somebody else simulated, all with the same number of paths.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Paths">The paths of one scenario.</param>
/// <param name="Halves">The scenarios' halves.</param>
/// <param name="Keys">For each row, a hash of its scenario's name.</param>
internal sealed record ExternalSample(string Name, long Paths, HalfMeans Halves, ulong[] Keys)
{
    /// <summary>The scenarios' probabilities, which add up to 1, or null where they are equally likely.</summary>
    public double[]? Weights { get; init; }

    /// <summary>
    /// The losses, scenario by scenario, and each scenario's in the order of their ranks. It is null unless the scenarios
    /// evidently share their inner random numbers, which takes two values a scenario.
    /// </summary>
    public double[]? SharedPaths { get; init; }

    public int Count => Halves.Count;

    /// <summary>The sum of the weights, where a scenario without one counts 1.</summary>
    public double TotalWeight => Weights is null ? Count : 1;

    public bool HasHalves => Halves.FirstShare < 1;

    public bool HasUnequalWeights => Weights is [var first, ..] && Weights.AsSpan().ContainsAnyExcept(first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Probability(int row) => Weights?[row] ?? 1.0 / Count;
}
