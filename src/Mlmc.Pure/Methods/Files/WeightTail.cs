namespace Mlmc.Methods.Files;

/// <summary>
/// What a file's heaviest weights say of heavier ones that it didn't draw. A proposal that is only shifted leaves the body of
/// the law to rare, heavy scenarios. Most files have too few of them, and then show too small a variance as well.
/// </summary>
/// <param name="Heaviest">The rows of the heaviest weights.</param>
/// <param name="Shape">k, if the count of weights above t falls as t^(−1/k). It is 0 for bounded weights.</param>
/// <param name="UnseenWeight">How far the heaviest weight is expected to lie above the fitted ones: 0 if they are equal.</param>
internal sealed record WeightTail(ImmutableArray<int> Heaviest, double Shape, double UnseenWeight)
{
    /// <summary>At 1 the sum has no mean. Hill's estimate errs by k / √30, so this is two errors short of that.</summary>
    private const double MostShape = 0.7;

    private const int Fitted = 30;

    /// <summary>Whether the weights may have no mean that the file could show.</summary>
    public bool IsTooHeavy => Shape > MostShape;

    /// <summary>
    /// Above the weight u that m exceed, m (t/u)^(−1/k) exceed t. That is 1 at t = u m^k, and a weight above t has the mean
    /// t / (1 − k). Hill's estimate of k is the mean of ln(weight / u).
    /// </summary>
    public static WeightTail Of(ExternalSample sample)
    {
        var (count, heap) = (Math.Min(Fitted, sample.Count / 5), new PriorityQueue<int, double>());
        var lightest = 0.0;
        for (var row = 0; row < sample.Count; row++)
        {
            if (row <= count) heap.Enqueue(row, sample.Probability(row));
            else if (sample.Probability(row) > lightest) heap.EnqueueDequeue(row, sample.Probability(row));
            else continue;
            heap.TryPeek(out _, out lightest);
        }

        ImmutableArray<int> rows = [.. heap.UnorderedItems.Select(item => item.Element).Order()];
        var floor = rows.Min(sample.Probability);
        var shape = rows.Sum(row => Math.Log(sample.Probability(row) / floor)) / Math.Max(1, count);
        var used = Math.Min(shape, MostShape);
        return new(rows, shape, floor * ((Math.Pow(count, used) / (1 - used)) - 1));
    }
}
