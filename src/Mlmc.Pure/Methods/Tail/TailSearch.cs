using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Finds the tail by the cross-entropy method. Each round draws from a mixture fitted to the worst 2%, 0.2%… of the round
/// before. It then looks again at scenarios that the mixture left behind, which may belong to a separate region of losses.
/// Under a limit on the cost the rounds shrink, and the search ends with what it knows.
/// </summary>
internal sealed class TailSearch(EstimationProblem problem)
{
    /// <summary>Two in each half: the fewest that make a Sobol net.</summary>
    public const int FirstPaths = 4;

    /// <summary>A region of probability 0.001 holds one of these in 98% of runs.</summary>
    public const int FirstScenarios = 4096;

    /// <summary>The smallest round that can be fitted: about 30 of its scenarios lie in the next tail.</summary>
    public const int LeastScenarios = 256;

    /// <summary>The tail probabilities of the first round, and of the deepest.</summary>
    private const double FirstTail = 0.02, LeastTail = 1e-10;

    /// <summary>
    /// Six scenarios a factor let least squares find the loss's gradient, to a fifth of the share of the loss's variance that
    /// isn't linear.
    /// </summary>
    public int ScenariosForGradient => 6 * problem.OuterDimension;

    /// <summary>The least budget that pays for the first round with an eighth of itself.</summary>
    public double LeastBudget => 8 * Math.Max(LeastScenarios, ScenariosForGradient) * (problem.Tau + FirstPaths);

    /// <summary>The most scenarios of a round that keeps its normals, which are held in memory.</summary>
    public double MostScenarios => (1 << 21) / Math.Max(8.0, problem.OuterDimension);

    /// <summary>Separate regions in more factors need more scenarios, up to the first round's.</summary>
    private int RoundScenarios =>
        Math.Max(Math.Min(LeastScenarios * (3 + (problem.OuterDimension / 3)), FirstScenarios), ScenariosForGradient);

    /// <summary>What the pilot may still spend: it leaves the main sample more than it takes itself.</summary>
    public double Allowance(MethodState state, long paths) => (0.4 * problem.Allowance(state, paths)) - (0.6 * state.Cost);

    /// <summary>Names a budget whose share for the pilot pays for a dozen small rounds, which reach the deepest tail.</summary>
    public TailObstacle TooSmall(long paths = FirstPaths) => TailObstacle.BudgetTooSmall(
        4 * Math.Max(problem.Goal?.Cost ?? 0, LeastBudget * (problem.Tau + paths) / (problem.Tau + FirstPaths)));

    /// <summary>The round from the model's own law that every target's search starts from.</summary>
    public Procedure<BlockMeans> DrawFirstRound() => Procedure.State.Then(state =>
    {
        var affordable = problem.Allowance(state, FirstPaths) / 8 / (problem.Tau + FirstPaths);
        return Procedure.Draw(Unshifted(Even(Math.Max(Math.Min(FirstScenarios, affordable), ScenariosForGradient))));
    });

    /// <summary>
    /// Finds the threshold. It starts from the round of another fit that shows it well with more paths, or else from the first.
    /// </summary>
    public Procedure<TailFit> From(BlockMeans unshifted, IEnumerable<TailFit> known)
    {
        var (target, tail) = (problem.FirstTarget, Math.Max(FirstTail, TargetEstimator.LeastInTail / unshifted.Count));
        var sign = TailRound.SignOf(target, unshifted);
        var shown = known.Where(fit => fit.Round.Sign == sign).OrderByDescending(fit => fit.Round.Paths)
            .Select(fit => (Fit: fit, Round: new TailRound(fit.Round.Means, fit.Round.Paths, sign, target, LeastTail)))
            .FirstOrDefault(one => one.Round.ReachedTarget && one.Round.Beyond.EffectiveSize >= FirstTail * FirstScenarios / 2);
        if (shown.Fit is not null) return Descend(shown.Fit with { Candidates = [] }, shown.Round, shown.Round.Shape.Tail / 2);
        var round = new TailRound(unshifted, FirstPaths, sign, target, tail);
        return Descend(new(round, new(unshifted.Halves().Times(sign)), unshifted.Count), round, tail);
    }

    /// <summary>Goes on from a fit that has reached its target, if new findings call for more paths.</summary>
    public Procedure<TailFit> Deepen(TailFit fit) => NextRound(fit, fit.Round.Shape.Tail / 2);

    /// <summary>
    /// Less noise blurs the threshold less, so a fit gains from a round with more paths, if some cost pays for one.
    /// </summary>
    public Procedure<TailFit> Sharpen(TailFit fit, double cost, long mostPaths) =>
        Math.Min((cost / RoundScenarios) - problem.Tau, mostPaths) is var paths && paths >= 2 * fit.Round.Paths
            ? NextRound(fit, fit.Round.Shape.Tail / 2, 1L << BitOperations.Log2((ulong)paths))
            : fit;

    /// <summary>Looks for separate regions of loss among more unshifted scenarios, and covers any that it finds.</summary>
    public Procedure<TailFit> SearchUnshifted(TailFit fit, int scenarios) => Procedure.Draw(Unshifted(scenarios)).Then(means =>
        CoverOutliers(fit with
        {
            UnshiftedScenarios = fit.UnshiftedScenarios + scenarios,
            Candidates = [.. new TailRound(means, FirstPaths, fit.Round.Sign, problem.FirstTarget, FirstTail).Candidates()],
        }));

    /// <summary>
    /// Gives more paths to the candidates that seem to lie in the tail, but that the clusters don't cover. Those that stay
    /// there are outliers. They get clusters of their own, and the search goes on from a new round.
    /// </summary>
    public Procedure<TailFit> CoverOutliers(TailFit fit) => Procedure.State.Then(state =>
    {
        var last = fit.Round;
        Candidate[] high = [.. fit.Candidates.Where(one => one.Loss > last.Threshold - (1.5 * last.Shape.Noise))];
        var weights = new MixtureDensity(fit.Mixture).Weights(Scenario.ColumnsOf(high.Select(one => one.Scenario)));
        var uncovered = high.Where((_, at) => weights[at] > last.HeavyWeight)
            .OrderByDescending(one => one.Loss).Take(TailShape.LeastNear);
        var tail = (last.Sign, last.Threshold, last.Shape.Scale);
        return Confirmation.Of(uncovered, tail, 4 * last.Paths, Allowance(state, last.Paths) / 4, problem.Tau).Then(confirmed =>
        {
            var outliers = confirmed.Select(scenario => scenario.Normals).ToArray();
            var clusters = ProposalFit.Covering(fit.Clusters, outliers, last.Beyond, last.HeavyWeight);
            var covered = fit with { Outliers = fit.Outliers.AddRange(outliers), Clusters = clusters, Candidates = [] };

            // A tail with no separate regions, such as a shell, yields outliers without end. Then the weights' limit must do.
            return clusters == fit.Clusters || fit.Outliers.Count > ProposalFit.MostComponents
                ? covered
                : NextRound(covered, Math.Min(FirstTail, last.Shape.Tail / 2));
        });
    });

    public Procedure<PointMass?> ProbeForAtom(TailRound round) => Procedure.State.Then(state =>
    {
        var isAffordable = AtomProbe.Cost(problem.Tau) < problem.Allowance(state, AtomProbe.Paths) / 10;
        var onThisSide = problem.Targets.Where(one => !one.IsAtLevel || one.At >= 0.5 == round.Sign > 0);
        if (!isAffordable || AtomProbe.TargetAmong(onThisSide) is not { } target) return Procedure.Return<PointMass?>(null);
        var threshold = target.IsAtLevel ? round.Sign * round.Law.Quantile(1 - Distribution.Tail(target.At)) : target.At;
        return AtomProbe.Find(round.Halves.Times(round.Sign), row => round.Scenarios[row], threshold);
    });

    public SampleRequest InHalves(ScenarioSet scenarios, long paths) =>
        new(scenarios, paths, 2) { NetSize = problem.UsesSobol ? paths / 2 : 0 };

    public static int Even(double scenarios) => 2 * (int)(scenarios / 2);

    /// <summary>
    /// Fits a new round. The search ends once it has reached the target, with enough paths for the noise and the jumps.
    /// </summary>
    private Procedure<TailFit> Descend(TailFit before, TailRound round, double tail) =>
        Inspect(round).Then(findings =>
        {
            if (round.Shape is { Scale: 0, Noise: 0 }) return TailObstacle.FlatLoss;
            var fit = before.RefittedTo(round);
            var paths = PathsAfter(fit, findings);
            if (round.ReachedTarget && paths == round.Paths) return CoverOutliers(fit);
            if (paths > round.Paths && round.Paths >= TailShape.MostPathsGiven(findings))
                return TailObstacle.NoiseHidesTail(round.Paths);

            // A round whose noise is far too large says little about where the tail lies, so the next goes no further out.
            var goesOut = !round.ReachedTarget && paths <= 2 * round.Paths;
            return goesOut && tail / 10 < LeastTail ? TailObstacle.NoScenarioReaches : NextRound(fit, goesOut ? tail / 10 : tail);
        });

    /// <summary>Adds the round's jumps to the findings, and any sharp mode once the noise is otherwise small enough.</summary>
    private Procedure<Findings> Inspect(TailRound round) =>
        Procedure.Record(known => known.WithJumps(round.HasHarmlessJumps(problem) ? 0 : round.PathsForJumps)).Then(findings =>
        {
            if (!round.ReachedTarget || round.Shape.NoiseToScale > TailShape.MaxNoiseToScale) return findings;

            // Clipped weights would hollow out the body, and leave a false mode beside it.
            var unclipped = (round.Means.Halves().Times(round.Sign), round.Paths, round.Threshold);
            return SharpMode.Check(problem, unclipped, round.Shape, problem.WantedError(round.Rough), () => ProbeForAtom(round));
        });

    /// <summary>Twice or four times the paths, while the noise is too large beside the scale, and enough for any jumps.</summary>
    private long PathsAfter(TailFit fit, Findings findings)
    {
        var round = fit.Round;
        if (round.HasHarmlessNoise(problem) && round.Paths >= findings.LeastPaths) return round.Paths;
        var excess = round.Shape.NoiseToScale / TailShape.MaxNoiseToScale;
        var forNoise = round.Paths * (excess > 2 ? 4 : excess > 1 ? 2 : 1);

        // Random noise falls as the root of the paths. That of Sobol points falls at best as the paths.
        var forBody = FirstPaths * Math.Pow(fit.BodyExcess, problem.UsesSobol ? 1 : 2);
        return Math.Max(
            forNoise, (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Min(1e9, Math.Max(forBody, findings.LeastPaths))));
    }

    private Procedure<TailFit> NextRound(TailFit fit, double tail, long leastPaths = 0) => Procedure.State.Then(state =>
    {
        var wanted = Math.Max(leastPaths, PathsAfter(fit, state.Findings));
        var paths = Math.Min(wanted, TailShape.MostPathsGiven(state.Findings));
        var affordable = Allowance(state, paths) / (problem.Tau + paths);
        var least = Math.Max(LeastScenarios / 2, ScenariosForGradient / 2);
        if (affordable < least) return Unfinished(fit, paths);

        var scenarios = Even(Math.Clamp(affordable / 4, least, RoundScenarios));
        var proposal = new Proposal(fit.Mixture, scenarios);
        return Procedure.Draw(InHalves(new Drawn(scenarios, proposal), paths))
            .Then(means => Descend(fit, new(means, paths, fit.Round.Sign, problem.FirstTarget, tail), tail));
    });

    /// <summary>With no more rounds to pay for, the last one is read at the target, and fitted there if it has enough.</summary>
    private Procedure<TailFit> Unfinished(TailFit fit, long paths)
    {
        var round = fit.Round.ReachedTarget
            ? fit.Round
            : fit.Round.At(problem.FirstTarget.IsAtLevel ? LeastTail : fit.Round.Shape.Tail / 100);
        if (!round.ReachedTarget || round.Shape.Scale == 0) return TooSmall(paths);
        return round != fit.Round && round.Beyond.Points.Length >= TailRound.LeastInTail
            ? fit.RefittedTo(round)
            : fit with { Round = round };
    }

    private SampleRequest Unshifted(int scenarios) =>
        InHalves(new Drawn(scenarios, Proposal.Unshifted(problem.OuterDimension) with { Period = scenarios }), FirstPaths);
}
