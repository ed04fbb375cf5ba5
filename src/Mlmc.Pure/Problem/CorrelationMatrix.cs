using Mlmc.Problem;
using static System.FormattableString;

namespace Mlmc;

/// <summary>A matrix of correlations that has been checked and factored. Make it once, and share it between models.</summary>
public sealed class CorrelationMatrix
{
    private CorrelationMatrix(ImmutableArray<ImmutableArray<(int Normal, double Weight)>> loadings) => Loadings = loadings;

    /// <summary>The number of variables, which is that of the matrix's rows.</summary>
    public int Size => Loadings.Length;

    /// <summary>Each variable as a weighted sum of independent normals.</summary>
    internal ImmutableArray<ImmutableArray<(int Normal, double Weight)>> Loadings { get; }

    /// <summary>
    /// Checks a matrix: it must be square, symmetric and positive semi-definite, with 1 on its diagonal and every entry from
    /// −1 to 1. It may be singular. Rounding errors of up to 1e-10 are forgiven.
    /// </summary>
    /// <param name="rows">The whole matrix, row by row.</param>
    /// <exception cref="InvalidInputException">
    /// The rows are no correlation matrix. The message says why, and at which entry.
    /// </exception>
    public static CorrelationMatrix Create(IReadOnlyList<IReadOnlyList<double>> rows)
    {
        double[][] matrix = [.. Checks.Listed(rows).Select(row => row.ToArray())];
        return Flaws(matrix).FirstOrDefault() is { } flaw
            ? throw new InvalidInputException($"The correlation matrix {flaw}.")
            : new(CorrelationFactor.Loadings(matrix));
    }

    // Only the first flaw is ever asked for, so each test may rely on those before it.
    private static IEnumerable<string> Flaws(double[][] matrix)
    {
        const double slack = CorrelationFactor.Tolerance;
        if (matrix.Length == 0)
            yield return "has no rows";
        foreach (var (i, row) in matrix.Index().Where(row => row.Item.Length != matrix.Length))
            yield return $"is not square: its size is {matrix.Length}, but row [{i}] has length {row.Length}";

        foreach (var (i, row) in matrix.Index())
        {
            foreach (var (j, entry) in row.Index())
            {
                if (i == j && !(Math.Abs(entry - 1) <= slack))
                    yield return Invariant($"must have 1 on its diagonal, but entry [{i}][{j}] is {entry}");
                if (!(Math.Abs(entry) <= 1 + slack))
                    yield return Invariant($"must have entries from -1 to 1, but entry [{i}][{j}] is {entry}");
                if (j < i && Math.Abs(entry - matrix[j][i]) > slack)
                    yield return Invariant($"is not symmetric: entry [{j}][{i}] is {matrix[j][i]}, but [{i}][{j}] is {entry}");
            }
        }
    }
}
