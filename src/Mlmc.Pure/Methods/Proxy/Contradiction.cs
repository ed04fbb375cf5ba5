using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>Fresh results that the earlier rounds rule out, as when their unit, their sign or their column has changed.</summary>
/// <param name="Rows">The rows that disagree, the worst first.</param>
/// <param name="Expected">The median of those rows' posterior means.</param>
/// <param name="Found">The median of their fresh means.</param>
internal sealed record Contradiction(int[] Rows, double Expected, double Found)
{
    /// <summary>Most rows must be off by this many deviations. The median row of a sound round is off by about 0.7.</summary>
    private const double Deviations = 4;

    /// <summary>The proxy may be off as a whole, which no row's own law shows, by about this many scales of the tail.</summary>
    private const double SharedMisfit = 0.25;

    /// <summary>Fewer rows may all lie in one region that the proxy has missed.</summary>
    private const int LeastRows = 16;

    /// <summary>The contradiction in some fresh results, or null if there is none.</summary>
    /// <param name="run">The run before the fresh results.</param>
    /// <param name="fresh">Some rows of the round that is open.</param>
    public static Contradiction? In(TableRun run, (int Row, long Paths, RowResult Result)[] fresh)
    {
        if (run.Statistics is not { Posteriors: [var posterior, ..] } known || run.Tally.IsFlat || fresh.Length < LeastRows)
            return null;
        var earlierPaths = run.Tally.Paths.Sum();
        (int Row, double Expected, double Found, double Off) Compare((int Row, long Paths, RowResult Result) one)
        {
            var (mean, variance) = posterior.Laws.MomentsOf(one.Row);
            var (expected, noise) = (posterior.Laws.Sign * mean, known.Noise.Raised[one.Row] / one.Paths);

            // A jump that N earlier paths missed has a chance under 3 / N,
            // so it shifts a mean by under √(3 V / N), for its variance V.
            var missedJump = 3 * one.Result.Variance / earlierPaths;
            var spread = Math.Sqrt(variance + noise + missedJump + Math.Pow(SharedMisfit * posterior.Scale, 2));
            return (one.Row, expected, one.Result.Mean, Math.Abs(one.Result.Mean - expected) / spread);
        }

        var far = fresh.Select(Compare).Where(one => one.Off > Deviations).OrderByDescending(one => one.Off).ToArray();
        return 2 * far.Length <= fresh.Length ? null : new(
            Array.ConvertAll(far, one => one.Row),
            far.Select(one => one.Expected).Median(),
            far.Select(one => one.Found).Median());
    }
}
