using Mlmc.Numerics;
using static Mlmc.Numerics.Vectors;

namespace Mlmc.Attribution;

/// <summary>
/// Splits weighted points into regions wherever their density along some direction has a clear valley. A law with one mode has
/// none in any direction that matters here, so one cloud is not split however long or skewed it is.
/// </summary>
internal static class RegionSearch
{
    /// <summary>More regions than this would tell a reader nothing.</summary>
    private const int MostRegions = 8;

    /// <summary>A valley must be clear by this many standard errors.</summary>
    private const double Errors = 3;

    /// <summary>
    /// Regions lie apart along the directions of most variance. The direction between two separate regions has at least four
    /// times the variance of the rest, so each step of power iteration gains that factor.
    /// </summary>
    private const int PrincipalDirections = 3, Iterations = 6;

    /// <summary>The places of each region's points. The clearest valley is cut first.</summary>
    /// <param name="points">The points, in normal scores.</param>
    /// <param name="masses">Each point's mass, which is 0 or more.</param>
    public static List<int[]> Regions(double[][] points, double[] masses)
    {
        Region Examined(int[] rows)
        {
            var total = rows.Sum(row => masses[row]);
            var weights = Array.ConvertAll(rows, row => masses[row] / total);
            return new(rows, ClearestIn(Array.ConvertAll(rows, row => points[row]), weights));
        }

        List<Region> regions = [Examined([.. Enumerable.Range(0, points.Length)])];
        while (regions.Count < MostRegions && regions.MaxBy(one => one.Valley.Clarity) is { Valley.Clarity: > Errors } next)
        {
            regions.Remove(next);
            int[] side = [.. next.Rows.Where((_, at) => next.Valley.Places[at] <= next.Valley.Cut)];
            regions.AddRange([Examined(side), Examined([.. next.Rows.Except(side)])]);
        }

        return regions.ConvertAll(one => one.Rows);
    }

    private static Valley ClearestIn(double[][] points, double[] weights)
    {
        var columns = PointColumns.Of(points);
        var axes = Enumerable.Range(0, columns.Dimension).Select(axis => columns[axis].ToArray());
        return axes.Concat(PrincipalComponents(points, weights)).Select(places => Valley.ClearestAmong(places, weights))
            .MaxBy(valley => valley.Clarity)!;
    }

    /// <summary>The points' places along each principal direction.</summary>
    private static IEnumerable<double[]> PrincipalComponents(double[][] points, double[] weights)
    {
        var dimension = points[0].Length;
        List<double[]> found = [];
        for (var component = 0; dimension > 1 && component < Math.Min(dimension, PrincipalDirections); component++)
        {
            // The iteration starts from the contrast between the heaviest point and all the others.
            var (places, direction) = (new double[points.Length], new double[dimension]);
            places[Array.IndexOf(weights, weights.Max())] = 1;
            for (var step = 0; step < Iterations; step++)
            {
                var mean = Dot(places, weights);
                Array.Clear(direction);
                for (var row = 0; row < points.Length; row++)
                    AddScaled(direction, weights[row] * (places[row] - mean), points[row]);
                foreach (var other in found) AddScaled(direction, -Dot(direction, other), other);
                var length = Math.Sqrt(Dot(direction, direction));
                for (var axis = 0; axis < dimension; axis++) direction[axis] /= length;
                places = Dots(points, direction);
            }

            found.Add(direction);
            yield return places;
        }
    }

    private sealed record Region(int[] Rows, Valley Valley);
}
