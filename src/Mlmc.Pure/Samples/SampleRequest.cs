using Mlmc.Proposals;

namespace Mlmc.Samples;

/// <summary>What the core asks the shell to draw. With the model and the seed, it fixes every number in the answer.</summary>
/// <param name="Scenarios">How many.</param>
/// <param name="Paths">The paths of each.</param>
/// <param name="Blocks">How many means each scenario's paths are split into.</param>
internal sealed record SampleRequest(int Scenarios, long Paths, int Blocks)
{
    /// <summary>0 for the main sample. Each round of the pilot has its own.</summary>
    public int Stage { get; init; }

    /// <summary>Counted from 0.</summary>
    public int Level { get; init; }

    /// <summary>The number of the first scenario in its level.</summary>
    public long First { get; init; }

    /// <summary>The paths that share one scrambling of Sobol points, or 0 for random paths.</summary>
    public long NetSize { get; init; }

    /// <summary>Where to draw the scenarios, if not from their own law.</summary>
    public Proposal? Proposal { get; init; }

    /// <summary>The scenarios themselves, when the pilot goes back to some.</summary>
    public ImmutableArray<double[]>? Points { get; init; }

    public long InnerSamples => Scenarios * Paths;

    /// <summary>The first half's share of the paths.</summary>
    public double FirstShare => Blocks == 1 ? 1 : (double)(Paths / 2) / Paths;

    /// <summary>
    /// Some scenarios of a plan's level. The top level always has halves, which check the bias. Under Sobol, each level
    /// averages independent nets of one size, so that the bias still falls as 1 / paths.
    /// </summary>
    public static SampleRequest Of(Plan plan, int level, long first, int scenarios) =>
        new(scenarios, plan.Levels[level].Inner, level > 0 || plan is { R: 1, K: > 1 } ? 2 : 1)
        {
            Level = level,
            First = first,
            Proposal = plan.Proposal,
            NetSize = plan.Inner != InnerSampling.Sobol ? 0 : plan.Method == Method.Tail ? plan.K / 2 : plan.K,
        };

    public IEnumerable<SampleRequest> Split(int size) =>
        from part in Enumerable.Range(0, (Scenarios + size - 1) / size)
        let count = Math.Min(size, Scenarios - (part * size))
        select this with { First = First + (part * size), Scenarios = count, Points = Points?.Slice(part * size, count) };
}

/// <summary>The answer to a batch. Nothing writes to the arrays once they are here.</summary>
/// <param name="Means">For each block, each scenario's mean loss.</param>
/// <param name="FirstShare">The first half's share of the paths.</param>
/// <param name="Weights">The scenarios' weights, under a proposal.</param>
/// <param name="Points">The scenarios' normals, in the pilot's rounds under a proposal.</param>
internal sealed record BlockMeans(double[][] Means, double FirstShare, double[]? Weights = null, double[][]? Points = null)
{
    public int Count => Means[0].Length;

    public static BlockMeans Concat(IReadOnlyList<BlockMeans> parts) => parts.Count == 1 ? parts[0] : new(
        [.. parts[0].Means.Select((_, block) => HalfMeans.Joined(parts.Select(part => part.Means[block])))],
        parts[0].FirstShare,
        parts[0].Weights is null ? null : HalfMeans.Joined(parts.Select(part => part.Weights!)),
        parts[0].Points is null ? null : [.. parts.SelectMany(part => part.Points!)]);

    /// <summary>Averages neighbouring blocks, which halves their number.</summary>
    public BlockMeans Paired() => this with
    {
        Means = [.. Means.Chunk(2).Select(pair => pair[0].Zip(pair[1], (one, other) => one + ((other - one) / 2)).ToArray())],
    };

    public HalfMeans Halves() => Means.Length > 2 ? Paired().Halves() : new(Means[0], Means[^1], FirstShare, Weights);
}
