using Mlmc.Planning;

namespace Mlmc.Calibration;

/// <summary>Turns a round of the pilot into the best design for a brief.</summary>
/// <param name="brief">What the user asked for.</param>
/// <param name="budget">What is left of the budget, if the goal is one.</param>
/// <param name="pathsForJumps">Paths with jumps need this many before their means look normal.</param>
internal sealed class Quoting(Brief brief, double? budget, double pathsForJumps)
{
    /// <summary>Past this many paths, more noise is taken for an atom.</summary>
    public const int MaxPaths = 16_384;

    /// <summary>
    /// The best design, and its constants. σ1² and V1 depend on the paths at the first level, so each row of the table
    /// is tried as the least K, with its own.
    /// </summary>
    public (Design? Design, Constants Constants) Best(Survey survey)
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

    public bool NoiseIsWithinGoal(Survey survey) =>
        brief.First.IsAtLevel && budget is null && 4 * survey.Edge.Noise < ErrorFor(survey);

    /// <summary>A threshold that few scenarios reach gets a default goal that more of them can meet.</summary>
    public double ErrorFor(Survey survey) => brief.Error(
        survey.Spread, survey.Events >= Survey.LeastEvents ? survey.Tail : 10 * survey.Tail, survey.Edge.Width);

    /// <summary>Two paths at least, so that the main sample can check its own bias.</summary>
    private long[] LeastPaths(Survey survey) => survey switch
    {
        { Noiseless: true } => [1],
        { Edge.Noise: 0 } => [survey.Paths],
        _ => [.. survey.Table.Select(row => row.Paths).Append(4 * survey.Paths)
            .Where(paths => paths >= Math.Clamp(pathsForJumps / 4, 2, 4 * survey.Paths))],
    };

    /// <summary>On a lattice, two levels move a quantile by up to the first level's step, which must fit in the error.</summary>
    private long PathsForLattice(Survey survey)
    {
        if (budget is not null || survey.Target.IsKink || survey.Target.Function is not null || survey.Edge.Step == 0) return 1;
        var inLoss = ErrorFor(survey) * (brief.First.IsAtLevel ? 1 : Math.Max(survey.Edge.Width, survey.Edge.Step) / survey.Tail);
        return (long)Math.Min(survey.Edge.Step * survey.Paths / inLoss, 1e12);
    }

    private bool IsUnresolved(Survey survey) => budget is null && survey.Blur > 1 && survey.Events >= Survey.LeastEvents
        && (survey.Paths >= MaxPaths || NoiseIsWithinGoal(survey));

    /// <summary>However loose the goal, the plan keeps enough scenarios for its interval to mean something.</summary>
    private Goal GoalOnF(Survey survey, Constants constants)
    {
        if (budget is { } left) return Goal.Budget(left);
        var flat = survey.Edge.Width == 0 || IsUnresolved(survey);
        var leastScenarios = brief.First.IsAtLevel ? (flat ? 100 : 40) / survey.Tail : 100;
        var loosest = Math.Sqrt(constants.Sigma2 / leastScenarios);

        // Where the noise hides an atom, more scenarios would only measure that noise.
        return Goal.Rmse(brief.First.IsAtLevel && IsUnresolved(survey)
            ? loosest
            : Math.Min(loosest, ErrorFor(survey) / brief.Unit(survey.Tail, survey.Edge.Width)));
    }
}
