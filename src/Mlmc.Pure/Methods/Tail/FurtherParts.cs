using Mlmc.Proposals;

namespace Mlmc.Methods.Tail;

/// <summary>What the further targets add to the first one's plan.</summary>
/// <param name="Mixtures">One for each target that the rest of the proposal doesn't resolve.</param>
/// <param name="LeastPaths">The fewest paths at which the noise is small enough at all their thresholds.</param>
internal sealed record FurtherParts(ImmutableList<ImmutableArray<Component>> Mixtures, double LeastPaths)
{
    /// <summary>The scenarios of a part in the smallest plan. About half of them count beyond its threshold.</summary>
    public const int ScenariosEach = 256;

    /// <summary>
    /// In a large plan a part has this share of the first target's scenarios, and all the parts together have at most as many as
    /// that target. The benchmark's distribution of life sets it.
    /// </summary>
    private const double ShareEach = 1.0 / 16;

    public static FurtherParts None { get; } = new([], 0);

    private double LeastScenarios => ScenariosEach * Mixtures.Count;

    private double Share => Math.Min(1, ShareEach * Mixtures.Count);

    /// <summary>All the scenarios, given the first target's.</summary>
    public double AddedTo(double first) => first + Math.Ceiling(Math.Max(LeastScenarios, Share * first));

    /// <summary>The first target's scenarios, given all. It keeps at least half.</summary>
    public double LeftOf(double all) => Math.Ceiling(Math.Max(all / 2, Math.Min(all - LeastScenarios, all / (1 + Share))));

    /// <summary>The whole proposal, in which these parts have some share.</summary>
    public Proposal JoinedTo(Proposal first, double share) =>
        Mixtures.IsEmpty ? first : first.Joined(ProposalFit.Joined([.. Mixtures.Select(mixture => (mixture, 1.0))]), share);
}
