namespace Mlmc.Numerics;

/// <summary>
/// The gamma law of whole shape k has the normal score η·√k + c/√k at x, where η²/2 = x/k − 1 − ln(x/k), and η has the sign of
/// x − k. The correction c is a small, smooth function of η and 1/k (N. M. Temme, "Asymptotic inversion of incomplete gamma
/// functions", Mathematics of Computation 58, 1992). This table holds it in pieces: quintics in η, and cubics in 1/k.
/// </summary>
internal static class PoissonTable
{
    /// <summary>The size of η that is covered. Beyond it the score is out of any normal's reach, even for k = 1.</summary>
    public const int Reach = NormalScore.Reach + 1;

    /// <summary>The singularities of c are 2.5 from the real axis, so pieces of width ¼ leave errors of about 1e-11.</summary>
    public const int PiecesPerUnit = 4, Pieces = 2 * Reach * PiecesPerUnit;

    /// <summary>How many coefficients a cubic has.</summary>
    public const int Powers = 4;

    /// <summary>
    /// The last k of each band but the last, which has no end. A cubic is exact on the first two, which have four values of k
    /// each. The other two are about 1/17 wide in 1/k, and leave errors like those of the pieces.
    /// </summary>
    public static ImmutableArray<int> BandEnds { get; } = [4, 8, 16];

    /// <summary>A row for each band and piece. It holds a quintic for each power of 1/k.</summary>
    public static NumberTable Corrections { get; } = new(
        [.. BandEnds.Prepend(0).Zip(BandEnds.Append(int.MaxValue), (before, last) => Band(before + 1, last)).SelectMany(x => x)],
        Powers * PolynomialFit.Terms);

    private static IEnumerable<double> Band(int first, int last)
    {
        ImmutableArray<double> inverses = last - first < Powers
            ? [.. Enumerable.Range(first, Powers).Select(k => 1.0 / k)]
            : [.. PolynomialFit.ChebyshevNodes(Powers, 1.0 / last, 1.0 / first)];
        var laws = inverses.Select(inverse => (Law: new GammaLaw(1 / inverse), Root: Math.Sqrt(1 / inverse))).ToArray();
        return Enumerable.Range(0, Pieces).SelectMany(piece =>
        {
            var cubics = PolynomialFit.PieceNodes.Select(node => Cubic(((piece + node) / PiecesPerUnit) - Reach)).ToArray();
            return Enumerable.Range(0, Powers)
                .SelectMany(power => PolynomialFit.Through(PolynomialFit.PieceNodes, cubics.Select(cubic => cubic[power])));
        });

        double[] Cubic(double eta)
        {
            var logRatio = LogRatio(eta);
            return PolynomialFit.Through(inverses, laws.Select(k => (k.Law.Score(logRatio).Score - (eta * k.Root)) * k.Root));
        }
    }

    // The ln(x/k) that has a given η.
    private static double LogRatio(double eta) => NormalScore.Solve(
        y =>
        {
            var growth = Portable.ExpMinusOne(y);
            var reached = Math.CopySign(Math.Sqrt(2 * (growth - y)), y);
            return (reached, growth / reached);
        },
        eta,
        start: eta > 0 ? Portable.LogOnePlus(eta + (eta * eta / 2)) : eta,
        bound: eta);
}
