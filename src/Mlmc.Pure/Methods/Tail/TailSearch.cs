using Mlmc.Estimation;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Finds the tail by the cross-entropy method. Each round draws from a mixture fitted to the worst 2%, 0.2%… of the round
/// before. It then looks again at scenarios that the mixture left behind, which may belong to a separate region of losses.
/// </summary>
internal sealed class TailSearch(EstimationProblem problem)
{
    public const int MaxPaths = 16_384;

    public const int FirstPaths = 4;

    /// <summary>A region of probability 0.001 holds one of these in 98% of runs.</summary>
    public const int FirstScenarios = 4096;

    /// <summary>The tail probabilities of the first round, and of the deepest.</summary>
    private const double FirstTail = 0.02, LeastTail = 1e-10;

    /// <summary>How many uncovered scenarios are drawn again at once, and how often outliers may restart the search.</summary>
    private const int MaxRevisits = 48, MaxRestarts = 3;

    public bool UsesSobol => problem.OffersSobol && problem.Options.Inner != InnerSampling.Random;

    /// <summary>A shift in more factors needs more scenarios to be found.</summary>
    private int RoundScenarios => 256 * (3 + (problem.OuterDimension / 3));

    /// <summary>The pilot may spend half of a budget.</summary>
    public Procedure<bool> CanAfford(double cost) =>
        Procedure.State.Select(state => !(state.Cost + cost > problem.Goal?.Cost / 2));

    /// <summary>Draws a round, or declines where the budget doesn't allow it.</summary>
    public Procedure<BlockMeans> Draw(SampleRequest request) =>
        CanAfford(request.Cost(problem.Tau)).Then(can => can ? Procedure.Draw(request) : TailObstacle.PilotUnaffordable);

    public Procedure<TailFit> Find() =>
        from means in Draw(Unshifted(Math.Max(FirstScenarios, RoundScenarios)))
        let round = TailRound.Of(means, FirstPaths, TailRound.SignOf(problem.FirstTarget, means), problem.FirstTarget, FirstTail)
        let leastPaths = Math.Clamp(FirstPaths * (round.Shape.Kurtosis - 3), 2, 1024)
        let start = new TailFit(round, [], [], leastPaths, means.Count).RefittedTo(round)
        from findings in Procedure.Record(known => known with { Skew = start.Skew })
        from fit in Descend(start, FirstTail, [round], MaxRestarts)
        select fit;

    /// <summary>Looks for separate regions of loss among more unshifted scenarios, and covers any that it finds.</summary>
    public Procedure<TailFit> SearchUnshifted(TailFit fit, int scenarios) =>
        from means in Draw(Unshifted(scenarios))
        let round = TailRound.Of(means, FirstPaths, fit.Round.Sign, problem.FirstTarget, FirstTail)
        from covered in CoverOutliers(fit with { UnshiftedScenarios = fit.UnshiftedScenarios + scenarios }, [round], MaxRestarts)
        select covered;

    /// <summary>
    /// Gives more paths to the scenarios of some rounds that seem to lie in the tail, but that the clusters don't cover.
    /// Those that stay there are outliers. They get clusters of their own, and the search goes on from a new round.
    /// </summary>
    public Procedure<TailFit> CoverOutliers(TailFit fit, ImmutableList<TailRound> rounds, int restarts)
    {
        var (last, density) = (fit.Round, new MixtureDensity(ProposalFit.WithUnshifted(fit.Clusters)));
        ImmutableArray<Scenario> uncovered =
            [.. rounds.SelectMany(round => round.Uncovered(last.Threshold, density, last.HeavyWeight))
            .OrderByDescending(one => one.Loss).Take(MaxRevisits).Select(one => one.Scenario)];
        if (uncovered.IsEmpty || restarts == 0) return fit;
        return Draw(InHalves(new Revisited(uncovered), 4 * last.Paths)).Then(means =>
        {
            var halves = means.Halves();
            bool Stays(int row) => (last.Sign * halves.Mean(row)) - Math.Sqrt(halves.NoiseSquare(row)) >= last.Threshold;
            var outliers = uncovered.Where((_, row) => Stays(row)).Select(scenario => scenario.Normals).ToArray();
            var clusters = ProposalFit.Covering(fit.Clusters, outliers, last.Beyond, last.HeavyWeight);
            var covered = fit with { Outliers = fit.Outliers.AddRange(outliers), Clusters = clusters };
            return outliers.Length == 0
                ? fit
                : NextRound(covered, last.Paths, Math.Min(FirstTail, last.Shape.Tail / 2), [], restarts - 1);
        });
    }

    /// <summary>Doubles the paths while the noise hides the tail's shape, and otherwise goes ten times further out.</summary>
    private Procedure<TailFit> Descend(TailFit fit, double share, ImmutableList<TailRound> rounds, int restarts) =>
        fit.Round switch
        {
            { Shape: { Width: 0, Noise: 0 } } => TailObstacle.FlatLoss,
            var round when round.Shape.NoiseToWidth > TailShape.MaxNoiseToWidth || round.Paths < fit.LeastPaths =>
                round.Paths < MaxPaths ? NextRound(fit, 2 * round.Paths, share, rounds, restarts) : TailObstacle.NoiseHidesTail,
            { ReachedTarget: true } => CoverOutliers(fit, rounds, restarts),
            _ when share / 10 < LeastTail => TailObstacle.NoScenarioReaches,
            var round => NextRound(fit, round.Paths, share / 10, rounds, restarts),
        };

    private Procedure<TailFit> NextRound(TailFit fit, long paths, double share, ImmutableList<TailRound> rounds, int restarts) =>
        from means in Draw(
            InHalves(new Drawn(RoundScenarios, new(ProposalFit.WithUnshifted(fit.Clusters), RoundScenarios)), paths))
        let round = TailRound.Of(means, paths, fit.Round.Sign, problem.FirstTarget, share)
        from next in Descend(fit.RefittedTo(round), share, rounds.Add(round), restarts)
        select next;

    private SampleRequest Unshifted(int scenarios) =>
        InHalves(new Drawn(scenarios, Proposal.Unshifted(problem.OuterDimension) with { Period = scenarios }), FirstPaths);

    private SampleRequest InHalves(ScenarioSet scenarios, long paths) =>
        new(scenarios, paths, 2) { NetSize = UsesSobol ? paths / 2 : 0 };
}
