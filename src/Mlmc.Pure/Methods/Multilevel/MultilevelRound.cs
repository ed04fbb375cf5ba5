using Mlmc.Estimation;
using Mlmc.Samples;

namespace Mlmc.Methods.Multilevel;

/// <summary>One unweighted round of the pilot, read for one target.</summary>
/// <param name="Target">The target whose f the constants describe.</param>
/// <param name="Threshold">The rough threshold. For a target with its own f, it is the median.</param>
/// <param name="Centre">The median loss.</param>
/// <param name="Shape">The shape of the tail, and the noise.</param>
/// <param name="Spread">The deviation of the loss, or of the target's own f.</param>
/// <param name="Table">The levels, up to the round's own paths.</param>
internal sealed record MultilevelRound(
    Target Target, double Threshold, double Centre, TailShape Shape, double Spread, ImmutableArray<LevelRow> Table)
{
    /// <summary>With fewer scenarios in the tail, its shape is a better guide to the constants than their measurement.</summary>
    public const double LeastEvents = 20;

    /// <summary>Planning needs a variance above 0, even for a constant.</summary>
    private const double LeastVariance = 1e-60;

    /// <summary>The row that gives c1: the one with the fewest paths at which the expansion holds.</summary>
    public int Reference { get; init; } = Table.Length - 1;

    /// <summary>The typical value of f, about which the table's values are taken.</summary>
    public double Constant { get; init; }

    /// <summary>The tail's scale just beyond the threshold.</summary>
    public double ScaleBeyond { get; init; }

    /// <summary>The mean of the target's own f at the threshold, extrapolated from the last two rows.</summary>
    public double MeanPayoff => Constant + Table[^1].Value.Mean + Table[^1].Antithetic.Mean;

    /// <summary>
    /// α: the order of the bias. It is 1 where the loss has a density at f's kinks. An atom at a kink makes it ½, and so does a
    /// mode that is narrower than the noise. So ½ is taken where the last two differences fall at a rate nearer to that, and
    /// clearly below 1.
    /// </summary>
    public double Alpha
    {
        get
        {
            if (Target.Kind is not (TargetKind.Excess or TargetKind.Expectation) || Table.Length < 3) return 1;
            var (coarse, fine) = (Table[^2].First.SampleMean, Table[^1].First.SampleMean);
            var error = double.Hypot(coarse.Error / coarse.Value, fine.Error / fine.Value) / Math.Log(2);
            var rate = Math.Log2(coarse.Value / fine.Value);
            return rate < 0.75 && rate + (3 * error) < 1 && error < 0.25 ? 0.5 : 1;
        }
    }

    public long Paths => Table[^1].Paths;

    public double Scenarios => Table[^1].Value.Count;

    public double Events => Shape.Tail * Scenarios;

    public bool Noiseless => Shape.Kurtosis == 0;

    /// <summary>The tail probability. Beyond a threshold that few scenarios reached, it is an upper estimate.</summary>
    public double Tail => Target.IsAtLevel || Events >= LeastEvents ? Shape.Tail : Math.Min(0.5, (Events + 3) / Scenarios);

    /// <summary>For a target's own f, this is the ratio at which an indicator's differences would be as large.</summary>
    /// <remarks>
    /// The largest of several outputs has kinks wherever two cross, and its differences look alike at any noise that swamps them.
    /// So a joint expectation also needs the outputs' own noise to be small.
    /// </remarks>
    public double NoiseToScale => Target.Function is null ? Shape.NoiseToScale : Math.Max(
        Table[^1].Antithetic.Variance / Math.Max(LeastVariance, Table[^1].Value.Variance) / 0.4,
        Target.Joint is null ? 0 : Shape.NoiseToScale);

    private bool IsMeasured => Events >= LeastEvents;

    private Constants Predicted => (Shape with { Tail = Tail }).Predicted(Target.IsStopLoss, Paths);

    public static MultilevelRound Of(BlockMeans means, long paths, Target target)
    {
        var rows = CentredPayoff.NoiseOf(target, means);
        var plain = Distribution.Of(rows);
        var level = target.LevelIn(plain.Cdf);
        var centre = plain.Quantile(0.5);
        var threshold = target.IsAtLevel ? Extrapolated(plain, rows, level) : target.Function is null ? target.At : centre;
        var f = CentredPayoff.Of(target, threshold, centre, means);
        var table = LevelTable.Of(means, paths, f);
        var spread = target.Function is null ? rows.LossDeviation() : Math.Sqrt(table[^1].Value.Variance);
        var shape = TailShape.Of(plain, rows, level, MultilevelEstimate.ScenariosForScale / rows.Count);
        return new(target, threshold, centre, shape, spread, table)
        {
            Constant = f.Constant,
            ScaleBeyond = plain.ScaleBeyond(level),
        };
    }

    /// <summary>Adds more scenarios to the table, at the same threshold.</summary>
    public MultilevelRound With(BlockMeans more) =>
        this with { Table = LevelTable.Merge(Table, LevelTable.Of(more, Paths, new(Target, Threshold, Constant))) };

    /// <summary>The constants, with a margin on c1, for plans whose first level has at least some paths.</summary>
    public Constants ConstantsFrom(long leastPaths, Differences differences) =>
        Measured(leastPaths, differences) with { MeasuredFor = Target.IsAtLevel ? Target : null };

    private Constants Measured(long leastPaths, Differences differences)
    {
        var variance = Math.Max(LeastVariance, FirstLevelVariance(leastPaths));
        if (Noiseless) return new(0, 0, variance);
        var beta = Beta(differences);
        if (!IsMeasured)
        {
            var v1 = Predicted.V1 * (differences == Differences.Standard ? 2 * Math.Pow(Paths, Predicted.Beta - beta) : 1);
            return new(Sign * 1.5 * Predicted.C1, v1, variance, Math.Max(2, Predicted.Growth), Beta: beta);
        }

        var used = Table.Skip(1).Where(row => row.Paths >= Math.Min(2 * leastPaths, Paths));
        var largestV1 = used.Max(row => row.Of(differences).Variance * Math.Pow(row.Paths, beta));
        if (Alpha == 1) return new(C1WithMargin(), largestV1, variance, Growth(), Beta: beta);

        // E[difference at K] = c1 (1 − 2^α) / K^α.
        var (difference, scale) = (Table[^1].First.SampleMean, Math.Pow(Paths, Alpha) / (1 - Math.Pow(2, Alpha)));
        var c1 = scale * Math.CopySign(Math.Abs(difference.Value) + (2 * difference.Error), difference.Value);
        return new(c1, largestV1, variance, 2, Alpha, beta);
    }

    /// <summary>The sign of c1. Noise moves mass into a tail, which lowers the distribution function in the upper one.</summary>
    private double Sign => (Target.Kind is TargetKind.ValueAtRisk or TargetKind.Cdf) == (Threshold > Centre) ? -1 : 1;

    /// <summary>The quantile of the means, moved away from that of their halves by Richardson's rule.</summary>
    private static double Extrapolated(Distribution plain, HalfMeans rows, double level)
    {
        var halves = Distribution.Of([.. rows.First, .. rows.Second], [.. Enumerable.Repeat(1.0, 2 * rows.Count)]);
        return plain.Quantile(level) - (halves.Quantile(level) - plain.Quantile(level));
    }

    /// <summary>σ1² at some number of paths. It falls as the paths grow, by about half as much at each doubling.</summary>
    private double FirstLevelVariance(long paths)
    {
        var (last, drop) = (Table[^1].Value.Variance, Math.Max(0, Table[^2].Value.Variance - Table[^1].Value.Variance));
        var measured = paths <= Paths
            ? Table.Last(row => row.Paths <= Math.Max(paths, Table[0].Paths)).Value.Variance
            : Math.Max(last / 2, last - (drop * (1 - ((double)Paths / paths))));
        var least = Target.IsQuantile || (!IsMeasured && Target.Function is null) ? Predicted.Sigma2 : 0;
        return Math.Max(least, measured);
    }

    private double Beta(Differences differences) => Target.Function is not null
        ? Math.Clamp(LevelTable.Order(Table.TakeLast(3), row => row.Of(differences).Variance) ?? 0.5, 0.5, 2)
        : !Target.IsStopLoss ? 0.5 : differences == Differences.Antithetic ? 0.5 + Alpha : 1;

    /// <summary>
    /// |c1| plus two standard errors. The tail's shape trims a margin that is mere noise, and sets a floor: where c1
    /// happens to vanish, the second-order bias remains.
    /// </summary>
    private double C1WithMargin()
    {
        var c1 = Table[Reference].C1;
        var padded = Math.Abs(c1.Value) + (2 * c1.Error);
        var size = Target.Function is not null
            ? padded
            : Math.Max(Math.Min(padded, Math.Max(Math.Abs(c1.Value), 2 * Predicted.C1)), Predicted.C1 / 4);
        return Math.CopySign(size, c1.Value);
    }

    /// <summary>
    /// The growth of the bias's coefficients. It is never below the paper's 2, which alone is unsafe under large noise.
    /// </summary>
    private double Growth()
    {
        var (c1, c2) = (Math.Abs(Table[Reference].C1.Value), Table[Reference].C2);
        var bySecondOrder = Math.Abs(c2.Value) > 2 * c2.Error ? Math.Abs(c2.Value / C1WithMargin()) : 0;
        double[] signs = Target switch
        {
            { Function: not null } => [bySecondOrder, Math.Pow(Math.Min(NoiseToScale, 4), 2) * Paths / 4],
            { IsStopLoss: true } => [bySecondOrder, Predicted.Growth],
            _ => [c1 / (2 * Tail), Predicted.Growth],
        };
        return signs.Where(double.IsFinite).Append(2).Max();
    }
}
