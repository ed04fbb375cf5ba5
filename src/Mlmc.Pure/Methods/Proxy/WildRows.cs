using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// The few rows whose paths vary far more than all the others'. Either the engine failed there, or any row may have a rare jump.
/// One jump J among a row's n paths gives it the variance J² / n.
/// </summary>
/// <param name="Bound">The variance beyond which a row is wild.</param>
/// <param name="Rows">The wild rows, the wildest first.</param>
/// <param name="Shift">What such jumps would add to every loss: their sum over all the paths.</param>
/// <param name="Variance">What they would add to the variance of every path.</param>
/// <param name="AreCredible">Whether that shift is less than the rows' means differ by. A larger one points to a failure.</param>
internal sealed record WildRows(double Bound, int[] Rows, double Shift, double Variance, bool AreCredible)
{
    /// <summary>
    /// What a plan adds to every row's variance. One row is as likely a failure as a jump, and paying for it could multiply the
    /// cost, so it only widens the interval.
    /// </summary>
    public double VarianceToPlanFor => AreCredible && Rows.Length > 1 ? Variance : 0;

    public static WildRows In(RowTally tally, RowTally tamed)
    {
        var (bound, seen, paths) = (tally.VarianceBound(), tally.SeenRows, tally.Paths.Sum());
        int[] rows = [.. seen.Where(row => tally.Variance(row) > bound).OrderByDescending(tally.Variance)];
        var squares = Array.ConvertAll(rows, row => tally.Paths[row] * (tally.Variance(row) - bound));
        var shift = squares.Sum(Math.Sqrt) / paths;
        return new(bound, rows, shift, squares.Sum() / paths, shift < seen.Select(row => tamed.Means[row]).StandardDeviation());
    }
}
