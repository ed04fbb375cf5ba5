using LanguageExt;
using LanguageExt.Common;
using Mlmc.Estimation;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>Where the tail lies: the last round, and the clusters that cover it.</summary>
/// <param name="Round">It reached the target, with little enough blur.</param>
/// <param name="Clusters">They cover the round's tail, and the strays.</param>
/// <param name="Strays">Scenarios that proved to lie in the tail, far from the rest.</param>
/// <param name="LeastPaths">Paths with jumps need this many before their means look normal.</param>
/// <param name="Scouted">The unshifted scenarios that were looked at.</param>
internal sealed record TailFit(
    TailRound Round, ImmutableArray<Component> Clusters, ImmutableList<double[]> Strays, double LeastPaths, long Scouted)
{
    public SobolGains Gains { get; init; } = SobolGains.None;

    public double Skew => TailShape.SkewOf(LeastPaths);
}

/// <summary>
/// Cross-entropy rounds toward the worst 2%, 0.2%… and a search for regions of loss that those rounds left behind.
/// </summary>
internal sealed class TailSearch(EstimationProblem brief, Ledger ledger)
{
    public const int MaxPaths = 16_384;

    public const int FirstPaths = 4;

    /// <summary>A region of probability 0.001 holds one of these in 98% of runs.</summary>
    public const int FirstScenarios = 4096;

    private const double FirstShare = 0.02, LeastShare = 1e-10;

    /// <summary>How many suspects are drawn again at once, and how often strays may send the pilot back.</summary>
    private const int MaxSuspects = 48, MaxRepairs = 3;

    public bool UsesSobol => brief.OffersSobol && brief.Options.Inner != InnerSampling.Random;

    /// <summary>A shift in more factors needs more scenarios to be found.</summary>
    private int RoundScenarios => 256 * (3 + (brief.OuterDimension / 3));

    public static Fin<T> Unfit<T>(string reason) => Fin<T>.Fail(Error.New(reason));

    /// <summary>The pilot may spend half of a budget.</summary>
    public bool IsBeyondBudget(double cost) => ledger.Spent + cost > brief.Goal?.Cost / 2;

    public Fin<BlockMeans> Draw(SampleRequest batch) =>
        IsBeyondBudget(ledger.CostOf(batch)) ? Unfit<BlockMeans>(TailEligibility.Unaffordable) : ledger.Draw(batch);

    public Fin<TailFit> Find()
    {
        var first = Unshifted(Math.Max(FirstScenarios, RoundScenarios));
        return from draws in Draw(first)
               let round = TailRound.Of(draws, FirstPaths, TailRound.SignOf(brief.First, draws), brief.First, FirstShare)
               let leastPaths = Math.Clamp(FirstPaths * (round.Shape.Kurtosis - 3), 2, 1024)
               let start = Refitted(new(round, [], [], leastPaths, first.Scenarios), round)
               from aim in Descend(start, FirstShare, [round], MaxRepairs)
               select aim;
    }

    /// <summary>Looks at more unshifted scenarios, and covers any stray among them.</summary>
    public Fin<TailFit> Scout(TailFit aim, int scenarios) =>
        from draws in Draw(Unshifted(scenarios))
        let round = TailRound.Of(draws, FirstPaths, aim.Round.Sign, brief.First, FirstShare)
        from covered in Repair(aim with { Scouted = aim.Scouted + scenarios }, [round], MaxRepairs)
        select covered;

    /// <summary>Fits the clusters anew to a round, keeping the strays covered.</summary>
    public static TailFit Refitted(TailFit aim, TailRound round) => aim with
    {
        Round = round,
        Clusters = ProposalFit.Covering(ProposalFit.Clusters(round.Beyond), aim.Strays, round.Beyond, round.Heavy),
    };

    /// <summary>
    /// Draws the suspects of some rounds again with more paths. Those that stay in the tail get clusters, and a new round.
    /// </summary>
    public Fin<TailFit> Repair(TailFit aim, ImmutableList<TailRound> rounds, int repairs)
    {
        var (last, density) = (aim.Round, new MixtureDensity(ProposalFit.WithUnshifted(aim.Clusters)));
        ImmutableArray<double[]> suspects = [.. rounds.SelectMany(round => round.Suspects(last.Threshold, density, last.Heavy))
            .OrderByDescending(suspect => suspect.Loss).Take(MaxSuspects).Select(suspect => suspect.Point)];
        if (suspects.IsEmpty || repairs == 0) return aim;
        return Draw(Halved(suspects.Length, 4 * last.Paths) with { Points = suspects }).Bind(draws =>
        {
            var rows = draws.Halves();
            bool Stays(int row) => (last.Sign * rows.Mean(row)) - Math.Sqrt(rows.NoiseSquare(row)) >= last.Threshold;
            var strays = suspects.Where((_, row) => Stays(row)).ToArray();
            var clusters = ProposalFit.Covering(aim.Clusters, strays, last.Beyond, last.Heavy);
            var covered = aim with { Strays = aim.Strays.AddRange(strays), Clusters = clusters };
            return strays.Length == 0
                ? aim
                : Advance(covered, last.Paths, Math.Min(FirstShare, last.Shape.Tail / 2), [], repairs - 1);
        });
    }

    private Fin<TailFit> Descend(TailFit aim, double share, ImmutableList<TailRound> rounds, int repairs) => aim.Round switch
    {
        { Shape: { Width: 0, Noise: 0 } } => Unfit<TailFit>(TailEligibility.Flat),
        var round when round.Shape.NoiseToWidth > TailShape.MaxNoiseToWidth || round.Paths < aim.LeastPaths =>
            round.Paths < MaxPaths
            ? Advance(aim, 2 * round.Paths, share, rounds, repairs)
            : Unfit<TailFit>("the inner noise hides the tail even with 16,384 paths, as at an atom or a cap"),
        { Arrived: true } => Repair(aim, rounds, repairs),
        _ when share / 10 < LeastShare => Unfit<TailFit>("no scenario reaches the threshold"),
        var round => Advance(aim, round.Paths, share / 10, rounds, repairs),
    };

    private Fin<TailFit> Advance(TailFit aim, long paths, double share, ImmutableList<TailRound> rounds, int repairs) =>
        from draws in Draw(
            Halved(RoundScenarios, paths) with { Proposal = new(ProposalFit.WithUnshifted(aim.Clusters), RoundScenarios) })
        let round = TailRound.Of(draws, paths, aim.Round.Sign, brief.First, share)
        from next in Descend(Refitted(aim, round), share, rounds.Add(round), repairs)
        select next;

    private SampleRequest Unshifted(int scenarios) =>
        Halved(scenarios, FirstPaths) with { Proposal = Proposal.Unshifted(brief.OuterDimension) with { Period = scenarios } };

    private SampleRequest Halved(int scenarios, long paths) => new(scenarios, paths, 2) { NetSize = UsesSobol ? paths / 2 : 0 };
}
