using MathNet.Numerics.LinearAlgebra;

namespace Mlmc.Attribution;

/// <summary>
/// Splits weighted points into regions wherever their density along some direction has a clear valley. A law with one mode has
/// none in any direction that matters here, so one cloud is not split however long or skewed it is.
/// </summary>
/// <param name="points">In normal scores.</param>
/// <param name="weights">0 or more.</param>
internal sealed class RegionSearch(double[][] points, double[] weights)
{
    /// <summary>More than this many would tell a reader nothing.</summary>
    private const int MostRegions = 8;

    /// <summary>A valley is at most half as dense as the peaks on both sides, by three standard errors.</summary>
    private const double Depth = 0.5, Errors = 3;

    /// <summary>
    /// Densities are taken in windows of three bins, which together are a third of the points' deviation. The bins reach eight
    /// deviations to each side, which holds any region with over 1.5% of the weight.
    /// </summary>
    private const int BinsPerDeviation = 9, WindowBins = 3, BinsASide = 8 * BinsPerDeviation;

    /// <summary>Regions lie apart along the directions of most variance. Power iteration finds these well enough.</summary>
    private const int PrincipalDirections = 3, Iterations = 12;

    /// <summary>The places of each region's points. The clearest valley is cut first.</summary>
    public List<int[]> Regions()
    {
        int[] all = [.. Enumerable.Range(0, points.Length)];
        List<(int[] Rows, Valley Valley)> regions = [(all, ClearestIn(all))];
        while (regions.Count < MostRegions && regions.MaxBy(one => one.Valley.Clarity) is { Valley.Clarity: > Errors } next)
        {
            regions.Remove(next);
            var sides = next.Rows.Where((_, at) => next.Valley.Places[at] <= next.Valley.Cut).ToArray();
            regions.AddRange(new[] { sides, [.. next.Rows.Except(sides)] }.Select(rows => (rows, ClearestIn(rows))));
        }

        return regions.ConvertAll(one => one.Rows);
    }

    private Valley ClearestIn(int[] rows)
    {
        var axes = Enumerable.Range(0, points[0].Length).Select(axis => Array.ConvertAll(rows, row => points[row][axis]));
        return axes.Concat(PrincipalComponents(rows)).Select(places => ClearestAlong(rows, places)).MaxBy(one => one.Clarity)!;
    }

    /// <summary>The points' places along each principal direction.</summary>
    private IEnumerable<double[]> PrincipalComponents(int[] rows)
    {
        var dimension = points[0].Length;
        var sizes = Vector<double>.Build.Dense(rows.Length, at => weights[rows[at]]).Normalize(1);
        var centre = Vector<double>.Build.Dense(dimension, axis => rows.Select((row, at) => sizes[at] * points[row][axis]).Sum());
        var cloud = Matrix<double>.Build.Dense(rows.Length, dimension, (at, axis) => points[rows[at]][axis] - centre[axis]);
        List<Vector<double>> found = [];
        for (var component = 0; dimension > 1 && component < Math.Min(dimension, PrincipalDirections); component++)
        {
            var direction = cloud.Row(component * rows.Length / PrincipalDirections);
            for (var step = 0; step < Iterations; step++)
            {
                var pulled = cloud.TransposeThisAndMultiply((cloud * direction).PointwiseMultiply(sizes));
                direction = found.Aggregate(pulled, (rest, other) => rest - (other * (rest * other))).Normalize(2);
            }

            found.Add(direction);
            yield return [.. cloud * direction];
        }
    }

    private Valley ClearestAlong(int[] rows, double[] places)
    {
        var total = rows.Sum(row => weights[row]);
        double MeanOf(Func<double, double> of) => rows.Zip(places, (row, place) => weights[row] * of(place)).Sum() / total;
        var mean = MeanOf(place => place);
        var step = Math.Sqrt(MeanOf(place => (place - mean) * (place - mean))) / BinsPerDeviation;
        Valley best = new(places, 0, 0);

        // Scores that differ by less than this are one value, but for rounding.
        if (!(step > 1e-6)) return best;
        var windows = new (double Mass, double Variance)[(2 * BinsASide) + WindowBins];
        foreach (var (row, place) in rows.Zip(places))
        {
            var bin = (int)Math.Floor(Math.Clamp((place - mean) / step, -BinsASide, BinsASide)) + BinsASide;
            foreach (ref var window in windows.AsSpan(bin, WindowBins))
                window = (window.Mass + weights[row], window.Variance + (weights[row] * weights[row]));
        }

        for (var at = 1; at < windows.Length - 1; at++)
        {
            var valley = windows[at];
            var clarity = Math.Min(ClarityBeside(valley, windows.AsSpan(..at)), ClarityBeside(valley, windows.AsSpan(at)));
            if (clarity > best.Clarity) best = new(places, mean + (step * (at - BinsASide - 0.5)), clarity);
        }

        return best;
    }

    /// <summary>By how many standard errors a window lies under half of the clearest peak on one side.</summary>
    private static double ClarityBeside((double Mass, double Variance) valley, ReadOnlySpan<(double Mass, double Variance)> side)
    {
        var best = 0.0;
        foreach (var (mass, variance) in side)
        {
            var gap = (Depth * mass) - valley.Mass;

            // A window that is empty by chance shows no variance, so it gets at least that of the half peak.
            var ofHalf = Depth * Depth * variance;
            if (gap > 0) best = Math.Max(best, gap / Math.Sqrt(ofHalf + Math.Max(valley.Variance, ofHalf)));
        }

        return best;
    }

    /// <param name="Places">The points', along the direction.</param>
    /// <param name="Cut">Where it lies.</param>
    /// <param name="Clarity">In standard errors.</param>
    private sealed record Valley(double[] Places, double Cut, double Clarity);
}
