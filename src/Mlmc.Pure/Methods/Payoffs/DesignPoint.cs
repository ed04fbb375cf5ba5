using Mlmc.Numerics;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// Finds the likeliest path that still pays: the design point of Hasofer and Lind (1974). It walks from a paying path toward the
/// origin, along the faces of the paying region that it meets. It asks only whether a path pays, so a digital payoff is no harder
/// than a smooth one.
/// </summary>
/// <param name="tester">Runs the paths.</param>
/// <param name="row">The scenario in which the paths are run.</param>
internal sealed class DesignPoint(PathTester tester, int row)
{
    /// <summary>The most faces to measure, in all walks. A payoff that needs three events takes six.</summary>
    private const int MostFaces = 12;

    /// <summary>
    /// A face is known to about 3% in each draw, so the walk aims this many times further out than it seems to lie.
    /// </summary>
    private const double Margin = 1.15;

    /// <summary>A face is measured from this far inside it, and its edge is placed twenty times finer.</summary>
    private const double Depth = 0.01, Resolution = Depth / 20;

    /// <summary>A draw that may move this far without crossing a face has no part in it.</summary>
    private const double LongestStep = 2;

    /// <summary>This many bisections of a step's logarithm find the step to 3%.</summary>
    private const int StepHalvings = 7;

    /// <summary>
    /// Two directions with this cosine serve alike: a shift of 5 along either has 1.3 times the other's variance.
    /// </summary>
    public const double SameDirection = 0.995;

    /// <summary>The direction of the design point, as a unit vector. It is 0 if the draws don't decide the payoff.</summary>
    public Procedure<double[]> DirectionFrom(double[] hit) => Walk(hit, hit, [], MostFaces).Select(Unit);

    private static double[] Unit(double[] vector) =>
        Math.Sqrt(Vectors.Dot(vector, vector)) is > 0 and var length ? Array.ConvertAll(vector, part => part / length) : vector;

    private static double[] Plus(double[] point, double factor, double[] step)
    {
        double[] moved = [.. point];
        Vectors.AddScaled(moved, factor, step);
        return moved;
    }

    /// <summary>A point's part along some orthonormal vectors.</summary>
    private static double[] Along(double[] point, ImmutableList<double[]> axes, double factor) =>
        axes.Aggregate(new double[point.Length], (sum, axis) => Plus(sum, factor * Vectors.Dot(point, axis), axis));

    /// <summary>
    /// Heads for the point nearest to the origin on all the faces so far. If that pays, a new walk starts there, because the
    /// normal of a curved face changes on the way.
    /// </summary>
    private Procedure<double[]> Walk(double[] start, double[] point, ImmutableList<double[]> faces, int facesLeft)
    {
        var aim = Along(point, faces, Margin);
        var toAim = Plus(aim, -1, point);
        var (length, heading) = (Math.Sqrt(Vectors.Dot(toAim, toAim)), Unit(toAim));
        var halvings = (int)Math.Log2(1 + (length / Resolution));
        Procedure<double[]> ToNextFace() =>
            from reach in Bisect([(0, length)], (_, gone) => Plus(point, gone, heading), halvings)
            let inside = Plus(point, reach[0] - Depth, heading)
            from normal in NormalAt(inside)
            let axis = Unit(Plus(normal, -1, Along(normal, faces, 1)))
            from nearest in axis.Any(part => part != 0) ? Walk(start, inside, faces.Add(axis), facesLeft - 1) : aim
            select nearest;

        return facesLeft == 0 ? aim : tester.Pay([row], [aim]).Then(pays => !pays[0] ? ToNextFace()
            : faces.IsEmpty || Vectors.Dot(Unit(aim), Unit(start)) > SameDirection ? aim
            : Walk(aim, aim, [], facesLeft));
    }

    /// <summary>
    /// The normal of a face. From a point just inside the face,
    /// each draw's step to that face is inverse to its part in the normal.
    /// </summary>
    private Procedure<double[]> NormalAt(double[] inside)
    {
        double[] Stepped(int move, double step)
        {
            double[] moved = [.. inside];
            moved[move / 2] += move % 2 == 0 ? -step : step;
            return moved;
        }

        int[] moves = [.. Enumerable.Range(0, 2 * inside.Length)];
        return tester.Pay([row], Array.ConvertAll(moves, move => Stepped(move, LongestStep))).Then(pays =>
        {
            var crossing = Array.FindAll(moves, move => !pays[move]);
            var brackets = Array.ConvertAll(crossing, _ => (Math.Log(Resolution), Math.Log(LongestStep)));
            return Bisect(brackets, (at, logStep) => Stepped(crossing[at], Math.Exp(logStep)), StepHalvings).Select(logSteps =>
            {
                var normal = new double[inside.Length];
                foreach (var (at, move) in crossing.Index())
                    normal[move / 2] += (move % 2 == 0 ? 1 : -1) * Math.Exp(-logSteps[at]);
                return normal;
            });
        });
    }

    /// <summary>Finds where several lines of paths stop paying, all at once.</summary>
    private Procedure<double[]> Bisect((double Pays, double Fails)[] brackets, Func<int, double, double[]> pathAt, int halvings)
    {
        var middles = Array.ConvertAll(brackets, bracket => (bracket.Pays + bracket.Fails) / 2);
        if (halvings == 0) return middles;
        return from pays in tester.Pay([row], [.. middles.Select((middle, at) => pathAt(at, middle))])
               let halves = brackets.Select((old, at) => pays[at] ? (middles[at], old.Fails) : (old.Pays, middles[at]))
               from ends in Bisect([.. halves], pathAt, halvings - 1)
               select ends;
    }
}
