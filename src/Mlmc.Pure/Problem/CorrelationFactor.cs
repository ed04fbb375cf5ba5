using static System.FormattableString;

namespace Mlmc.Problem;

/// <summary>
/// Cholesky's factor of a correlation matrix, which may be singular.
/// Math.NET's refuses those, and its bits depend on its provider.
/// </summary>
internal static class CorrelationFactor
{
    /// <summary>What counts as rounding: a spreadsheet's 15 digits, less five that the elimination may lose.</summary>
    public const double Tolerance = 1e-10;

    // Variables are taken in their order, so that a small change in the matrix is a small change in the draws. One waits if it
    // has under this share of the largest variance left, since dividing by it would magnify errors over a hundredfold.
    private const double PivotShare = 0.01;

    /// <summary>Each variable as a weighted sum of independent normals, from a symmetric matrix with a unit diagonal.</summary>
    /// <exception cref="InvalidInputException">The matrix is not positive semi-definite.</exception>
    public static ImmutableArray<ImmutableArray<(int Normal, double Weight)>> Loadings(double[][] matrix)
    {
        // The covariances that the normals taken so far leave unexplained.
        double[][] rest = [.. matrix.Select((row, i) => row.Select((_, j) => i == j ? 1 : Entry(matrix, i, j)).ToArray())];
        var loadings = Array.ConvertAll(matrix, _ => new List<(int, double)>());
        var (taken, left) = (new List<int>(), Enumerable.Range(0, matrix.Length).ToList());
        while (left.Count > 0)
        {
            CheckPairs(matrix, rest, taken, left);
            var largest = left.Max(i => rest[i][i]);
            if (largest <= Tolerance)
                break;

            var pivot = left.First(i => rest[i][i] > Math.Max(Tolerance, PivotShare * largest));
            var weights = Array.ConvertAll(rest[pivot], covariance => covariance / Math.Sqrt(rest[pivot][pivot]));
            foreach (var i in left.Where(i => weights[i] != 0))
            {
                loadings[i].Add((pivot, weights[i]));
                foreach (var j in left)
                    rest[i][j] -= weights[i] * weights[j];
            }

            left.Remove(pivot);
            taken.Add(pivot);
        }

        return [.. loadings.Select(row => row.ToImmutableArray())];
    }

    private static double Entry(double[][] matrix, int i, int j) => Math.Clamp(matrix[Math.Min(i, j)][Math.Max(i, j)], -1, 1);

    // No covariance may exceed the product of its two deviations.
    private static void CheckPairs(double[][] matrix, double[][] rest, List<int> taken, List<int> left)
    {
        var deviations = rest.Select((row, i) => Math.Sqrt(Math.Max(0, row[i] + Tolerance))).ToArray();
        foreach (var (place, i) in left.Index())
        {
            foreach (var j in left.Skip(place + 1))
            {
                var room = deviations[i] * deviations[j];
                if (Math.Abs(rest[i][j]) <= Math.Max(room, Tolerance))
                    continue;

                var (explained, others) = (matrix[i][j] - rest[i][j], string.Join(", ", taken.Order().Select(k => $"[{k}]")));
                throw new InvalidInputException(
                    Invariant($"The correlation matrix is not positive semi-definite: entry [{i}][{j}] is {matrix[i][j]}, but ")
                    + Invariant($"the correlations with {others} allow only {explained - room:G9} to {explained + room:G9}."));
            }
        }
    }
}
