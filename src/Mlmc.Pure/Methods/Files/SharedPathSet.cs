using Mlmc.Estimation;

namespace Mlmc.Methods.Files;

/// <summary>
/// One set of inner paths that all of a file's scenarios share. To first order, its error in a target is a mean over paths: that
/// of each path's residual, averaged over the scenarios that decide the target.
/// </summary>
internal sealed class SharedPathSet
{
    /// <summary>
    /// The scenarios within this share of a tail's probability decide a quantile or a probability. The window is symmetric, so a
    /// trend in the noise cancels, and it reaches as far out as the one that gives the tail's scale.
    /// </summary>
    private const double Window = 1.0 / 3;

    private readonly ExternalSample sample;
    private readonly double[] losses, means;
    private readonly int[] rising;
    private readonly int values;

    /// <param name="sample">A file that has shared paths.</param>
    public SharedPathSet(ExternalSample sample)
    {
        (this.sample, losses, means) = (sample, sample.SharedPaths!, sample.Halves.Means());
        (values, rising) = (losses.Length / sample.Count, [.. Enumerable.Range(0, sample.Count).OrderBy(row => means[row])]);
    }

    public long Paths => sample.Paths;

    /// <summary>
    /// The standard error of the mean loss of the scenarios that decide a target, and how many of those a 95% interval reaches
    /// to each side. An expectation's error is in its own unit.
    /// </summary>
    public (double Error, double Down, double Up) ErrorFor(Target target)
    {
        // Neighbours may be antithetic, so they go in pairs. Two pairs tie too often to be trusted alone, as in the benchmark's
        // model of defaults, so their values also count apart, and the wider interval holds.
        int[] sizes = values switch { 2 => [1], <= 4 => [1, 2], _ => [2] };
        return sizes.Select(size => ErrorOver([.. Enumerable.Range(0, values).Chunk(size)], target))
            .MaxBy(one => one.Error * (one.Down + one.Up));
    }

    /// <summary>The error and its reaches, from groups of ranks that are independent of each other.</summary>
    private (double Error, double Down, double Up) ErrorOver(int[][] groups, Target target)
    {
        var residuals =
            target.Function is null ? MeanResiduals(groups, Deciding(target)) : JackknifeResiduals(groups, target.Payoff(0));
        var mean = groups.Zip(residuals, (group, residual) => group.Length * residual).Sum() / values;
        double[] scaled = [.. groups.Zip(residuals, (group, residual) => Math.Sqrt(group.Length) * (residual - mean))];
        var (size, freedom) = (Math.Sqrt(scaled.Sum(one => one * one)), groups.Length - 1);
        var critical = Interval.CriticalValue(freedom);

        // A set that lacks the few large paths of a skewed payoff is too low and looks too sure. This is Hall's correction for
        // that. A few paths show their skewness poorly, so it only ever widens.
        var skewness = size > 0 ? scaled.Sum(one => one / size * (one / size) * (one / size)) : 0;
        var further = ((2 * critical * critical) + 1) / 6 * skewness;
        return (size / Math.Sqrt((double)freedom * values), critical + Math.Max(0, -further), critical + Math.Max(0, further));
    }

    private double Residual(int row, int[] group)
    {
        var sum = 0.0;
        foreach (var rank in group) sum += losses[(row * values) + rank] - means[row];
        return sum / group.Length;
    }

    private double[] MeanResiduals(int[][] groups, List<(int Row, double Weight)> rows)
    {
        var total = rows.Sum(one => one.Weight);
        return Array.ConvertAll(groups, group => rows.Sum(one => one.Weight * Residual(one.Row, group)) / total);
    }

    /// <summary>A function's slope isn't known, so a group's effect on its mean is found by leaving the group out.</summary>
    private double[] JackknifeResiduals(int[][] groups, Func<double, double> f)
    {
        var residuals = new double[groups.Length];
        for (var row = 0; row < sample.Count; row++)
        {
            var own = new ArraySegment<double>(losses, row * values, values);
            var (whole, least, most) = (f(means[row]), own.Min(), own.Max());
            foreach (var (at, group) in groups.Index())
            {
                // Rounding must not carry a mean out of the function's domain.
                var step = (double)group.Length / (values - group.Length);
                var without = Math.Clamp(means[row] - (step * Residual(row, group)), least, most);
                residuals[at] += sample.Probability(row) * (whole - f(without)) / step;
            }
        }

        return residuals;
    }

    /// <summary>
    /// The scenarios beyond a stop-loss threshold or around an indicator's,
    /// each with the part of its probability that lies there.
    /// </summary>
    private List<(int Row, double Weight)> Deciding(Target target)
    {
        double Share(Func<double, bool> counts) => rising.Where(row => counts(means[row])).Sum(sample.Probability);
        var (below, above) = target.IsAtLevel
            ? (target.At, 1 - target.At)
            : (Share(mean => mean <= target.At), Share(mean => mean > target.At));
        var (inward, tail) = target.IsStopLoss || above <= below ? (Enumerable.Reverse(rising), above) : (rising, below);

        // The outermost scenario stands for a tail that holds none.
        tail = Math.Max(tail, sample.Probability(inward.First()));
        var (start, end) = target.IsStopLoss ? (0, tail) : (tail * (1 - Window), tail * (1 + Window));
        var (rows, passed) = (new List<(int, double)>(), 0.0);
        foreach (var row in inward.TakeWhile(_ => passed < end))
        {
            var overlap = Math.Min(end, passed + sample.Probability(row)) - Math.Max(start, passed);
            if (overlap > 0) rows.Add((row, overlap));
            passed += sample.Probability(row);
        }

        return rows;
    }
}
