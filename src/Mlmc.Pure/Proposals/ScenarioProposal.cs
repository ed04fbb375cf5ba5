using Mlmc.Proposals;

namespace Mlmc;

/// <summary>
/// The law that importance sampling draws scenarios from: a mixture of normal laws on the model's outer draws. Its last part is
/// the model's own law, which keeps the weights bounded.
/// </summary>
public sealed record ScenarioProposal
{
    internal ScenarioProposal(Proposal mixture) => Mixture = mixture;

    /// <summary>The normal laws, whose shares add up to 1.</summary>
    public ImmutableArray<ProposalPart> Parts => [.. Mixture.Components.Select(part => new ProposalPart(part))];

    internal Proposal Mixture { get; }

    /// <summary>
    /// An equal mixture of normal laws with unit variances, one around each of some points.
    /// The model's own law keeps a tenth of the scenarios.
    /// </summary>
    /// <param name="centres">The points. Each has one number for each of the model's outer draws.</param>
    /// <exception cref="InvalidInputException">There are no points, their lengths differ, or a number isn't finite.</exception>
    public static ScenarioProposal Around(params IReadOnlyList<IReadOnlyList<double>> centres)
    {
        var points = Checks.Listed(centres);
        if (points is not [[_, ..] first, ..])
            throw new InvalidInputException(new Fault("centres", "", "is empty: give a point"));
        Checks.Demand([.. Checks.OfPoints("centre", points, first.Count)]);
        return new(
            new Proposal(ProposalFit.WithUnshifted([.. points.Select(point => ComponentFit.At(point, 1.0 / points.Length))])));
    }

    /// <summary>The importance weight of a scenario: the density of the model's own law over the proposal's.</summary>
    /// <param name="draws">The scenario's standard normals.</param>
    /// <exception cref="InvalidInputException">The number of draws is wrong, or one isn't finite.</exception>
    public double WeightOf(IReadOnlyList<double> draws)
    {
        ArgumentNullException.ThrowIfNull(draws);
        Checks.Demand([.. Checks.OfPoints("draws", [draws], Mixture.Dimension)]);
        return new MixtureDensity(Mixture.Components).Weight([.. draws]);
    }

    /// <summary>The proposal's parts, one on each line.</summary>
    public override string ToString() => string.Join('\n', Parts);
}

/// <summary>One normal law of a <see cref="ScenarioProposal"/>.</summary>
public sealed record ProposalPart
{
    private readonly Component part;

    internal ProposalPart(Component part) => this.part = part;

    /// <summary>The share of the scenarios that are drawn from this part.</summary>
    public double Share => part.Share;

    /// <summary>The mean of each outer draw under this part.</summary>
    public ImmutableArray<double> Centre => [.. part.Direction.Select((lean, draw) => part.Shift * lean * part.ScaleOf(draw))];

    /// <summary>The covariance of two outer draws under this part. The draws are counted from 0.</summary>
    public double Covariance(int one, int other)
    {
        var along = part.Direction[one] * part.Direction[other];
        var across = (one == other ? 1 : 0) - along;
        var scales = part.ScaleOf(one) * part.ScaleOf(other);
        return scales * ((along * part.Along * part.Along) + (across * part.Across * part.Across));
    }

    /// <summary>A line for people: the part's share and its centre.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"{100 * Share:G3}% around ({string.Join(", ", Centre.Select(mean => FormattableString.Invariant($"{mean + 0:G3}")))})");
}
