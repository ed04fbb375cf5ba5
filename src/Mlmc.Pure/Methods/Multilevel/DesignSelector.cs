using Mlmc.Planning;

namespace Mlmc.Methods.Multilevel;

/// <summary>Turns a round of the pilot into the best design for a brief.</summary>
/// <param name="brief">What the user asked for.</param>
/// <param name="budget">What is left of the budget, if the goal is one.</param>
/// <param name="pathsForJumps">Paths with jumps need this many before their means look normal.</param>
internal sealed class DesignSelector(EstimationProblem brief, double? budget, double pathsForJumps)
{
    /// <summary>Past this many paths, more noise is taken for an atom.</summary>
    public const int MaxPaths = 16_384;

    /// <summary>
    /// The best design, and its constants. σ1² and V1 depend on the paths at the first level, so each row of the table
    /// is tried as the least K, with its own.
    /// </summary>
    public (Design? Design, Constants Constants) Best(MultilevelRound survey)
    {
        var options = brief.Options;
        if (brief.Constants is { } given) return (Planners.Design(given, GoalOnF(survey, given), options), given);
        if (IsUnresolved(survey))
        {
            // No expansion holds at an atom. One level with many paths comes closest, and the estimator will warn.
            var flat = survey.ConstantsFrom(survey.Paths, options.Differences) with { C1 = 0, V1 = 0, Growth = 2 };
            return (Planners.Design(flat, GoalOnF(survey, flat), options, brief.First.IsAtLevel ? survey.Paths : 1024), flat);
        }

        var quotes = LeastPaths(survey).Select(least => Math.Max(least, PathsForLattice(survey))).Distinct().Select(least =>
        {
            var constants = survey.ConstantsFrom(least, options.Differences);
            return (Design: Planners.Design(constants, GoalOnF(survey, constants), options, least), constants, least);
        }).ToArray();

        // The closed form picks its own K, whatever the floor.
        var (design, best, _) = quotes.Where(quote => quote.Design?.K >= quote.least).DefaultIfEmpty(quotes[0])
            .MinBy(quote => budget is null ? quote.Design?.Cost : quote.Design?.Error);
        return (design, best);
    }

    public bool NoiseIsWithinGoal(MultilevelRound survey) =>
        brief.First.IsAtLevel && budget is null && 4 * survey.Shape.Noise < ErrorFor(survey);

    /// <summary>A threshold that few scenarios reach gets a default goal that more of them can meet.</summary>
    public double ErrorFor(MultilevelRound survey) => brief.Error(
        survey.Spread, survey.Events >= MultilevelRound.LeastEvents ? survey.Tail : 10 * survey.Tail, survey.Shape.Width);

    /// <summary>Two paths at least, so that the main sample can check its own bias.</summary>
    private long[] LeastPaths(MultilevelRound survey) => survey switch
    {
        { Noiseless: true } => [1],
        { Shape.Noise: 0 } => [survey.Paths],
        _ => [.. survey.Table.Select(row => row.Paths).Append(4 * survey.Paths)
            .Where(paths => paths >= Math.Clamp(pathsForJumps / 4, 2, 4 * survey.Paths))],
    };

    /// <summary>On a lattice, two levels move a quantile by up to the first level's step, which must fit in the error.</summary>
    private long PathsForLattice(MultilevelRound survey)
    {
        if (budget is not null || survey.Target.IsKink || survey.Target.Function is not null || survey.Shape.LatticeStep == 0) return 1;
        var inLoss = ErrorFor(
            survey) * (brief.First.IsAtLevel ? 1 : Math.Max(survey.Shape.Width, survey.Shape.LatticeStep) / survey.Tail);
        return (long)Math.Min(survey.Shape.LatticeStep * survey.Paths / inLoss, 1e12);
    }

    private bool IsUnresolved(MultilevelRound survey) =>
        budget is null && survey.NoiseToWidth > 1 && survey.Events >= MultilevelRound.LeastEvents
        && (survey.Paths >= MaxPaths || NoiseIsWithinGoal(survey));

    /// <summary>However loose the goal, the plan keeps enough scenarios for its interval to mean something.</summary>
    private Goal GoalOnF(MultilevelRound survey, Constants constants)
    {
        if (budget is { } left) return Goal.Budget(left);
        var flat = survey.Shape.Width == 0 || IsUnresolved(survey);
        var leastScenarios = brief.First.IsAtLevel ? (flat ? 100 : 40) / survey.Tail : 100;
        var loosest = Math.Sqrt(constants.Sigma2 / leastScenarios);

        // Where the noise hides an atom, more scenarios would only measure that noise.
        return Goal.Rmse(brief.First.IsAtLevel && IsUnresolved(survey)
            ? loosest
            : Math.Min(loosest, ErrorFor(survey) / brief.Unit(survey.Tail, survey.Shape.Width)));
    }
}
