using System.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Plans a first target that reads most of the law. Each round forecasts the best design, and the next has that design's paths,
/// until a round bears out its own.
/// </summary>
/// <param name="problem">What the user asked for.</param>
/// <param name="unshifted">The first round.</param>
internal sealed class RangePilot(EstimationProblem problem, BlockMeans unshifted)
{
    /// <summary>
    /// A round has at most this many times the last one's paths, as the order of the bias that it shows may make more needless.
    /// That is twice the least step that shows an order.
    /// </summary>
    private const int LargestStep = 8;

    private readonly TailSearch search = new(problem);

    private readonly Proposal proposal =
        new(RangeFit.MixtureFor(problem.FirstTarget, unshifted)) { UnshiftedScenarios = unshifted.Count };

    private double Tau => problem.Tau;

    /// <summary>
    /// The first stratified round is the size of the smallest plan, and shrinks with the unshifted one under a budget.
    /// </summary>
    public Procedure<PilotDecision> Run() =>
        from gains in ProbePaths(0)
        let scenarios = Math.Min(unshifted.Count * TailDesign.LeastScenarios / TailSearch.FirstScenarios, search.MostScenarios)
        from fit in DrawRound(scenarios, TailSearch.FirstPaths, gains ?? SobolGains.None)
        from further in new FurtherSearch(problem, new(unshifted), fit).Run()
        from decision in Refine([fit], new(problem, further), hasProbedLong: false)
        select decision;

    /// <summary>Probes single paths around the median, and in the noisier half of the law.</summary>
    private Procedure<SobolGains?> ProbePaths(double leastPaths)
    {
        var (shift, median) = (proposal.Components[0].Shift, Target.ValueAtRisk(0.5));
        return PathProbe.At(problem, new(unshifted, TailSearch.FirstPaths, shift < 0 ? -1 : 1, median, 0.5), leastPaths);
    }

    private Procedure<PilotDecision> Refine(ImmutableList<RangeFit> rounds, TailPlanner planner, bool hasProbedLong)
    {
        // The order of the bias shows only between rounds whose paths are well apart.
        var last = rounds[^1];
        var fit = rounds.FindLast(earlier => 4 * earlier.Paths <= last.Paths) is { } basis ? last.Since(basis) : last;
        return planner.Choose(fit).Then(choice => Procedure.State.Then(state =>
        {
            var (design, goal, costOfGoal) = choice;
            var scenarios = TailTrial.SizeFor(design.Scenarios(goal, Tau), search);
            var affordable = Math.Max(1, (search.Allowance(state, design.Paths) / 4 / scenarios) - Tau);
            var paths = 1L << BitOperations.Log2((ulong)Math.Min(affordable, Math.Min(design.Paths, LargestStep * fit.Paths)));
            var isLast = paths < fit.Paths || (paths == fit.Paths && scenarios <= 2 * fit.Scenarios);
            var knowsCost = isLast || rounds.Count > 1;

            // Once the plan costs more than two pilots, a second one is no reason to keep it.
            var isDear = knowsCost && design.Cost(goal, Tau) > 2 * state.Cost;
            if (isDear && planner.IsDearerThanMl2r(fit, design, goal, state.Findings)) return TailObstacle.DearerThanMl2r;
            var probePaths = NoiseProbe.Share * design.Scenarios(goal, Tau) * design.Paths;
            if (knowsCost && !hasProbedLong && probePaths > 2 * state.Findings.SearchedPaths)
            {
                return ProbePaths(probePaths).Then(gains =>
                    Refine(rounds.SetItem(rounds.Count - 1, last with { Gains = gains ?? last.Gains }), planner, true));
            }

            return isLast
                ? Settle(planner, fit, design, goal, costOfGoal)
                : DrawRound(scenarios, paths, fit.Gains).Then(next => Refine(rounds.Add(next), planner, hasProbedLong));
        }));
    }

    private static Procedure<PilotDecision> Settle(
        TailPlanner planner, RangeFit fit, TailDesign design, Goal goal, double? costOfGoal) =>
        from decision in goal.IsBudget
            ? planner.Settle(fit, design, goal, costOfGoal)
            : planner.Accept(fit, design.Cautious, design.Variance, goal)
        from findings in Procedure.Record(known => known with { BiasPerDifference = fit.BiasPerDifference })
        select decision;

    private Procedure<RangeFit> DrawRound(double scenarios, long paths, SobolGains gains)
    {
        var count = TailSearch.Even(scenarios);
        return Procedure.Draw(search.InHalves(new Drawn(count, proposal with { Period = count }), paths))
            .Select(means => new RangeFit(problem.FirstTarget, proposal, unshifted, means, paths, gains));
    }
}
