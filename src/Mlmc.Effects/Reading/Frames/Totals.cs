using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>Checks totals against their parts, up to what rounding explains.</summary>
internal static class Totals
{
    /// <summary>Two units in the last place of single precision, in which some engines add.</summary>
    private const double SinglePrecision = 2.4e-7;

    /// <summary>
    /// Small whole numbers are always within rounding of each other, so a column's gaps must also add up to less than this share
    /// of its totals.
    /// </summary>
    private const double LargestMeanGap = 0.01;

    public static bool Agrees(double total, ReadOnlySpan<double> parts, bool asMean)
    {
        var (divisor, gap) = (asMean ? parts.Length : 1, Gap(total, parts, asMean));
        var (size, squares) = (0.0, 0.0);
        foreach (var part in parts) size += Math.Abs(part);
        if (parts.IsEmpty || double.IsNaN(gap)) return false;
        if (gap <= SinglePrecision * size / divisor) return true;

        // A rounding error is uniform over its last digit's width w, so four deviations of their sum are 1.16 √Σw².
        foreach (var part in parts) squares += part == 0 ? 0 : Math.Pow(Numeral.Resolution(part), 2);
        return gap <= (Numeral.Resolution(total) / 2) + (((1.16 * Math.Sqrt(squares)) + (SinglePrecision * size)) / divisor);
    }

    /// <summary>Whether a column is the sum or the mean of some others in every row that has them all.</summary>
    /// <param name="rows">For each row, its total and its parts.</param>
    /// <param name="asMean">Whether the parts are averaged.</param>
    public static bool AgreeThroughout(IEnumerable<(double Total, double[] Parts)> rows, bool asMean)
    {
        var (gaps, sizes) = (0.0, 0.0);
        foreach (var (total, parts) in rows.Where(row => !Array.Exists(row.Parts, double.IsNaN)))
        {
            if (!Agrees(total, parts, asMean)) return false;
            (gaps, sizes) = (gaps + Gap(total, parts, asMean), sizes + Math.Abs(total));
        }

        return gaps < LargestMeanGap * sizes;
    }

    private static double Gap(double total, ReadOnlySpan<double> parts, bool asMean)
    {
        var sum = 0.0;
        foreach (var part in parts) sum += part;
        return Math.Abs(total - (asMean ? sum / parts.Length : sum));
    }
}
