using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>Whether the tail method suits a problem.</summary>
internal static class TailEligibility
{
    /// <summary>
    /// A round holds six scenarios a factor in memory, which is 200 MB at this many factors,
    /// and the process needs three times that.
    /// </summary>
    public const int MostFactors = 2048;

    /// <summary>What rules the method out before anything is drawn, if anything does.</summary>
    public static TailObstacle? BeforeDrawing(EstimationProblem problem) => problem switch
    {
        { IsJoint: true } => TailObstacle.JointTarget,
        { OuterDimension: 0 } => TailObstacle.NoNormals,
        { OuterDimension: > MostFactors } => TailObstacle.TooManyFactors,
        _ when new TailSearch(problem) is var search && problem.Goal?.Cost < search.LeastBudget => search.TooSmall(),
        _ => null,
    };

    /// <summary>
    /// Whether a shifted round found the tail little more often than chance would, as when other randomness drives the loss.
    /// A good proposal puts about half of its scenarios there, and a tenth of that is demanded, or else five times chance.
    /// </summary>
    public static bool MissesTail(HalfMeans rows, double sign, LocatedTarget target)
    {
        var reached = Enumerable.Range(0, rows.Count).Count(row => sign * (rows.Mean(row) - target.Threshold) >= 0);
        return reached < Math.Min(0.05, 5 * target.Shape.Tail) * rows.Count;
    }
}
