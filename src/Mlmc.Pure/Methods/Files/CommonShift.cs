using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Files;

/// <summary>
/// The part of the gap between two halves that scenarios with like means have in common, as they do under shared paths. It moves
/// the law of the means and doesn't widen it, so Richardson's rule must not take it for a sign of bias.
/// </summary>
internal static class CommonShift
{
    /// <summary>The neighbours on each side. Their mean gap takes only 2% of the variance of a scenario's own noise.</summary>
    private const int Neighbours = TailShape.LeastNear / 2;

    /// <summary>The same means, with halves that have lost the gap that they share with their neighbours.</summary>
    public static HalfMeans RemovedFrom(HalfMeans halves)
    {
        var (means, share) = (halves.Means(), halves.FirstShare);
        int[] rising = [.. Enumerable.Range(0, halves.Count).OrderBy(row => means[row])];
        var gaps = Array.ConvertAll(rising, row => halves.First[row] - halves.Second[row]);
        var (least, most) = (halves.Losses().Min(), halves.Losses().Max());
        double[] first = [.. halves.First], second = [.. halves.Second];
        foreach (var (rank, row) in rising.Index())
        {
            // Equal halves stay as they are, which keeps an atom exact.
            if (gaps[rank] == 0) continue;
            var (reach, sum) = (Math.Min(Neighbours, Math.Min(rank, rising.Length - 1 - rank)), 0.0);
            for (var at = rank - reach; at <= rank + reach; at++) sum += gaps[at];
            var gap = gaps[rank] - (sum / ((2 * reach) + 1));

            // A target's function need not be defined outside the range of the losses.
            var (below, above) = (means[row] - least, most - means[row]);
            gap = Math.Clamp(gap, -Math.Min(below / (1 - share), above / share), Math.Min(above / (1 - share), below / share));
            first[row] = Math.Clamp(means[row] + ((1 - share) * gap), least, most);
            second[row] = Math.Clamp(means[row] - (share * gap), least, most);
        }

        return halves with { First = first, Second = second };
    }
}
