using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Fits the proposal by the cross-entropy method, from the regions that the widened scenarios have shown. Each round draws from
/// a mixture fitted to the round before, with more paths until the noise is small, and further out until it reaches the target.
/// Under a limit on the cost the rounds shrink, and the search ends with what it knows.
/// </summary>
internal sealed class TailSearch(EstimationProblem problem)
{
    /// <summary>The paths of a first round. Two in each half are the fewest that make a Sobol net.</summary>
    public const int FirstPaths = 4;

    /// <summary>A region of probability 0.001 holds one of the first round's scenarios in 98% of runs.</summary>
    public const int FirstScenarios = 4096;

    /// <summary>The smallest round that can be fitted: about 30 of its scenarios lie in the next tail.</summary>
    public const int LeastScenarios = 256;

    /// <summary>The tail probabilities that the unshifted round reaches, that the widened one does, and the deepest.</summary>
    private const double FirstTail = 0.02, WidenedTail = 1e-5, LeastTail = 1e-10;

    /// <summary>A round at the target is repeated up to this often, while under a sixteenth of it counts in the tail.</summary>
    private const int MostRepeats = 3;

    /// <summary>The search gives way to a pool before a round with more paths than this.</summary>
    public double PathsToYield { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Six scenarios a factor let least squares find the loss's gradient,
    /// to a fifth of the share of the loss's variance that isn't linear.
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
    /// Finds a further target's threshold. It starts from the round of another fit that shows it well, or else from the first.
    /// </summary>
    public Procedure<TailFit> From(Scouting scouted, IEnumerable<TailFit> known)
    {
        var (target, unshifted) = (problem.FirstTarget, scouted.Unshifted);
        var sign = TailRound.SignOf(target, unshifted);
        var shown = known.Where(fit => fit.Round.Sign == sign).OrderByDescending(fit => fit.Round.Paths)
            .Select(fit => (Fit: fit, Round: new TailRound(fit.Round.Means, fit.Round.Paths, sign, target, LeastTail)))
            .FirstOrDefault(one => one.Round.ReachedTarget && one.Round.Beyond.EffectiveSize >= FirstTail * FirstScenarios / 2);
        var start = shown.Fit is null ? Start(unshifted) : new(shown.Round, shown.Fit.Body, unshifted.Count);
        return start.Round.ReachedTarget && problem.Options.Regions.Count == 0
            ? Resume(start)
            : scouted.RegionsOf(problem).Then(regions => DrawProbe(unshifted, regions)).Then(Resume);
    }

    /// <summary>
    /// Draws the probe sample, which is a first round in some regions. If it can't be drawn, the unshifted round serves.
    /// </summary>
    public Procedure<TailFit> DrawProbe(BlockMeans unshifted, TailRegions regions) => Procedure.State.Then(state =>
    {
        var paths = state.Findings.Payoffs.RankScenarios ? PayoffFindings.PathsToRank : FirstPaths;
        var (start, scenarios) = (Start(unshifted), ScenariosFor(regions, paths, state));
        var fit = start with { Regions = regions, Clusters = regions.Clusters };
        TailFit Without(TailRegions none) => start.RefittedTo(start.Round) with { Regions = none };
        if (regions.IsEmpty || scenarios == 0) return Without(regions.IsEmpty ? regions : TailRegions.None);
        return Procedure.TryDraw(InHalves(new Drawn(scenarios, new(fit.Mixture, scenarios)), paths)).Select(means =>
            means is null
                ? Without(TailRegions.Failed)
                : fit with { Round = new(means, paths, start.Round.Sign, problem.FirstTarget, WidenedTail) });
    });

    /// <summary>Goes on from the fit to a probe sample.</summary>
    public Procedure<TailFit> Resume(TailFit probed) =>
        Descend(probed, probed.Round, probed.Round.Shape.Tail / (probed.Round.ReachedTarget ? 2 : 1), repeats: 0);

    /// <summary>Goes on from a fit that has reached its target, if new findings call for more paths.</summary>
    public Procedure<TailFit> Deepen(TailFit fit) => NextRound(fit, fit.Round.Shape.Tail / 2);

    public Procedure<PointMass?> ProbeForAtom(TailRound round) => Procedure.State.Then(state =>
    {
        var isAffordable = AtomProbe.Cost(problem.Tau) < problem.Allowance(state, AtomProbe.Paths) / 10;
        var onThisSide = problem.Targets.Where(one => !one.IsAtLevel || one.At >= 0.5 == round.Sign > 0);
        if (!isAffordable || AtomProbe.TargetAmong(onThisSide) is not { } target) return AtomProbe.NotFound;
        var threshold = target.IsAtLevel ? round.Sign * round.Law.Quantile(1 - Distribution.Tail(target.At)) : target.At;
        return AtomProbe.Find(problem, round.Halves.Times(round.Sign), row => round.Scenarios[row], threshold);
    });

    public SampleRequest InHalves(ScenarioSet scenarios, long paths) =>
        new(scenarios, paths, 2) { NetSize = problem.UsesSobol ? paths / 2 : 0 };

    public static int Even(double scenarios) => 2 * (int)(scenarios / 2);

    private TailFit Start(BlockMeans unshifted)
    {
        var (target, tail) = (problem.FirstTarget, Math.Max(FirstTail, TargetEstimator.LeastInTail / unshifted.Count));
        var sign = TailRound.SignOf(target, unshifted);
        return new(new(unshifted, FirstPaths, sign, target, tail), new(unshifted.Halves().Times(sign)), unshifted.Count);
    }

    /// <summary>A round's scenarios, or 0 if too few can be paid for. Each region needs some of its own.</summary>
    private int ScenariosFor(TailRegions regions, long paths, MethodState state)
    {
        var (affordable, least) =
            (Allowance(state, paths) / (problem.Tau + paths), Math.Max(LeastScenarios, ScenariosForGradient) / 2);
        var most = Math.Max(RoundScenarios, Math.Min(FirstScenarios, LeastScenarios / 2 * regions.Clusters.Length));
        return affordable < least ? 0 : Even(Math.Clamp(affordable / 4, least, most));
    }

    /// <summary>
    /// Fits a new round. The search ends once it has reached the target, with enough paths for the noise and the jumps.
    /// </summary>
    private Procedure<TailFit> Descend(TailFit before, TailRound round, double tail, int repeats) =>
        Inspect(round).Then(findings =>
        {
            if (round.Shape is { Scale: 0, Noise: 0 }) return TailObstacle.FlatLoss;
            var paths = PathsAfter(before with { Round = round }, findings);

            // Noise that is far too large fills the tail with scenarios from the body, which would draw the clusters away.
            var isTooNoisy = paths > 2 * round.Paths && !before.Regions.IsEmpty;
            var fit = isTooNoisy ? before with { Round = round } : before.RefittedTo(round);
            if (round.ReachedTarget && paths == round.Paths)
            {
                var isThin = !fit.Regions.IsEmpty && 16 * round.Beyond.EffectiveSize < round.Halves.Count;
                return isThin && repeats < MostRepeats ? NextRound(fit, tail, repeats + 1) : fit;
            }

            if (paths > round.Paths && round.Paths >= TailShape.MostPathsGiven(findings))
                return TailObstacle.NoiseHidesTail(round.Paths);

            // A round whose noise is far too large says little about where the tail lies, so the next goes no further out.
            var goesOut = !round.ReachedTarget && paths <= 2 * round.Paths;
            return goesOut && tail / 10 < LeastTail ? TailObstacle.NoScenarioReaches : NextRound(fit, goesOut ? tail / 10 : tail);
        });

    /// <summary>Adds any sharp mode to the findings, once the noise is otherwise small enough.</summary>
    private Procedure<Findings> Inspect(TailRound round)
    {
        if (!round.ReachedTarget || round.Shape.NoiseToScale > TailShape.MaxNoiseToScale) return Procedure.Found;

        // Clipped weights would hollow out the body, and leave a false mode beside it.
        var unclipped = (round.Means.Halves().Times(round.Sign), round.Paths, round.Threshold);
        return SharpMode.Check(problem, unclipped, round.Shape, problem.WantedError(round.Rough), () => ProbeForAtom(round));
    }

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

    private Procedure<TailFit> NextRound(TailFit fit, double tail, int repeats = 0) => Procedure.State.Then(state =>
    {
        var paths = Math.Min(PathsAfter(fit, state.Findings), TailShape.MostPathsGiven(state.Findings));
        var scenarios = ScenariosFor(fit.Regions, paths, state);
        if (paths > PathsToYield) return new Yielded(fit, Checks.CostLimit);
        if (scenarios == 0) return Unfinished(fit, paths);
        var proposal = new Proposal(fit.Mixture, scenarios);
        return Procedure.Draw(InHalves(new Drawn(scenarios, proposal), paths))
            .Then(means => Descend(fit, new(means, paths, fit.Round.Sign, problem.FirstTarget, tail), tail, repeats));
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
