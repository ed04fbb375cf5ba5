using Mlmc.Estimation;
using Mlmc.Planning;

namespace Mlmc.Methods.Multilevel;

/// <summary>Turns a round of the pilot into the best design for a problem.</summary>
/// <param name="problem">What the user asked for.</param>
/// <param name="budget">The cost to spend, or null to reach the problem's error.</param>
/// <param name="findings">What the pilots know of the paths' jumps.</param>
internal sealed class DesignSelector(EstimationProblem problem, double? budget, Findings findings)
{
    /// <summary>
    /// The fewest paths at the first level. A second level may be what tames the jumps. A sharp mode must be resolved at the
    /// first, or the weights would extrapolate from it.
    /// </summary>
    private double PathsForFindings => Math.Max(findings.PathsForJumps / 2, findings.PathsForMode);

    /// <summary>
    /// The best design, and its constants. σ1² and V1 depend on the paths at the first level, so each row of the table
    /// is tried as the least K, with its own.
    /// </summary>
    public (Design? Design, Constants Constants) Best(MultilevelRound round)
    {
        var options = OptionsFor(round);
        if (problem.Constants is { } given) return (Planners.Design(given, GoalOnF(round, given), options), given);
        if (IsUnresolved(round))
        {
            // No expansion holds at an atom. One level with many paths comes closest, and the estimator will warn.
            var flat = round.ConstantsFrom(round.Paths, options.Differences) with { C1 = 0, V1 = 0, Growth = 2 };
            var paths = problem.FirstTarget.IsAtLevel ? round.Paths : 1024;
            return (Planners.Design(flat, GoalOnF(round, flat), options, paths), flat);
        }

        var candidates = LeastPaths(round).Select(least => Math.Max(least, PathsForLattice(round))).Distinct().Select(least =>
        {
            var constants = round.ConstantsFrom(least, options.Differences);
            return (Design: Planners.Design(constants, GoalOnF(round, constants), options, least), constants, least);
        }).ToArray();

        // The closed form picks its own K, whatever the floor.
        var (design, best, _) = candidates.Where(one => one.Design?.K >= one.least).DefaultIfEmpty(candidates[0])
            .MinBy(one => budget is null ? one.Design?.Cost : one.Design?.Error);
        return (design, best);
    }

    /// <summary>
    /// Extrapolating at α = ½ is right at an atom, and wrong at a narrow mode that looks like one. Without weights the bias is
    /// bounded in both cases, so that is what an automatic choice takes.
    /// </summary>
    public PlanOptions OptionsFor(MultilevelRound round) =>
        problem.ChoosesFreely && round.Alpha < 1
            ? problem.Options with { Method = Method.Mlmc }
            : problem.Options;

    public bool NoiseIsWithinGoal(MultilevelRound round) =>
        problem.FirstTarget.IsAtLevel && budget is null && 4 * round.Shape.Noise < ErrorFor(round);

    /// <summary>A threshold that few scenarios reach gets a default goal that more of them can meet.</summary>
    public double ErrorFor(MultilevelRound round) => problem.WantedError(new(
        round.Target.ValueOf(round.Threshold, round.MeanPayoff),
        round.Spread,
        round.Events >= MultilevelRound.LeastEvents ? round.Tail : 10 * round.Tail,
        round.Shape.Scale));

    /// <summary>
    /// The numbers of paths to try at the first level.
    /// A noisy loss gets two at least, so that the main sample can check its own bias.
    /// </summary>
    private long[] LeastPaths(MultilevelRound round) => round switch
    {
        { Noiseless: true } when findings.PathsForJumps == 0 => [1],
        { Shape.Noise: 0 } => [round.Paths],
        _ => [.. round.Table.Select(row => row.Paths).Append(Math.Max(4 * round.Paths, (long)findings.PathsForMode))
            .Where(paths => paths >= Math.Max(Math.Clamp(PathsForFindings, 2, 4 * round.Paths), findings.PathsForMode))],
    };

    /// <summary>On a lattice, two levels move a quantile by up to the first level's step, which must fit in the error.</summary>
    private long PathsForLattice(MultilevelRound round)
    {
        if (budget is not null || round.Shape.LatticeStep == 0) return 1;
        if (round.Target is { IsStopLoss: true } or { Function: not null }) return 1;
        var inverseDensity = Math.Max(round.Shape.Scale, round.Shape.LatticeStep) / round.Tail;
        var inLoss = ErrorFor(round) * (problem.FirstTarget.IsAtLevel ? 1 : inverseDensity);
        return (long)Math.Min(round.Shape.LatticeStep * round.Paths / inLoss, 1e12);
    }

    private bool IsUnresolved(MultilevelRound round) =>
        budget is null && round is { NoiseToScale: > 1, Alpha: 1 } && round.Events >= MultilevelRound.LeastEvents
        && (round.Paths >= TailShape.MostPathsGiven(findings) || NoiseIsWithinGoal(round));

    /// <summary>However loose the goal, the plan keeps enough scenarios for its interval to mean something.</summary>
    private Goal GoalOnF(MultilevelRound round, Constants constants)
    {
        if (budget is { } left) return Goal.Budget(left);

        // This many expected scenarios give the 30 that a tail needs in 95% of runs.
        const double InTail = 40;
        var flat = round.Shape.Scale == 0 || IsUnresolved(round);
        var forFurther = problem.Targets.Skip(1).Where(target => target.IsAtLevel && problem.ChoosesFreely)
            .Select(target => InTail / Distribution.Tail(target.At));
        var leastScenarios = forFurther.Append(problem.FirstTarget.IsAtLevel ? (flat ? 100 : InTail) / round.Tail : 100).Max();
        var loosest = Math.Sqrt(constants.Sigma2 / leastScenarios);

        // A sharp mode inside the window would overstate the density at the threshold.
        var scale = findings.IsSmooth ? round.Shape.Scale : Math.Max(round.Shape.Scale, round.ScaleBeyond);

        // Where the noise hides an atom, more scenarios would only measure that noise.
        return Goal.Rmse(problem.FirstTarget.IsAtLevel && IsUnresolved(round)
            ? loosest
            : Math.Min(loosest, ErrorFor(round) / problem.PayoffToTargetScale(round.Tail, scale)));
    }
}
