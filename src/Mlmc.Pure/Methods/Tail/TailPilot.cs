using Mlmc.Estimation;
using Mlmc.Methods.Payoffs;
using Mlmc.Methods.Pool;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// The tail method's pilot. One search finds the regions of the first target's tail, and leads to one of two last stages. A
/// stratified plan gives all its scenarios equal paths. Where those would be many, the <see cref="PoolPilot"/> gives each its
/// own. A first target that reads most of the law has no threshold to find, and goes to the <see cref="RangePilot"/>.
/// </summary>
/// <param name="problem">What the user asked for.</param>
/// <param name="usualReason">Why the method runs, for a decision that has no reason of its own.</param>
internal sealed class TailPilot(EstimationProblem problem, string usualReason = "")
{
    /// <summary>What a result's reason says when the search could not use its most extreme scenarios.</summary>
    public const string FailedFarOut = "The model failed far out, so the search for regions reached less far.";

    /// <summary>
    /// A pool has about four times the scenarios, with two paths each,
    /// so it saves little over a stratified plan with fewer paths than this.
    /// </summary>
    private const int PathsForPool = 16;

    /// <summary>A stratified plan of random paths is kept below this cost, which is about four times a pool's least.</summary>
    private const double CostForPool = 2e5;

    /// <summary>Sobol points are drawn in our own process, where this many take less time than a pool's regressions.</summary>
    private const double SobolCostForPool = 1.5e6;

    /// <summary>
    /// One heavy scenario that noise carries into the tail can outweigh a small plan's whole tail, as in the benchmark's
    /// digital97. A pool's regression knows such scenarios for what they are. A few may be chance.
    /// </summary>
    private const int MostLeaks = 3;

    /// <summary>About the scenarios of the rounds, the trial and the probe of the bias.</summary>
    private const int PilotScenarios = 2000;

    /// <summary>
    /// The probe sample has too few paths to show what Sobol points gain, and may overstate their cost this much.
    /// </summary>
    private const double ProbeDoubt = 16;

    /// <summary>With this many paths, the smallest plan and its pilot are dear whatever the goal.</summary>
    private const double PathsThatAreDear = SobolCostForPool / (PilotScenarios + TailDesign.LeastScenarios);

    private readonly TailSearch search = new(problem);
    private readonly TailPlanner planner = new(problem, FurtherParts.None);

    private double Tau => problem.Tau;

    public Procedure<PilotDecision> Run() => (TailEligibility.BeforeDrawing(problem) ?? Scout()).Then(WithPayoffs).Then(scouted =>
        !ReadsRange(scouted) ? AtThreshold(scouted)
        : problem.Options.Regions.Count > 0 ? new Refusal(
            new("targets", $"{problem.FirstTarget}",
                "reads most of the law, so it can't take a region: put a tail's target first"))
        : problem.Options.Method == Method.Proxy ? PoolObstacle.ReadsRange
        : new RangePilot(problem, scouted.Unshifted).Run().Select(decision => decision with { Reason = usualReason }));

    private bool ReadsRange(Scouting scouted) => RangeFit.Suits(problem.FirstTarget, scouted.Unshifted);

    private Procedure<Scouting> Scout() => search.DrawFirstRound().Select(unshifted => new Scouting(unshifted))
        .Then(first => ReadsRange(first) ? first : first.Widened(problem));

    /// <summary>Rare payoffs may move the tail, so once they are found, the scouting starts again with them.</summary>
    private Procedure<Scouting> WithPayoffs(Scouting scouted) =>
        from state in Procedure.State
        let plain = scouted.Widest
        from found in PayoffSearch.Among(
            new Revisited([.. plain.Means.Scenarios!]), (plain.Means.Halves(), plain.Paths), problem.PathDimension,
            problem.Targets.Select((target, at) => (target, at == 0 ? problem.Goal : null)),
            problem.Allowance(state, plain.Paths))
        from again in found.Mixture is null ? scouted : Scout()
        select again;

    private Procedure<PilotDecision> AtThreshold(Scouting scouted) =>
        from regions in scouted.RegionsOf(problem)
        from probed in search.DrawProbe(scouted.Unshifted, regions)
        from gains in PathProbe.At(problem, probed.Round, 0)
        from decision in LastStage(scouted, probed with { Gains = gains ?? probed.Gains })
        let reason = decision.Reason is "" ? usualReason : decision.Reason
        select decision with
        {
            Reason = scouted.HasFailed || probed.Regions.HasFailed
                ? $"{reason} {FailedFarOut}"
                : reason,
        };

    /// <summary>
    /// The stratified plan gives way to a pool as soon as it proves dear or biased, and takes over if that declines.
    /// </summary>
    private Procedure<PilotDecision> LastStage(Scouting scouted, TailFit probed)
    {
        if (problem.Options.Method == Method.Proxy) return OnPool(scouted, new(probed));
        if (problem.Options.Method != Method.Auto) return Stratified(scouted, probed, mayYield: false);
        if (ObstacleToPool(scouted) is { } obstacle) return InPlaceOfPool(probed, obstacle);
        return Stratified(scouted, probed, mayYield: true)
            .Select(decision => decision with { Reason = "Equal paths for all scenarios are cheap enough." })
            .OrElse(reason => reason is Yielded yielded ? After(yielded) : reason);

        Procedure<PilotDecision> After(Yielded yielded) => OnPool(scouted, yielded)
            .Select(decision => decision with { Reason = "Equal paths for all scenarios would be dear or biased." })
            .OrElse(reason => InPlaceOfPool(yielded.Fit, (PoolObstacle)reason));

        Procedure<PilotDecision> InPlaceOfPool(TailFit fit, PoolObstacle why) => Stratified(scouted, fit, mayYield: false)
            .Select(decision => decision with { Reason = $"A pool doesn't apply, as {why.Clause}." });
    }

    private PoolObstacle? ObstacleToPool(Scouting scouted) => problem.Targets.Any(one => RangeFit.Suits(one, scouted.Unshifted))
        ? PoolObstacle.ReadsRange
        : PoolPilot.ObstacleIn(problem);

    /// <summary>Each further threshold starts from its own hits among the widened scenarios.</summary>
    private Procedure<PilotDecision> OnPool(Scouting scouted, Yielded rival)
    {
        var fit = rival.Fit;
        PoolPilot pilot = new(problem, scouted.Paths, fit.UnshiftedScenarios) { RivalCost = rival.Cost };
        return ObstacleToPool(scouted) ?? problem.Targets.DistinctBy(one => one.At).Skip(1)
            .Aggregate(Procedure.Return(new PoolAim([fit.Clusters], fit.Regions)), (earlier, target) =>
                from aim in earlier
                from regions in scouted.RegionsOf(problem.About(target))
                select aim with { Clusters = aim.Clusters.Add(regions.Clusters) })
            .Then(aim => pilot.Run(aim, fit.Gains));
    }

    private Procedure<PilotDecision> Stratified(Scouting scouted, TailFit probed, bool mayYield) =>
        Procedure.State.Then(state => state.Findings.Payoffs.RankScenarios ? WithUnevenNoise(probed, mayYield) : probed)
            .Then(fit => YieldIfDear(fit, mayYield, ProbeDoubt))
            .Then(new TailSearch(problem) { PathsToYield = mayYield ? PathsThatAreDear : double.PositiveInfinity }.Resume)
            .Then(fit => new StrayProbe(problem, fit).Among(scouted.Unshifted))
            .Then(fit => fit.Leaks > MostLeaks ? WithUnevenNoise(fit, mayYield) : fit)
            .Then(fit => fit.Round.Paths > PathsForPool ? ProbePaths(fit) : fit)
            .Then(fit => YieldIfDear(fit, mayYield, 1))
            .Then(ProbeLongerIfDear)
            .Then(fit => new FurtherSearch(problem, scouted, fit).Run().Then(further => Tried(fit, further, mayYield)));

    /// <summary>
    /// Where scenarios leak, or the noise is that of a weighted payoff, the bias of equal paths doesn't follow its expansion. So
    /// a pool is preferred, and otherwise that bias is measured.
    /// </summary>
    private static Procedure<TailFit> WithUnevenNoise(TailFit fit, bool mayYield) =>
        Procedure.Record(known => known with { PathsForMode = Math.Max(known.PathsForMode, 2 * fit.Round.Paths) })
            .Then<TailFit>(_ => mayYield ? new Yielded(fit) : fit);

    private Procedure<TailFit> YieldIfDear(TailFit fit, bool mayYield, double doubt)
    {
        Procedure<TailFit> Judge(TailDesign design, Goal goal, double? costOfGoal)
        {
            var cost = design.Cost(goal, Tau) + (PilotScenarios * design.Paths);
            var isDear =
                design.Paths >= PathsForPool + (2 * Tau) && cost > (design.Sobol ? doubt * SobolCostForPool : CostForPool);

            // Where noise hides the tail's scale, the forecast can be far too low, as in the benchmark's manyoptions.
            var isKnown = fit.Round.Shape.NoiseToScale <= TailShape.HopelessNoiseToScale;
            return isDear ? new Yielded(fit, isKnown ? costOfGoal ?? cost : Checks.CostLimit) : fit;
        }

        return !mayYield ? fit : planner.Choose(fit).Then(choice => Judge(choice.Design, choice.Goal, choice.CostOfGoal))
            .OrElse(reason => reason as Yielded ?? new Yielded(fit));
    }

    /// <summary>A plan that fails the probe of its bias is made again, with the paths that the probe asks for.</summary>
    private Procedure<PilotDecision> Tried(TailFit fit, FurtherParts further, bool mayYield) =>
        new TrialLoop(problem, further).Run(fit).Then(tried => tried.Probe.Passes(problem, tried.Decision.Plan).Then(passes =>
            passes ? tried.Decision : mayYield ? new Yielded(fit) : Tried(fit, further, mayYield)));

    /// <summary>Jumps that the rounds had too few paths for send the search on.</summary>
    private Procedure<TailFit> ProbePaths(TailFit fit, double leastPaths = 0) =>
        from gains in PathProbe.At(problem, fit.Round, leastPaths)
        from state in Procedure.State
        let measured = fit with { Gains = gains ?? fit.Gains }
        from deepened in gains is not null && fit.Round.Paths < state.Findings.PathsForJumps / 2
            ? search.Deepen(measured).Then(next => next.Round.Paths > fit.Round.Paths ? ProbePaths(next) : next)
            : measured
        select deepened;

    /// <summary>
    /// Only the first probe of single paths shows what the run will cost, and so whether it pays for a longer one.
    /// </summary>
    private Procedure<TailFit> ProbeLongerIfDear(TailFit fit) => planner.Choose(fit).Then(choice => Procedure.State.Then(state =>
    {
        var (design, goal, _) = choice;
        var paths = NoiseProbe.Share * design.Scenarios(goal, Tau) * design.Paths;
        return design.Cost(goal, Tau) <= Checks.CostLimit && paths > 2 * state.Findings.SearchedPaths
            ? ProbePaths(fit, paths)
            : fit;
    }));
}
