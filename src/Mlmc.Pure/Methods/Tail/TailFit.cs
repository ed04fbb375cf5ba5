using Mlmc.Estimation;
using Mlmc.Proposals;

namespace Mlmc.Methods.Tail;

/// <summary>Where the tail lies: the last round of the search, and the normal clusters that cover it.</summary>
/// <param name="Round">The latest round that the clusters were fitted to.</param>
/// <param name="Clusters">They cover the round's tail, and the outliers.</param>
/// <param name="Outliers">The normals of scenarios that proved to lie in the tail, far from the rest.</param>
/// <param name="LeastPaths">Paths with jumps need this many before their means look normal.</param>
/// <param name="UnshiftedScenarios">How many scenarios were drawn from the model's own law.</param>
internal sealed record TailFit(
    TailRound Round,
    ImmutableArray<Component> Clusters,
    ImmutableList<double[]> Outliers,
    double LeastPaths,
    long UnshiftedScenarios)
{
    public SobolGains Gains { get; init; } = SobolGains.None;

    public double Skew => TailShape.SkewOf(LeastPaths);

    /// <summary>Fits the clusters anew to a round, keeping the outliers covered.</summary>
    public TailFit RefittedTo(TailRound round) => this with
    {
        Round = round,
        Clusters = ProposalFit.Covering(ProposalFit.Clusters(round.Beyond), Outliers, round.Beyond, round.HeavyWeight),
    };

    /// <summary>
    /// An indicator varies only at the threshold, so its proposal is narrowed there. A kink needs the whole tail.
    /// </summary>
    public Proposal ProposalFor(Target target) =>
        new(ProposalFit.WithUnshifted(target.IsKink ? Clusters : ProposalFit.Sharpened(Clusters, Round.Near)))
        {
            TailCentre = [.. ProposalFit.Centre(Round.Beyond.Points, Round.Beyond.Weights)],
            UnshiftedScenarios = UnshiftedScenarios,
        };
}
