using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Estimation;

/// <summary>
/// An estimated distribution function. With several levels it need not be monotone, nor stay within [0, 1]. Each half is
/// summed from its own end, as weights are only good in the tail that they were made for.
/// </summary>
internal sealed class Distribution
{
    /// <summary>This margin keeps rounding from moving an order statistic: 7 of 100 reach the level 0.07.</summary>
    private const double Slack = 4e-16;

    /// <summary>"Near" a tail probability p is between p / this and p × this.</summary>
    private const double Window = 1.5;

    private readonly double[] least;
    private readonly double[] most;

    // Entry i splits the mass between bins i − 1 and i.
    private readonly double[] below;
    private readonly double[] above;

    /// <param name="least">The smallest loss in each bin, in order.</param>
    /// <param name="most">The largest loss in each bin.</param>
    /// <param name="levels">For each level, the mass in each bin, its weight and its count of scenarios.</param>
    public Distribution(double[] least, double[] most, (double[] Masses, double Weight, double Count)[] levels)
    {
        (this.least, this.most, below, above) = (least, most, new double[least.Length + 1], new double[least.Length + 1]);
        foreach (var (masses, weight, count) in levels)
        {
            var (rising, falling) = (0.0, 0.0);
            for (var bin = 1; bin <= masses.Length; bin++)
            {
                (rising, falling) = (rising + masses[bin - 1], falling + masses[^bin]);
                below[bin] += weight * (rising / count);
                above[^(bin + 1)] += weight * (falling / count);
            }
        }
    }

    /// <summary>Takes the cumulative sums from below and from above, which have one entry more than there are bins.</summary>
    public Distribution(double[] least, double[] most, double[] below, double[] above) =>
        (this.least, this.most, this.below, this.above) = (least, most, below, above);

    public double Least => least[0];

    public double Most => most[^1];

    /// <summary>The weighted law of some rows' means.</summary>
    public static Distribution Of(HalfMeans rows) => Of(rows.Means(), [.. Enumerable.Range(0, rows.Count).Select(rows.Weight)]);

    /// <summary>The weighted law of some losses. It sorts both arrays in place.</summary>
    public static Distribution Of(double[] losses, double[] weights)
    {
        Array.Sort(losses, weights);
        return new(losses, losses, [(weights, 1, losses.Length)]);
    }

    /// <summary>The tail probability p of a level.</summary>
    public static double Tail(double level) => Math.Min(level, 1 - level);

    /// <summary>A level and its tail probability, moved inward if need be to the smallest tail that a sample resolves.</summary>
    public static (double Level, double Tail) Resolved(double level, double leastTail)
    {
        var tail = Math.Min(0.5, Math.Max(Tail(level), leastTail));
        return (level < 0.5 ? tail : 1 - tail, tail);
    }

    /// <summary>
    /// The same law, but no tail's probability falls by more than the window on its way inward. Between a proposal's tail and
    /// its body, one heavy scenario's negative term can take away all the mass beyond it, which would make a false crossing.
    /// </summary>
    public Distribution WithoutDeepDips()
    {
        static double[] Floored(IEnumerable<double> inward)
        {
            var highest = 0.0;
            return [.. inward.Select(mass => Math.Max(mass, (highest = Math.Max(highest, mass)) / Window))];
        }

        return new(least, most, Floored(below), [.. Enumerable.Reverse(Floored(Enumerable.Reverse(above)))]);
    }

    /// <summary>F̂(v), held between 0 and 1.</summary>
    public double Cdf(double threshold)
    {
        var bin = Partition(most, threshold);
        var inside = bin < most.Length && threshold > least[bin] ? (threshold - least[bin]) / (most[bin] - least[bin]) : 0;
        double Between(double[] sums) => inside > 0 ? Portable.Lerp(sums[bin], sums[bin + 1], inside) : sums[bin];
        return Math.Clamp(Between(above) <= Between(below) ? 1 - Between(above) : Between(below), 0, 1);
    }

    /// <summary>The midpoint of the first and the last crossing of a level.</summary>
    public double Quantile(double level, double offset = 0) =>
        (FirstCrossing(level, offset) / 2) + (LastCrossing(level, offset) / 2);

    /// <summary>Where F̂ first reaches a level plus an offset. The level alone picks the end that F̂ is summed from.</summary>
    public double FirstCrossing(double level, double offset = 0)
    {
        var bin = 0;
        while (bin < least.Length - 1 && Gap(bin + 1, level) < offset) bin++;
        return Crossing(bin, level, offset);
    }

    public double LastCrossing(double level, double offset = 0)
    {
        var bin = least.Length - 1;
        while (bin > 0 && Gap(bin, level) >= offset) bin--;
        return Crossing(bin, level, offset);
    }

    /// <summary>
    /// 1 / density at a level. The usual window may reach a mode, and overstate the density. So narrower ones are tried, and
    /// believed where they show a lower density beyond chance. The benchmark's 70% quantile of life lies a fifth of the
    /// window from a spike, and the narrowest is well inside that.
    /// </summary>
    /// <param name="level">The level of the quantile.</param>
    /// <param name="error">The standard error of F̂ there.</param>
    public double InverseDensity(double level, double error)
    {
        var usual = Around(level).Scale / Tail(level);
        double Within(double reach) =>
            (Quantile(level, reach) - Quantile(level, -reach)) / (2 * reach) is var narrow
            && narrow * (1 - (Math.Sqrt(2) * error / reach)) > usual ? narrow : usual;
        return Enumerable.Range(1, 4).Max(halvings => Within(Math.ScaleB(Tail(level) * Math.Log(Window), -halvings)));
    }

    /// <summary>The losses near a level, and h = p / density there, as for an exponential tail.</summary>
    public (double Low, double High, double Scale) Around(double level) => Around(level, at => Quantile(at));

    /// <summary>The losses near a level, and h = p / density there, for any law's quantile function.</summary>
    public static (double Low, double High, double Scale) Around(double level, Func<double, double> quantile)
    {
        var (outer, inner) = (Tail(level) / Window, Tail(level) * Window);
        var (low, high) = level < 0.5 ? (quantile(outer), quantile(inner)) : (quantile(1 - inner), quantile(1 - outer));
        return (low, high, Math.Max(0, high - low) / (2 * Math.Log(Window)));
    }

    /// <summary>The tail's scale h from the denser side of the window. The sides differ beside a kink in the loss.</summary>
    public double LeastScale(double level)
    {
        var ((low, high, _), middle) = (Around(level), Quantile(level));
        return Math.Max(0, Math.Min(middle - low, high - middle)) / Math.Log(Window);
    }

    /// <summary>The tail's scale h from half of the window's outer side alone, which a mode further in doesn't reach.</summary>
    public double ScaleBeyond(double level)
    {
        var outer = Tail(level) / Math.Sqrt(Window);
        return Math.Abs(Quantile(level < 0.5 ? outer : 1 - outer) - Quantile(level)) / (Math.Log(Window) / 2);
    }

    /// <summary>The spread of the losses in the bin that holds a value: 0 where the means were kept.</summary>
    public double Resolution(double value)
    {
        var bin = Math.Min(Partition(most, Math.BitDecrement(value)), most.Length - 1);
        return most[bin] - least[bin];
    }

    /// <summary>Points to draw, at levels that crowd toward both ends, down to a tail probability.</summary>
    public IEnumerable<(double Loss, double Level)> Points(double smallestTail, int count = 200) =>
        from step in Enumerable.Range(0, count + 1)
        let level = 1 / (1 + Math.Pow(smallestTail, (2.0 * step / count) - 1))
        select (Quantile(level), level);

    /// <summary>The density in equal bins between two levels' quantiles. There are none if the loss doesn't vary.</summary>
    public IEnumerable<(double From, double To, double Density)> Histogram(double lowLevel, double highLevel, int bins)
    {
        var start = Quantile(lowLevel);
        var width = (Quantile(highLevel) - start) / bins;
        return from step in Enumerable.Range(0, width > 0 ? bins : 0)
               let left = start + (step * width)
               select (left, left + width, Math.Max(0, Cdf(left + width) - Cdf(left)) / width);
    }

    /// <summary>How many of the sorted values are at or below a threshold.</summary>
    public static int Partition(double[] sorted, double threshold)
    {
        var (low, high) = (0, sorted.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = sorted[middle] <= threshold ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>F̂ − level, just before a bin.</summary>
    private double Gap(int bin, double level) => Slack + (level < 0.5 ? below[bin] - level : 1 - level - above[bin]);

    private double Crossing(int bin, double level, double offset) =>
        (Gap(bin, level) - offset, Gap(bin + 1, level) - offset) switch
        {
            ( >= 0, _) => least[bin],
            (_, < 0) => most[bin],
            var (before, after) => least[bin] + ((most[bin] - least[bin]) * before / (before - after)),
        };
}
