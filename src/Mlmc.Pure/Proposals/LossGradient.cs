using Mlmc.Numerics;
using static Mlmc.Numerics.Vectors;

namespace Mlmc.Proposals;

/// <summary>
/// The direction in which the loss grows on average, by least squares on all the scenarios of a round. In many factors it is
/// far more precise than the centre of the few scenarios in the tail.
/// </summary>
internal static class LossGradient
{
    /// <summary>
    /// With six scenarios for each factor, each step of conjugate gradients cuts the error to 1/√6 of what it was.
    /// </summary>
    private const int Steps = 6;

    /// <summary>
    /// The direction as a unit vector, or zeros where the loss doesn't vary. Losses enter by rank, so that no outlier rules.
    /// </summary>
    public static double[] Direction(double[][] points, double[] losses)
    {
        var (scores, order) = (new double[losses.Length], Enumerable.Range(0, losses.Length).OrderBy(row => losses[row]));
        foreach (var (rank, row) in order.Index()) scores[row] = Portable.NormalQuantile((rank + 0.5) / losses.Length);

        // This is Xᵀ(y − ȳ). Centring the values has the effect of centring the points too.
        double[] Back(double[] values)
        {
            var (sum, mean) = (new double[points[0].Length], values.Average());
            for (var row = 0; row < points.Length; row++) AddScaled(sum, values[row] - mean, points[row]);
            return sum;
        }

        var (residual, solution) = (Back(scores), new double[points[0].Length]);
        var search = residual.ToArray();
        for (var step = 0; step < Math.Min(Steps, solution.Length) && Dot(residual, residual) is > 0 and var size; step++)
        {
            var image = Back(Dots(points, search));
            var length = size / Dot(search, image);
            if (!double.IsFinite(length)) break;
            AddScaled(solution, length, search);
            AddScaled(residual, -length, image);
            var turn = Dot(residual, residual) / size;
            search = [.. residual.Zip(search, (steepest, last) => steepest + (turn * last))];
        }

        var norm = Math.Sqrt(Dot(solution, solution));
        return norm > 0 ? Array.ConvertAll(solution, value => value / norm) : solution;
    }
}
