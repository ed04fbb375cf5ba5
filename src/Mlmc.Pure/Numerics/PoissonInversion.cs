namespace Mlmc.Numerics;

/// <summary>
/// The Poisson quantile at Φ(normal), without branches or loops. A count reaches k when the k-th arrival, a gamma variable of
/// shape k, comes before the mean. So a rough guess leaves two counts, and that gamma law's normal score decides between them.
/// The plan follows M. B. Giles, "Algorithm 955", ACM Transactions on Mathematical Software 42 (2016).
/// </summary>
internal static class PoissonInversion<T>
    where T : struct, ILane<T>
{
    /// <summary>The largest mean, whose counts still fit an <see cref="int"/>.</summary>
    public const double LargestMean = 1e9;

    // Smaller means give 0 for every normal in reach, and would overflow the guess.
    private const double SmallestMean = 1e-100;

    // Newton's step is 0/0 at s = 0. Within this size the series errs by z²·|s|/72 counts, which is under 0.04, and is kept.
    private const double SeriesReach = 0.01;

    // Below s = −√2 there is no root, and the count is 0. The series is negative at this s, and turns up again further down.
    private const double LowestSpread = -1.5;

    // A root this low needs a mean of about z²/2, at most 128, so this floor adds at most an eighth of a count.
    private const double LowestRatio = 1.0 / 1024;

    // The start is at most 80 times too high, at the smallest means, and two steps bring it within 1%.
    private const int NewtonSteps = 2;

    /// <summary>A whole k of 1 or more, such that the count is k or k − 1.</summary>
    public static T Candidate(T normal, T mean)
    {
        // To first order, the count over the mean is the r that solves r·ln r − r + 1 = s²/2, with s = z/√mean.
        var positive = T.Larger(SmallestMean, mean);
        var spread = T.Larger(LowestSpread, InReach(normal) / T.Sqrt(positive));
        var square = spread * spread;
        var series = T.MultiplyAdd(square, 1.0 / 6, spread + 1);
        var ratio = T.Larger(LowestRatio, series);
        for (var step = 0; step < NewtonSteps; step++)
            ratio = T.Larger(LowestRatio, T.MultiplyAdd(square, 0.5, ratio - 1) / Elementary<T>.Log(ratio));

        // The next order adds between 0 and ½ of a count. Adding ¼ for it, and ½ to round, leaves a margin of ¼ either way.
        var chosen = T.Select(T.Less(Elementary<T>.Abs(spread), SeriesReach), series, ratio);
        return T.Larger(1, Elementary<T>.Floor(T.MultiplyAdd(chosen, positive, 0.75)));
    }

    /// <summary>The count, from the <see cref="Candidate"/> and <see cref="PoissonTable"/>. A bad mean gives NaN.</summary>
    public static T Count(ILaneTable<T> corrections, T normal, T mean, T candidate)
    {
        var (ratio, root) = (mean / candidate, T.Sqrt(candidate));
        var excess = ratio - 1;
        var eta = Elementary<T>.WithSignOf(excess, T.Sqrt(2 * T.Larger(0, excess - Elementary<T>.Log(ratio))));
        var score = T.MultiplyAdd(eta, root, Correction(corrections, eta, candidate) / root);
        var count = candidate - (T.LessOrEqual(InReach(normal) + score, 0) & 1);
        return T.Select(T.LessOrEqual(0, mean) & T.LessOrEqual(mean, LargestMean), count, double.NaN);
    }

    private static T InReach(T normal) => T.Smaller(NormalScore.Reach, T.Larger(-NormalScore.Reach, normal));

    private static T Correction(ILaneTable<T> table, T eta, T k)
    {
        // Stopping at the start of the last piece keeps each lane in its own band.
        var position = T.Smaller(PoissonTable.Pieces - 1, T.Larger(0, (eta + PoissonTable.Reach) * PoissonTable.PiecesPerUnit));
        foreach (var end in PoissonTable.BandEnds)
            position += T.Less(end, k) & PoissonTable.Pieces;

        var (row, place) = Tabulated<T>.Find(table, position);
        var (share, inverse) = (position - row, 1 / k);
        var sum = Quintic(PoissonTable.Powers - 1);
        for (var power = PoissonTable.Powers - 2; power >= 0; power--)
            sum = T.MultiplyAdd(sum, inverse, Quintic(power));
        return sum;

        T Quintic(int power) => Tabulated<T>.Polynomial(table, place, power * PolynomialFit.Terms, share);
    }
}
