using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>Where a target lies in one table of signed losses.</summary>
/// <param name="Threshold">v.</param>
/// <param name="Scale">h: over this distance the count of rows in the smaller tail falls by e.</param>
/// <param name="Tail">p: the share of the rows beyond v.</param>
internal readonly record struct TablePlace(double Threshold, double Scale, double Tail);

/// <summary>
/// A target on a table. Losses are multiplied by a sign, so that a quantile or a probability lies in the upper half. Every
/// target is worked out as a statistic in the unit of the loss, which moves by 1 when the sum of the rows' scores moves by D.
/// </summary>
/// <param name="Target">What to estimate.</param>
/// <param name="Sign">−1 for the lower tail.</param>
/// <param name="Size">M: the table's rows.</param>
internal sealed record TableTarget(Target Target, double Sign, int Size)
{
    /// <summary>A tail with fewer rows doesn't show its scale, which is then read at this many.</summary>
    public const int LeastInTail = 10;

    public bool IsStopLoss => Target.IsStopLoss;

    /// <summary>The VaR's place among the rising signed losses, from 1. The slack keeps rounding from moving it.</summary>
    public int Rank => (int)Math.Max(1, Math.Ceiling((Size * Target.At) - 1e-6)) is var rank && Sign > 0 ? rank : Size + 1 - rank;

    public static TableTarget Of(Target target, double[] proxy)
    {
        var isLower = !target.IsStopLoss && target.At < (target.IsAtLevel ? 0.5 : proxy.Median());
        return new(target, isLower ? -1 : 1, proxy.Length);
    }

    public static Fault Unsupported(Target target) =>
        new("targets", target.ToString(), "can't be estimated on a scenario table: use a VaR, an ES, a probability or an excess");

    /// <summary>Reorders the losses.</summary>
    public TablePlace PlaceIn(double[] losses)
    {
        var threshold = Target.IsAtLevel ? ArrayStatistics.OrderStatisticInplace(losses, Rank) : Sign * Target.At;
        var tail = !Target.IsAtLevel ? losses.Average(loss => loss > threshold ? 1.0 : 0) : Sign > 0 ? 1 - Target.At : Target.At;
        double Beyond(double share) => ArrayStatistics.QuantileInplace(losses, tail > 0.5 ? share : 1 - share);
        return new(threshold, Math.Abs(Beyond(Seen(tail) / 1.5) - Beyond(Seen(tail) * 1.5)) / Math.Log(2.25), tail);
    }

    /// <summary>The smaller side of a threshold, as far as the table shows it.</summary>
    public double Seen(double tail) => Math.Max(Math.Min(tail, 1 - tail), (double)LeastInTail / Size);

    /// <summary>D: the rows beyond a kink, or their density at a step.</summary>
    public double SlopeAt(TablePlace place) => Size * Target.Kind switch
    {
        TargetKind.ExpectedShortfall => place.Tail,
        TargetKind.Excess => Math.Max(place.Tail, Seen(place.Tail)),
        _ => Seen(place.Tail) / place.Scale,
    };

    /// <summary>The statistic of a table whose signed losses come in two parts.</summary>
    /// <param name="some">In any order.</param>
    /// <param name="sorted">The rest, in rising order.</param>
    /// <param name="slope">D.</param>
    public double StatisticOf(double[] some, double[] sorted, double slope)
    {
        var threshold = Sign * Target.At;
        if (Target.IsAtLevel)
        {
            // Only so many of the sorted losses can hold the rank.
            var skipped = Math.Max(0, Rank - 1 - some.Length);
            double[] near = [.. some, .. sorted.AsSpan(skipped, Math.Min(sorted.Length, Rank) - skipped)];
            threshold = ArrayStatistics.OrderStatisticInplace(near, Rank - skipped);
            if (!IsStopLoss) return threshold;
        }

        var sum = 0.0;
        foreach (var loss in some) sum += loss > threshold ? Payoff(loss) : 0;
        for (var at = sorted.Length - 1; at >= 0 && sorted[at] > threshold; at--) sum += Payoff(sorted[at]);
        return (Target.IsAtLevel ? threshold : 0) + (sum / slope);

        double Payoff(double loss) => IsStopLoss ? loss - threshold : 1;
    }

    /// <summary>The target's own unit, for each unit of the statistic.</summary>
    public double Unit(double slope) => Target.IsAtLevel ? 1 : slope / Size;

    /// <summary>The target's value, from its statistic.</summary>
    public double ValueOf(double statistic, double slope) => Target.Kind switch
    {
        TargetKind.Excess => Math.Max(0, statistic * Unit(slope)),
        TargetKind.Cdf or TargetKind.Exceedance when Math.Clamp(statistic * Unit(slope), 0, 1) is var beyond =>
            Target.Kind == TargetKind.Exceedance == Sign > 0 ? beyond : 1 - beyond,
        _ => Sign * statistic,
    };

    /// <summary>The target's value on a table of known losses, which aren't signed yet.</summary>
    public double ValueOn(double[] losses)
    {
        var slope = Size * (Target.IsAtLevel ? 1 - Target.At : 1);
        return ValueOf(StatisticOf(Array.ConvertAll(losses, loss => Sign * loss), [], slope), slope);
    }

    /// <summary>The standard error of the statistic that comes from the table being a finite sample.</summary>
    public double TableErrorOf(double[] losses, TablePlace place)
    {
        var seen = Seen(place.Tail);
        var deviation = IsStopLoss
            ? Array.ConvertAll(losses, loss => Math.Max(loss - place.Threshold, 0)).PopulationStandardDeviation()
            : Math.Sqrt(seen * (1 - seen));
        return deviation * Math.Sqrt(Size) / SlopeAt(place);
    }
}
