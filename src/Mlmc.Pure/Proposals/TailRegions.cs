namespace Mlmc.Proposals;

/// <summary>
/// The regions in which scenarios that were drawn with a wider deviation have hit the tail. One round is drawn in all these
/// clusters. Those that the round confirms stay in every later proposal, so that no fit can lose a region.
/// </summary>
internal sealed record TailRegions(ImmutableArray<Component> Clusters)
{
    /// <summary>
    /// The least share of the shifted scenarios that the regions keep. Where they are useless, this costs a ninth more.
    /// </summary>
    public const double LeastShare = 0.1;

    /// <summary>A region with less of the tail's mass is dropped. The unshifted scenarios still reach it.</summary>
    private const double LeastMass = 1e-4;

    /// <summary>The benchmark's oprisk has a region for each of about 30 events.</summary>
    private const int MostClusters = 48;

    /// <summary>A hit belongs to the region around another if it lies this far along the way there.</summary>
    private const double Nearness = 0.7;

    /// <summary>
    /// The deviations that are tried around a user's region. With steps of three, any width down to the last is within a factor
    /// of √3 of one of them.
    /// </summary>
    private static readonly ImmutableArray<double> GivenWidths = [1, 1 / 3.0, 1 / 9.0];

    public static TailRegions None { get; } = new([]);

    /// <summary>No regions, as the model failed on the scenarios that would have shown them.</summary>
    public static TailRegions Failed { get; } = new([]) { HasFailed = true };

    public bool HasFailed { get; private init; }

    public bool IsEmpty => Clusters.IsEmpty;

    private bool IsSettled { get; init; }

    /// <summary>How many of the first clusters the user gave. They are never dropped.</summary>
    public int Given { get; private init; }

    /// <summary>
    /// Finds the regions of some hits. They are clustered with the widening taken out, where their normals have unit variances.
    /// </summary>
    /// <param name="hits">
    /// The normals of the scenarios that reached the tail. The furthest out come first, as the cause of those is clearest.
    /// </param>
    /// <param name="widening">The deviation that they were drawn with.</param>
    /// <param name="gradient">The <see cref="LossGradient"/>.</param>
    public static TailRegions Of(double[][] hits, double widening, double[] gradient)
    {
        if (hits is []) return None;
        WeightedPoints narrowed = new(
            Array.ConvertAll(hits, point => Array.ConvertAll(point, value => value / widening)),
            Array.ConvertAll(hits, _ => 1.0));
        var fitted = ProposalFit.Clusters(narrowed, gradient);
        var clusters = ProposalFit.Normalized([.. fitted, .. AroundStrays(narrowed, fitted)]);
        return new([.. clusters.Select(one => one.MovedOut(widening))]);
    }

    /// <summary>
    /// Adds the user's own regions, which together get as large a share as the others. Nothing says how wide they are, so each
    /// gets several widths.
    /// </summary>
    public TailRegions WithGiven(IReadOnlyList<IReadOnlyList<double>> centres)
    {
        ImmutableArray<Component> given =
        [
            .. from centre in centres
               from width in GivenWidths
               select ComponentFit.At(centre, 1.0 / centres.Count / GivenWidths.Length, width),
        ];
        return given.IsEmpty
            ? this
            : this with { Clusters = ProposalFit.Normalized([.. given, .. Clusters]), Given = given.Length };
    }

    /// <summary>Adds regions that are confirmed already. Together they get as large a share as the others.</summary>
    public TailRegions With(ImmutableArray<Component> further) =>
        this with { Clusters = ProposalFit.Normalized([.. Clusters, .. further]), IsSettled = true };

    /// <summary>A mixture of some fitted clusters and these regions, which together get the given share.</summary>
    public ImmutableArray<Component> Beside(ImmutableArray<Component> fitted, double share = LeastShare) => IsEmpty ? fitted :
    [
        .. fitted.Select(one => one with { Share = one.Share * (1 - share) }),
        .. Clusters.Select(one => one with { Share = one.Share * share }),
    ];

    /// <summary>
    /// Drops the regions that hold none of the first fitted round's tail. They were noise, or too far out. Later rounds draw too
    /// few scenarios in each region to judge it.
    /// </summary>
    /// <param name="tail">That round's tail, or null if it fell short of the target, which keeps all the regions.</param>
    public TailRegions Holding(WeightedPoints? tail)
    {
        if (IsEmpty || IsSettled || tail is null) return this with { IsSettled = true };
        double[] masses = [.. ProposalFit.Memberships(Clusters, tail).Select(members => members.Weights.Sum())];
        var kept = Clusters.Where((_, at) => at < Given || masses[at] >= LeastMass);
        return new(ProposalFit.Normalized([.. kept])) { IsSettled = true, Given = Given };
    }

    /// <summary>The regions' share, beside some fitted clusters, at which a tail's weights have the least mean square.</summary>
    public double BestShare(ImmutableArray<Component> fitted, WeightedPoints tail)
    {
        if (IsEmpty) return 0;
        var (own, others) =
            (new MixtureDensity(Clusters).Weights(tail.Columns), new MixtureDensity(fitted).Weights(tail.Columns));
        double MeanSquare(double share) => tail.Weights
            .Select((mass, at) => mass / (Proposal.LeastUnshiftedShare + (share / own[at]) + ((1 - share) / others[at]))).Sum();
        return new[] { LeastShare, 0.25, 0.5, 0.75 }.MinBy(MeanSquare);
    }

    /// <summary>
    /// A cluster around each hit that is nearer to the origin than to any centre. Together they get a small share, as most prove
    /// to be nothing. A cluster that is widened has no centre to be near.
    /// </summary>
    private static IEnumerable<Component> AroundStrays(WeightedPoints hits, ImmutableArray<Component> fitted)
    {
        HashSet<int> strays = [.. Enumerable.Range(0, hits.Points.Length)];
        foreach (var part in fitted.Where(one => !one.Scales.Any(scale => scale > 1)))
        {
            var positions = part.Positions(hits.Columns);
            strays.RemoveWhere(at => positions[at] > part.Shift / 2);
        }

        for (var clusters = fitted.Length; clusters < MostClusters && strays.Count > 0; clusters++)
        {
            var first = strays.Min();
            var seed = ComponentFit.Around(hits.Points[first], 1);
            var positions = seed.Positions(hits.Columns);
            int[] members = [.. strays.Where(at => at == first || positions[at] > Nearness * seed.Shift).Order()];
            strays.ExceptWith(members);
            var share = Math.Sqrt((double)members.Length / positions.Length) / 4;
            yield return seed with { Shift = members.Average(at => positions[at]), Share = share };
        }
    }
}
