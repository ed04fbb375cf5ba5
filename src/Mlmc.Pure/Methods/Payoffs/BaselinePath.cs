using Mlmc.Numerics;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// Picks a mixture's baseline: the path whose loss is most often near the median of some plain ones. The origin is a poor one
/// where many draws each add a little, as in the benchmark's portfolio.
/// </summary>
internal static class BaselinePath
{
    /// <summary>The best of so many plain paths lies within about a third of a deviation of the mean.</summary>
    private const int PlainPaths = 16, Scenarios = 16;

    public static Procedure<double[]> Choose(PathTester tester, int dimension)
    {
        // Antithetic pairs make the origin the median of a linear loss.
        var numbers = tester.Numbers.For(1);
        double[] Plain(int path) =>
            [.. Enumerable.Range(0, dimension).Select(draw => (path % 2 == 0 ? 1 : -1) * numbers.For(path / 2).Normal(draw))];
        double[][] paths = [new double[dimension], .. Enumerable.Range(0, PlainPaths).Select(Plain)];
        var rows = Places.EvenSteps(tester.Count, Scenarios);
        return tester.Losses(rows, PointColumns.Of([.. rows.SelectMany(_ => paths)]))
            .Select(losses => losses.Chunk(paths.Length).Select(SharesOfGaps).ToArray())
            .Select(gaps => paths[Enumerable.Range(0, paths.Length).MinBy(path => gaps.Sum(own => own[path]))])
            .OrElse(_ => paths[0]);
    }

    /// <summary>Each path's share of one scenario's distances from the median. A path that failed has the whole.</summary>
    private static double[] SharesOfGaps(double[] losses)
    {
        var median = losses.Order().ElementAt(losses.Length / 2);
        var gaps = Array.ConvertAll(losses, loss => Math.Abs(loss - median));
        var all = gaps.Where(double.IsFinite).Sum() + double.Epsilon;
        return Array.ConvertAll(gaps, gap => double.IsNaN(gap) ? 1 : gap / all);
    }
}
