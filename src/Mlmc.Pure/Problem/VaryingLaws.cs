using Mlmc.Numerics;

namespace Mlmc.Problem;

/// <summary>Laws whose parameters may differ from path to path, written with no branch and a fixed number of draws.</summary>
internal static class VaryingLaws
{
    /// <summary>
    /// The number of intervals between the shapes whose quantiles are tabulated. The tests measure the error that they leave.
    /// </summary>
    private const int Intervals = 32;

    /// <summary>This stands for the logarithm of 0, since −∞ times 0 would be NaN. Its exponential is 0 too.</summary>
    private const double LeastLog = -1e4;

    /// <summary>Chebyshev's extreme points from 0 to 1, as values of 1/√shape.</summary>
    private static readonly ImmutableArray<double> Nodes =
        [.. Enumerable.Range(0, Intervals + 1).Select(node => (1 - Portable.Cos(Math.PI * node / Intervals)) / 2)];

    private static readonly Lazy<NumberTable[]> Tables =
        new(() => [.. Nodes.Skip(1).Select(node => GammaLaw.FitLogQuantile(1 / node / node))]);

    /// <summary>
    /// The logarithm of a gamma variable of scale 1. Such a variable is a gamma variable of shape + 1, times a uniform to the
    /// power 1 / shape. The first factor's quantile is smooth in 1/√(shape + 1),
    /// and is interpolated between those of fixed shapes.
    /// </summary>
    public static Real LogGamma(Real shape, Real normal, Real otherNormal)
    {
        var (spread, inReach) = (1 / Real.Sqrt(shape + 1), Real.Clamp(normal, -NormalScore.Reach, NormalScore.Reach));
        Real ScoreAt(double node, int at) => at == 0
            ? inReach
            : (Tracer.Read(Operation.Piecewise, Tables.Value[at - 1], inReach + NormalScore.Reach)
                + (2 * Portable.Log(node))) / node;
        var score = Real.Sum(LagrangeWeights(spread).Zip(Nodes.Select(ScoreAt), (weight, value) => weight * value));
        var log = Real.Log(shape + 1) + (spread * score) + (Real.Log(Real.NormalCdf(otherNormal)) / shape);
        return Real.Where(shape >= LawParameters.LeastShape & shape <= LawParameters.MostShape, log, double.NaN);
    }

    /// <summary>
    /// The binomial quantile at Φ(normal). An upper tail is summed as the failures' lower one, which keeps it precise.
    /// </summary>
    public static Real Binomial(int trials, Real probability, Real normal)
    {
        var success = Real.Log(probability);
        var failure = Real.Where(probability < 1, Tracer.Apply(Operation.LogOnePlus, -probability), LeastLog);
        var (isUpper, tail) = (normal > 0, Real.NormalCdf(-Real.Abs(normal)));
        var counted = Real.Max(LeastLog, Real.Where(isUpper, failure, success));
        var other = Real.Max(LeastLog, Real.Where(isUpper, success, failure));
        var (count, below, logWays) = ((Real)0, (Real)0, 0.0);
        for (var k = 0; k < trials; k++)
        {
            below += Real.Exp(logWays + (k * counted) + ((trials - k) * other));
            count += Real.Where(below < tail, 1, 0);
            logWays += Portable.Log((trials - k) / (k + 1.0));
        }

        return Real.Where(probability >= 0 & probability <= 1, Real.Where(isUpper, trials - count, count), double.NaN);
    }

    /// <summary>Each node's weight is a product over all the other nodes, made from those before it and those after it.</summary>
    private static IEnumerable<Real> LagrangeWeights(Real x)
    {
        var (before, after) = (new Real[Nodes.Length], new Real[Nodes.Length]);
        (before[0], after[^1]) = (1, 1);
        for (var at = 1; at < Nodes.Length; at++)
            (before[at], after[^(at + 1)]) = (before[at - 1] * (x - Nodes[at - 1]), after[^at] * (x - Nodes[^at]));
        double Scale(double node) =>
            1 / Nodes.Where(other => other != node).Aggregate(1.0, (product, other) => product * (node - other));
        return Nodes.Select((node, at) => Scale(node) * before[at] * after[at]);
    }
}
