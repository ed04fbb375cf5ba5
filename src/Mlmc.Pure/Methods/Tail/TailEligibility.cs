using Mlmc.Estimation;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>Whether the tail method suits a problem. Each function gives the reason why not, or null.</summary>
internal static class TailEligibility
{
    /// <summary>Beyond this, shifting gains too little.</summary>
    private const double MaxTail = 0.2;

    /// <summary>One proposal serves tail probabilities within this factor of the first target's.</summary>
    private const double MostTailRatio = 20;

    /// <summary>
    /// A round holds six scenarios a factor in memory, which is 200 MB at this many factors, and the process needs three times
    /// that.
    /// </summary>
    public const int MostFactors = 2048;

    /// <summary>What rules the method out before anything is drawn.</summary>
    public static TailObstacle? BeforeDrawing(EstimationProblem problem) => problem switch
    {
        { OuterDimension: 0 } => TailObstacle.NoNormals,
        _ when problem.Targets.Any(target => target.Function is not null) => TailObstacle.Expectation,
        { OuterDimension: > MostFactors } => TailObstacle.TooManyFactors,
        _ when problem.Targets.Where(target => target.IsAtLevel).ToArray() is [var first, ..] levels => levels
            .Select(target =>
                ForTarget(problem, target, TailOf(target, first.At >= 0.5), Distribution.Tail(first.At), first.At >= 0.5))
            .FirstOrDefault(reason => reason is not null),
        _ => null,
    } ?? ForBudget(problem.Goal?.Cost, new(problem));

    /// <summary>What rules it out once the search has shown each threshold's tail probability.</summary>
    public static TailObstacle? AtTarget(EstimationProblem problem, TailRound round)
    {
        double TailAt(Target target) => target == problem.FirstTarget ? round.Shape.Tail
            : target.IsAtLevel ? TailOf(target, round.Sign > 0)
            : 1 - round.Law.Cdf(round.Sign * target.At);
        return problem.Targets.Select(target => ForTarget(problem, target, TailAt(target), round.Shape.Tail, round.Sign > 0))
            .FirstOrDefault(reason => reason is not null);
    }

    /// <summary>
    /// Whether a shifted round found the tail little more often than chance would, as when other randomness drives the loss.
    /// A good proposal puts about half of its scenarios there, and a tenth of that is demanded, or else five times chance.
    /// </summary>
    public static bool MissesTail(HalfMeans rows, double sign, LocatedTarget target)
    {
        var reached = Enumerable.Range(0, rows.Count).Count(row => sign * (rows.Mean(row) - target.Threshold) >= 0);
        return reached < Math.Min(0.05, 5 * target.Shape.Tail) * rows.Count;
    }

    private static TailObstacle? ForBudget(double? budget, TailSearch search) =>
        budget < search.LeastBudget ? search.TooSmall() : null;

    private static double TailOf(Target target, bool upper) => upper ? 1 - target.At : target.At;

    /// <summary>A user who asks for the method gets it wherever it is sound. Auto also wants it to be worthwhile.</summary>
    private static TailObstacle? ForTarget(EstimationProblem problem, Target target, double tail, double firstTail, bool upper) =>
        tail > 1 - MaxTail ? TailObstacle.BothTails
        : tail > MaxTail * (1 + 1e-9) ? TailObstacle.OutsideTails(target)
        : problem.Options.Method != Method.Auto ? null
        : target.IsKink && !upper ? TailObstacle.NeedsWholeRange(target)
        : tail > MostTailRatio * firstTail || tail < firstTail / MostTailRatio ? TailObstacle.FarApart
        : null;
}
