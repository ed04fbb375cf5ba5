using Mlmc.Estimation;
using Mlmc.Methods.Proxy;
using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Methods.Pool;

/// <summary>Reads the mean of some f from a pool that was drawn for a tail.</summary>
internal static class PoolExpectation
{
    /// <summary>
    /// The survey's means give the mean loss with no bias. For any other f, the proxy has too little of the loss's spread and the
    /// rows' means have too much, so the interval holds what both give.
    /// </summary>
    public static Interval Of(Target target, ScenarioPool pool, TableRun run)
    {
        var f = target.Payoff(0);
        SampleMean Over(double[] losses)
        {
            // Terms are taken about f's own mean, so that the weights add little variance.
            var values = Array.ConvertAll(losses, f.Invoke);
            var mean = Vectors.Dot(values, pool.Weights) / pool.Weights.Sum();
            var squares = new HalfMeans(values, values, 1, pool.Weights).Sums(TermRule.Plain, value => value, mean).Squares;
            return new(mean, squares / pool.Count / pool.Count);
        }

        var surveyed = Over(pool.Surveyed);
        if (target == Target.Mean) return new(surveyed.Value, surveyed.Error, 0);
        var laws = TableRun.From(run.Problem, run.Tally, null).Statistics!.Posteriors[0].Laws;
        var value = Over(laws.DrawLosses(run.Numbers)).Value;
        return new(value, surveyed.Error, Math.Max(Math.Abs(Over(laws.Proxy).Value - value), Math.Abs(surveyed.Value - value)));
    }
}
