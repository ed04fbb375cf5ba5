using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// A target on a table. Losses are multiplied by a sign, so that a quantile or a probability lies in the upper half. Every
/// target is worked out as a statistic in the unit of the loss, which moves by 1 when the sum of the rows' scores moves by D.
/// </summary>
/// <param name="Target">What to estimate.</param>
/// <param name="Sign">−1 for the lower tail.</param>
/// <param name="Size">M: the table's rows.</param>
/// <param name="Weights">The rows' weights, with a mean of 1, or null where the rows are equally likely.</param>
internal sealed record TableTarget(Target Target, double Sign, int Size, double[]? Weights = null)
{
    /// <summary>A tail with fewer rows doesn't show its scale, which is then read at this many.</summary>
    public const int LeastInTail = 10;

    /// <summary>See <see cref="ScenarioTable.IsPool"/>.</summary>
    public bool IsOnPool { get; init; }

    public bool IsStopLoss => Target.IsStopLoss;

    /// <summary>The weight beyond a VaR, with half of its own row where all weigh the same.</summary>
    public double WeightInTail => Weights is null ? Size - Rank + 0.5 : Size * Tail;

    /// <summary>
    /// The VaR's place among equally likely rising signed losses, from 1. The slack keeps rounding from moving it.
    /// </summary>
    private int Rank =>
        (int)Math.Max(1, Math.Ceiling((Size * Target.At) - 1e-6)) is var rank && Sign > 0 ? rank : Size + 1 - rank;

    /// <summary>The probability beyond a VaR.</summary>
    private double Tail => Sign > 0 ? 1 - Target.At : Target.At;

    /// <summary>The weight that the rows from the top must pass to reach a VaR, with the same slack.</summary>
    private double WeightToPass => Size * Tail * (1 + (Sign * 1e-10));

    public static TableTarget Of(Target target, double[] proxy, double[]? weights = null)
    {
        double Median() => weights is null
            ? proxy.Median()
            : new TableLosses(proxy, weights).Sorted().QuantileWith(TableLosses.None, proxy.Length / 2.0);
        var isLower = !target.IsStopLoss && target.At < (target.IsAtLevel ? 0.5 : Median());
        return new(target, isLower ? -1 : 1, proxy.Length, weights);
    }

    public static Fault Unsupported(Target target) =>
        new("targets", target.ToString(), "can't be estimated on a scenario table: use a VaR, an ES, a probability or an excess");

    public double WeightOf(int row) => Weights?[row] ?? 1;

    /// <summary>The weights of some rows, for their losses.</summary>
    public double[]? WeightsOf(int[] rows) => Weights is null ? null : Array.ConvertAll(rows, WeightOf);

    /// <summary>
    /// Where the target lies among a table's signed losses. If the rows are equally likely, this may reorder the array.
    /// </summary>
    public TablePlace PlaceIn(double[] losses)
    {
        if (Weights is not null) return WeightedPlaceIn(new TableLosses(losses, Weights).Sorted());
        var threshold = Target.IsAtLevel ? ArrayStatistics.OrderStatisticInplace(losses, Rank) : Sign * Target.At;
        var tail = Target.IsAtLevel ? Tail : losses.Average(loss => loss > threshold ? 1.0 : 0);
        return WithScale(
            new(threshold, 0, tail, tail, 1), share => ArrayStatistics.QuantileInplace(losses, tail > 0.5 ? share : 1 - share));
    }

    /// <summary>The probability of the smaller side of a threshold, as far as the table shows it.</summary>
    public double SeenTail(TablePlace place) =>
        Math.Max(Math.Min(place.Tail, 1 - place.Tail), Math.Min(0.5, LeastInTail * place.Weight / Size));

    /// <summary>
    /// D: for a stop-loss payoff the weight beyond the threshold, and for an indicator the density of the weight there.
    /// </summary>
    public double SlopeAt(TablePlace place) => Size * Target.Kind switch
    {
        TargetKind.ExpectedShortfall => place.Tail,
        TargetKind.Excess => Math.Max(place.Tail, SeenTail(place)),
        _ => SeenTail(place) / place.Scale,
    };

    /// <summary>The statistic of a table whose signed losses come in two parts.</summary>
    /// <param name="some">Some of the losses, in any order.</param>
    /// <param name="sorted">The rest, in rising order.</param>
    /// <param name="slope">D, from <see cref="SlopeAt"/>.</param>
    public double StatisticOf(TableLosses some, TableLosses sorted, double slope)
    {
        var threshold = Target.IsAtLevel ? ValueAtRiskOf(some, sorted) : Sign * Target.At;
        if (Target.IsQuantile) return threshold;
        var sum = some.Sum(loss => loss > threshold ? Payoff(loss) : 0);
        for (var at = sorted.Count - 1; at >= 0 && sorted.Values[at] > threshold; at--)
            sum += sorted.WeightAt(at) * Payoff(sorted.Values[at]);
        return (Target.IsAtLevel ? threshold : 0) + (sum / slope);

        double Payoff(double loss) => IsStopLoss ? loss - threshold : 1;
    }

    /// <summary>The statistic of a whole table's signed losses.</summary>
    public double StatisticOf(double[] losses, double slope) => StatisticOf(new(losses, Weights), TableLosses.None, slope);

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
        return ValueOf(StatisticOf(Array.ConvertAll(losses, loss => Sign * loss), slope), slope);
    }

    /// <summary>The standard error of the statistic that comes from the table being a finite sample.</summary>
    public double TableErrorOf(double[] losses, TablePlace place)
    {
        var seen = SeenTail(place);
        var ofCount = Math.Sqrt(seen * (1 - seen)) * Math.Sqrt(Size * place.Weight);
        double Payoff(double loss) => IsStopLoss ? Math.Max(loss - place.Threshold, 0) : loss > place.Threshold ? 1 : 0;
        var ofSum = IsOnPool ? ErrorInStrata(losses, Payoff, place)
            : Weights is not null ? new TableLosses(losses, Weights).ErrorOfSum(Payoff)
            : IsStopLoss ? Array.ConvertAll(losses, Payoff).PopulationStandardDeviation() * Math.Sqrt(Size)
            : ofCount;
        return (ofSum > 0 || IsStopLoss ? ofSum : ofCount) / SlopeAt(place);
    }

    /// <summary>
    /// The standard error of a pool's sum, from the gaps within its strata. A stratum that straddles the threshold may show no
    /// gap, so one is added.
    /// </summary>
    private double ErrorInStrata(double[] losses, Func<double, double> payoff, TablePlace place)
    {
        var squares = Math.Pow(place.Weight * (IsStopLoss ? place.Scale : 1), 2);
        for (var row = 0; row < Size; row += 2)
            squares += Math.Pow((WeightOf(row) * payoff(losses[row])) - (WeightOf(row + 1) * payoff(losses[row + 1])), 2);
        return Math.Sqrt(squares);
    }

    private double ValueAtRiskOf(TableLosses some, TableLosses sorted)
    {
        if (Weights is not null) return some.Sorted().QuantileWith(sorted, WeightToPass);

        // Only so many of the sorted losses can hold the rank.
        var skipped = Math.Max(0, Rank - 1 - some.Count);
        double[] near = [.. some.Values, .. sorted.Values.AsSpan(skipped, Math.Min(sorted.Count, Rank) - skipped)];
        return ArrayStatistics.OrderStatisticInplace(near, Rank - skipped);
    }

    private TablePlace WeightedPlaceIn(TableLosses sorted)
    {
        var threshold = Target.IsAtLevel ? sorted.Values[sorted.PlaceOf(WeightToPass)] : Sign * Target.At;
        var tail = Target.IsAtLevel ? Tail : Math.Min(1, sorted.Sum(loss => loss > threshold ? 1 : 0) / Size);
        int PlaceLeaving(double share) => sorted.PlaceOf(Size * (tail > 0.5 ? 1 - share : share));

        int[] ends = [PlaceLeaving(Math.Min(tail, 1 - tail) / 1.5), PlaceLeaving(Math.Min(tail, 1 - tail) * 1.5)];
        var near = sorted.Weights![Math.Max(0, ends.Min() - LeastInTail)..Math.Min(Size, ends.Max() + LeastInTail)];
        var weight = near.Where(one => one > 0).DefaultIfEmpty(1).Average();
        var rowsBeyond = sorted.Values.Average(loss => loss > threshold ? 1.0 : 0);
        return WithScale(new(threshold, 0, tail, rowsBeyond, weight), share => sorted.Values[PlaceLeaving(share)]);
    }

    /// <param name="place">A place that lacks only its scale.</param>
    /// <param name="beyond">The loss that leaves some probability on the threshold's smaller side.</param>
    private TablePlace WithScale(TablePlace place, Func<double, double> beyond) =>
        place with { Scale = Math.Abs(beyond(SeenTail(place) / 1.5) - beyond(SeenTail(place) * 1.5)) / Math.Log(2.25) };
}
