namespace Mlmc.Numerics;

/// <summary>Interpolating polynomials, from arithmetic alone, so with the same bits everywhere.</summary>
internal static class PolynomialFit
{
    /// <summary>
    /// Each piece is a quintic, with six coefficients. At Chebyshev's nodes, a quintic over a width h errs by 2·(h/4)^6/6! times
    /// the sixth derivative, which is 4e-14 times it for h = 1/16.
    /// </summary>
    public const int Terms = 6, PiecesPerUnit = 16;

    /// <summary>Where a piece is sampled, as shares of its width.</summary>
    public static ImmutableArray<double> PieceNodes { get; } = [.. ChebyshevNodes(Terms, 0, 1)];

    /// <summary>A row for each piece from 0 to <paramref name="end"/>, in powers of the share of the piece's width.</summary>
    public static NumberTable Piecewise(Func<double, double> function, int end) => new(
        [
            .. Enumerable.Range(0, end * PiecesPerUnit).SelectMany(piece =>
                Through(PieceNodes, PieceNodes.Select(node => function((piece + node) / PiecesPerUnit)))),
        ],
        Terms);

    public static IEnumerable<double> ChebyshevNodes(int count, double from, double to) =>
        Enumerable.Range(0, count).Select(node => from + ((to - from) * (1 - Portable.Cos(Math.PI * (node + 0.5) / count)) / 2));

    /// <summary>The coefficients of the polynomial through some points, with the lowest power first.</summary>
    public static double[] Through(ImmutableArray<double> nodes, IEnumerable<double> values)
    {
        // Newton's divided differences, and then his nested form multiplied out.
        double[] terms = [.. values];
        for (var order = 1; order < terms.Length; order++)
        {
            for (var index = terms.Length - 1; index >= order; index--)
                terms[index] = (terms[index] - terms[index - 1]) / (nodes[index] - nodes[index - order]);
        }

        for (var order = terms.Length - 2; order >= 0; order--)
        {
            for (var index = order; index < terms.Length - 1; index++)
                terms[index] -= nodes[order] * terms[index + 1];
        }

        return terms;
    }
}
