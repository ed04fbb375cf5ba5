using Mlmc.Numerics;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Estimation;

/// <summary>The complete tally of a plan, opened for reading. Kept means and binned sums lie on one grid.</summary>
internal sealed class TallySummary
{
    private readonly BinSums[][] cells;
    private readonly double[][] functionSums;
    private readonly HalfMeans[] kept;
    private readonly Lazy<ScenarioDetails>[]? outputs;

    /// <param name="schema">What the tally holds.</param>
    /// <param name="grid">The grid of its binned sums. With none, every kept mean gets its own bin.</param>
    /// <param name="tally">The tally, which must keep some means at each level.</param>
    public TallySummary(TallySchema schema, Grid? grid, Tally tally)
    {
        kept = [.. tally.Kept.GroupBy(chunk => chunk.Level, chunk => chunk.Halves).OrderBy(level => level.Key)
            .Select(level => HalfMeans.Concat([.. level]))];
        (Schema, TopLevel) = (schema, kept[^1]);
        var several = tally.Kept[0].Details is { First.Length: > 1 } details ? details.First : null;
        Lazy<ScenarioDetails> OutputsAt(int level) => new(() =>
            ScenarioDetails.Concat([.. tally.Kept.Where(chunk => chunk.Level == level).Select(chunk => chunk.Details!)]));
        outputs = several is null ? null : [.. kept.Select((_, level) => OutputsAt(level))];
        var isCentred = GridPlacement.IsCentredAtMedian(schema.Targets, TopLevel);
        var centre = isCentred ? Distribution.Of(TopLevel).Quantile(0.5) : (double?)null;
        Grid = grid ?? Grid.Exact(kept, centre, several?.Select(output => output[0]).ToImmutableArray());
        cells = [.. schema.Series.Select(_ => new BinSums[Grid.Bins])];
        var isJoint = schema.Targets.Any(target => target.Joint is not null);
        functionSums = [.. schema.Series.Select(one =>
            schema.FunctionSums(Grid, kept[one.Level], isJoint ? outputs?[one.Level].Value : null, one.Rule).ToArray())];
        foreach (var part in tally.Binned)
        {
            foreach (var cell in part.Cells) cells[part.Series][cell.Bin] = cell.Rounded();
            for (var at = 0; at < part.Sums.Length; at++) functionSums[part.Series][at] += part.Sums[at].Value;
        }

        foreach (var (series, (level, rule)) in schema.Series.Index()) Binning.Add(cells[series], Grid, kept[level], rule);
        Corrected = DistributionOf([.. Plan.Weights.Index()]);
        Plain = Plan is { R: 1, Richardson: false } ? Corrected : DistributionOf([(schema.PlainSeries, 1)]);
    }

    public TallySchema Schema { get; }

    public Plan Plan => Schema.Plan;

    public Grid Grid { get; }

    /// <summary>The top level's kept scenarios, which show the inner noise.</summary>
    public HalfMeans TopLevel { get; }

    /// <summary>F̂, from all the levels.</summary>
    public Distribution Corrected { get; }

    /// <summary>The law of the top level's inner means.</summary>
    public Distribution Plain { get; }

    /// <summary>The opening of a plan, read as if it were the whole sample.</summary>
    public static TallySummary OfOpening(TallySchema schema, Tally opening)
    {
        var levels = schema.Plan.Levels.Select((level, r) =>
            level with { Outer = opening.Kept.Where(chunk => chunk.Level == r).Sum(chunk => chunk.Halves.Count) });
        return new(new(schema.Plan with { Levels = [.. levels] }, [], schema.FirstShares), null, opening);
    }

    /// <summary>
    /// Over one series, the sum of the scenarios' terms, and the sum of squares that <see cref="BinSums"/> describes.
    /// </summary>
    public (double Sum, double Squares, double Scenarios) Sums(int series, Payoff payoff, double threshold)
    {
        var (bins, cut, offset) = (cells[series], Grid.BinOf(threshold), threshold - Grid.Centre);
        var (sum, squares) = (0.0, 0.0);
        for (var bin = payoff == Payoff.Below ? 0 : cut; bin < (payoff == Payoff.Below ? cut + 1 : bins.Length); bin++)
        {
            ref readonly var cell = ref bins[bin];
            var above = bin == cut ? ShareAbove(cell, threshold) : bin > cut ? 1 : 0;
            var (step, squareStep) = payoff switch
            {
                Payoff.Above => (above * cell.Mass, above * cell.MassSquared),
                Payoff.Below => ((1 - above) * cell.Mass, (1 - above) * cell.MassSquaredBelow),
                _ when above < 1 => (above * cell.Mass * (cell.Most - threshold) / 2, 0),
                _ => (cell.Moment - (offset * cell.Mass),
                    cell.MomentSquared - (2 * offset * cell.MassByMoment) + (offset * offset * cell.MassSquared)),
            };
            (sum, squares) = (sum + step, squares + squareStep);
        }

        return (sum, squares, Count(series));
    }

    /// <summary>Whether a target is a function of several outputs, and not of the loss alone.</summary>
    public bool ReadsOutputs(Target target) => target.Joint is not null && outputs is not null;

    /// <summary>One series' mean of an expectation's own f.</summary>
    public SampleMean FunctionMean(int series, Target target)
    {
        var (at, f, rule) = (2 * Schema.FunctionTargets.IndexOf(target), target.Payoff(0), Schema.Series[series].Rule);
        var isJoint = ReadsOutputs(target);
        var constant = at >= 0 || isJoint ? Grid.AtCentre(target) : f(Plain.Quantile(0.5));
        var (mean, variance) = at >= 0 ? MeanOf((functionSums[series][at], functionSums[series][at + 1]), Count(series))
            : isJoint ? KeptJointMean(series, target, constant)
            : UntalliedMean(series, loss => f(loss) - constant);
        return new(mean + (Math.Round(rule.Mean + rule.First + rule.Second) * constant), variance);
    }

    /// <summary>The variance of the estimate of E[f(L)], as the kept scenarios show it.</summary>
    public double VarianceOf(Func<double, double> f)
    {
        var constant = f(Plain.Quantile(0.5));
        double OfLevel(HalfMeans rows, int level) =>
            MeanOf(rows.Sums(Schema.Series[level].Rule, f, constant), rows.Count).Variance * rows.Count / Count(level);
        return kept.Select((rows, level) => Plan.Weights[level] * Plan.Weights[level] * OfLevel(rows, level)).Sum();
    }

    /// <summary>With two weighted scenarios in each stratum, the variance of the mean is Σ gap² / J².</summary>
    public SampleMean MeanOf((double Sum, double Squares) sums, double scenarios) => TopLevel.Weights is null
        ? SampleMean.Of(sums.Sum, sums.Squares, scenarios)
        : new(sums.Sum / scenarios, Math.Max(0, sums.Squares) / scenarios / scenarios);

    /// <summary>The paths that some of the top level's kept scenarios stand for.</summary>
    public double PathsBehind(int kept) => (double)kept / TopLevel.Count * Plan.Levels[^1].Outer * Plan.Levels[^1].Inner;

    /// <summary>The largest weight among the scenarios on one side of a threshold.</summary>
    public double Heaviest(Payoff side, double threshold) => cells[Schema.PlainSeries]
        .Where(cell => side == Payoff.Below ? cell.Most <= threshold : cell.Least > threshold)
        .Aggregate(0.0, (most, cell) => Math.Max(most, cell.Heaviest));

    /// <summary>Losses are taken to be spread evenly within a bin.</summary>
    private static double ShareAbove(in BinSums cell, double threshold) =>
        threshold >= cell.Most ? 0 : threshold < cell.Least ? 1 : (cell.Most - threshold) / (cell.Most - cell.Least);

    /// <summary>
    /// The mean of an f that the tally didn't sum. The bins give the mean of f's chords, which are straight across each bin. The
    /// kept scenarios give the rest, and the variances.
    /// </summary>
    private SampleMean UntalliedMean(int series, Func<double, double> f)
    {
        var (bins, rule, rows) = (cells[series], Schema.Series[series].Rule, kept[Schema.Series[series].Level]);
        var ofKept = MeanOf(rows.Sums(rule, f, 0), rows.Count);
        if (rows.Count == Count(series)) return ofKept;

        double Slope(BinSums cell) => cell.Most > cell.Least ? (f(cell.Most) - f(cell.Least)) / (cell.Most - cell.Least) : 0;
        var chords = Array.ConvertAll(bins, cell => cell.Heaviest == 0 ? default : (Start: f(cell.Least), Slope: Slope(cell)));
        double Chord(int bin, double loss) => chords[bin].Start + (chords[bin].Slope * (loss - bins[bin].Least));
        var sum = bins.Zip(chords, (cell, chord) =>
            (cell.Mass * chord.Start) + (chord.Slope * (cell.Moment - (cell.Mass * (cell.Least - Grid.Centre))))).Sum();
        var rest = MeanOf(rows.Sums(rule, loss => f(loss) - Chord(Grid.BinOf(loss), loss), 0), rows.Count);
        return new((sum / Count(series)) + rest.Value, (ofKept.Variance * rows.Count / Count(series)) + rest.Variance);
    }

    /// <summary>
    /// The bins know only the outputs' sum, so a joint expectation that wasn't tallied rests on the kept scenarios.
    /// </summary>
    private SampleMean KeptJointMean(int series, Target target, double constant)
    {
        var (level, rule) = Schema.Series[series];
        return MeanOf(outputs![level].Value.Sums(rule, kept[level].FirstShare, target.JointPayoff, constant), kept[level].Count);
    }

    private double Count(int series) => Plan.Levels[Schema.Series[series].Level].Outer;

    private Distribution DistributionOf((int Series, double Weight)[] parts)
    {
        var (least, most, filled) = (new List<double>(), new List<double>(), new List<int>());
        for (var bin = 0; bin < Grid.Bins; bin++)
        {
            var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (var (series, _) in parts)
            {
                ref readonly var cell = ref cells[series][bin];
                if (cell.Heaviest > 0) (low, high) = (Math.Min(low, cell.Least), Math.Max(high, cell.Most));
            }

            if (low > high) continue;
            least.Add(low);
            most.Add(high);
            filled.Add(bin);
        }

        return new([.. least], [.. most], [.. parts.Select(part =>
            (filled.ConvertAll(bin => cells[part.Series][bin].Mass).ToArray(), part.Weight, Count(part.Series)))]);
    }
}
