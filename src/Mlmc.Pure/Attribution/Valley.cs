namespace Mlmc.Attribution;

/// <summary>A place where the density of some weighted numbers falls under half of the peaks on both sides.</summary>
/// <param name="Places">The numbers.</param>
/// <param name="Cut">Where the valley lies.</param>
/// <param name="Clarity">
/// By how many standard errors the density is below half of both peaks. It is 0 where there is no valley.
/// </param>
internal sealed record Valley(double[] Places, double Cut, double Clarity)
{
    private const double Depth = 0.5;

    /// <summary>
    /// Densities are taken in windows of three bins, which together are a third of the numbers' deviation. The bins reach eight
    /// deviations to each side, which holds any region with over 1.5% of the weight.
    /// </summary>
    private const int BinsPerDeviation = 9, WindowBins = 3, BinsASide = 8 * BinsPerDeviation;

    /// <param name="places">The numbers, in normal scores.</param>
    /// <param name="weights">Their weights, which add up to 1.</param>
    public static Valley ClearestAmong(double[] places, double[] weights)
    {
        var (mean, variance) = (0.0, 0.0);
        for (var at = 0; at < places.Length; at++) mean += weights[at] * places[at];
        for (var at = 0; at < places.Length; at++) variance += weights[at] * (places[at] - mean) * (places[at] - mean);
        var (step, best) = (Math.Sqrt(variance) / BinsPerDeviation, new Valley(places, 0, 0));

        // Scores that differ by less than this are one value, but for rounding.
        if (!(step > 1e-6)) return best;
        var (masses, variances) = (new double[(2 * BinsASide) + WindowBins], new double[(2 * BinsASide) + WindowBins]);
        for (var at = 0; at < places.Length; at++)
        {
            var bin = (int)(Math.Clamp((places[at] - mean) / step, -BinsASide, BinsASide) + BinsASide);
            for (var window = bin; window < bin + WindowBins; window++)
            {
                masses[window] += weights[at];
                variances[window] += weights[at] * weights[at];
            }
        }

        // Beyond the last number on either side there is no peak.
        var (first, last) = (Array.FindIndex(masses, mass => mass > 0), Array.FindLastIndex(masses, mass => mass > 0));
        for (var at = first + 1; at < last; at++)
        {
            var clarity = Math.Min(ClarityBeside(at, first, at), ClarityBeside(at, at, last));
            if (clarity > best.Clarity) best = new(places, mean + (step * (at - BinsASide - 0.5)), clarity);
        }

        return best;

        double ClarityBeside(int valley, int start, int end)
        {
            var clearest = 0.0;
            for (var peak = start; peak <= end; peak++)
            {
                // A window that is empty by chance shows no variance, so it gets at least that of the half peak.
                var (gap, ofHalf) = ((Depth * masses[peak]) - masses[valley], Depth * Depth * variances[peak]);
                if (gap > 0) clearest = Math.Max(clearest, gap / Math.Sqrt(ofHalf + Math.Max(variances[valley], ofHalf)));
            }

            return clearest;
        }
    }
}
