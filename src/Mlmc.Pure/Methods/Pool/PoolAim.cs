using Mlmc.Proposals;

namespace Mlmc.Methods.Pool;

/// <summary>Where a pool's next rows should lie.</summary>
/// <param name="Clusters">The clusters of each threshold. The first target's come first.</param>
/// <param name="Regions">The regions of the first target's tail.</param>
internal sealed record PoolAim(ImmutableList<ImmutableArray<Component>> Clusters, TailRegions Regions)
{
    /// <summary>The model's own law has this share, which caps the weights at 4 and keeps the body in the regression.</summary>
    private const double OwnShare = 0.25;

    /// <summary>Each further threshold gets this many rows for each of the first target's.</summary>
    private const double FurtherShare = 0.25;

    /// <summary>See <see cref="Proposal.TailCentre"/>.</summary>
    public ImmutableArray<double> TailCentre { get; init; } = [];

    /// <param name="unshifted">How many scenarios the search has drawn from the model's own law.</param>
    public Proposal ToProposal(long unshifted)
    {
        var further = Clusters.Skip(1).SelectMany(parts => parts, (_, one) => one with { Share = FurtherShare * one.Share });
        return new(ProposalFit.WithUnshifted(ProposalFit.Normalized([.. Regions.Beside(Clusters[0]), .. further]), OwnShare))
        {
            TailCentre = TailCentre,
            UnshiftedScenarios = unshifted,
        };
    }
}
