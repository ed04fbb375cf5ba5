using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>One target's statistic, in the unit of the loss.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Its sampling error.</param>
/// <param name="Bias">How far it may be off for other reasons, as a root mean square.</param>
/// <param name="LikelyBias">That bias, without the part that only allows for a kink in the law at the threshold.</param>
internal sealed record BandEstimate(double Value, double StandardError, double Bias, double LikelyBias)
{
    /// <summary>
    /// The middle 95% of the statistic over the possible tables.
    /// Where few rows decide it, that can lie to one side, across a gap.
    /// </summary>
    public (double Low, double High) Credible { get; private init; } = (Value, Value);

    /// <summary>Whether a probability's threshold lies on an atom, whose rows smoothing can't put on either side.</summary>
    public bool IsAtAtom { get; private init; }

    /// <summary>
    /// Whether one row with a small chance carried the estimate past every row's loss, so that it was cut back.
    /// </summary>
    public bool WasCut { get; private init; }

    /// <summary>
    /// The step is the shift that smoothing adds to a statistic. This share of the usual step counts as error. Near a kink of the
    /// benchmark's insurer, the step is off by 15%.
    /// </summary>
    public const double StepDoubt = 0.2;

    /// <summary>This share of the shifts that hint at a kink counts as error. The benchmark's cap2.62 sets it.</summary>
    public const double ShapeDoubt = 0.5;

    /// <summary>
    /// A hundred tables from the posterior give the step to a tenth of its deviation. Fewer serve a large band, whose step hardly
    /// varies, and a pool, whose step varies less than its own error.
    /// </summary>
    private const int MostTables = 100, LeastTables = 16, MostDrawnLosses = 1 << 21;

    /// <summary>
    /// Measures the target of the smoothed table from one round's fresh paths, and takes off the step that smoothing adds. The
    /// posterior that made the plan is only a control variate, so a poor one costs precision and adds no bias.
    /// </summary>
    /// <param name="before">The posterior that the round was planned with.</param>
    /// <param name="after">The posterior with the round's paths, which gives the step.</param>
    /// <param name="sample">The rows that were drawn.</param>
    /// <param name="resultOf">A drawn row's result in that round, and its paths.</param>
    /// <param name="numbers">Random numbers for drawing possible tables.</param>
    public static BandEstimate Of(
        Posterior before,
        Posterior after,
        BandSample sample,
        Func<int, (RowResult Result, long Paths)> resultOf,
        KeyedNumbers numbers)
    {
        var (target, bandwidth) = (after.Target, sample.Bandwidth);
        var usualStep = after.UsualStep(bandwidth);
        var score = new SmoothedScore(target.IsStopLoss, after.Threshold + usualStep);
        int[] outside = [.. Enumerable.Range(0, target.Size).Except(sample.Rows)];
        var rest = new TableLosses(Array.ConvertAll(outside, after.Laws.MeanOf), target.WeightsOf(outside)).Sorted();

        // A sum of scores S gives the smoothed table's statistic, as origin + S / slope.
        var isQuantile = target.Target.IsQuantile;
        var slope = isQuantile
            ? Math.Max(SmoothedDensity(after, sample, score.Centre), 0.25 * after.Place.Weight / bandwidth)
            : after.Slope;
        var inTail = isQuantile ? target.WeightInTail : 0;
        var known = target.IsStopLoss ? 0 : rest.Sum(loss => loss > after.Threshold ? 1 : 0) - inTail;
        var origin = (target.Target.IsAtLevel ? score.Centre : usualStep) + (known / slope);

        var count = target.IsOnPool ? LeastTables : Math.Clamp(MostDrawnLosses / sample.Rows.Length, LeastTables, MostTables);
        var weights = target.WeightsOf(sample.Rows);
        var tables = Array.ConvertAll(after.Laws.Draw(sample.Rows, count, numbers), losses => new TableLosses(losses, weights));
        var own = Array.ConvertAll(sample.Rows, row => before.BandwidthOf(row, bandwidth));
        double Scores(TableLosses table) => table.Values.Select((loss, at) => table.WeightAt(at) * score.At(loss, own[at])).Sum();
        var values = Array.ConvertAll(tables, table => target.StatisticOf(table, rest, after.Slope));
        double StepOf(TableLosses table, double value) => origin + (Scores(table) / slope) - value;
        double[] steps = [.. tables.Zip(values, StepOf)];
        var sum = SumOfScores(before, sample, own, score, resultOf);
        var estimate = origin + (sum.Value / slope) - steps.Mean();

        var error =
            Math.Max(double.Hypot(sum.Error / slope, steps.PopulationStandardDeviation()), values.PopulationStandardDeviation());

        // Rows outside the band have had no fresh paths, so a new fit that moves them across the threshold may well be wrong.
        double Known(Posterior posterior, int row) =>
            posterior.Laws.MeanOf(row) - after.Threshold is > 0 and var excess ? target.IsStopLoss ? excess : 1 : 0;
        var moved = target.IsOnPool ? outside.Sum(row => target.WeightOf(row) * (Known(after, row) - Known(before, row))) : 0;
        var leftOut = Math.Max(outside.Sum(row => after.RiskOf(row, 0)), Math.Abs(moved)) / after.Slope;
        var unusual = double.Hypot(steps.Mean() - usualStep, estimate - values.Mean());

        // No round measures a misfit that is finer than its bandwidth, so the rows may have none. That hardly moves the step of a
        // smooth law. At the end of a law, as in the benchmark's quadratic, the misfit makes the whole tail.
        TableLosses atMeans = new(Array.ConvertAll(sample.Rows, after.Laws.MeanOf), weights);
        var stepWithoutMisfit = StepOf(atMeans, target.StatisticOf(atMeans, rest, after.Slope));
        var ofMisfit = Math.Max(0, Math.Abs(stepWithoutMisfit - steps.Mean()) - steps.PopulationStandardDeviation());

        // A pool's last round is frozen before it is drawn.
        // If its rows prove to lie beside the threshold, the rest is extrapolated.
        var astray = target.IsOnPool ? ShapeDoubt * Math.Max(0, after.MoveSince(before) - (2 * bandwidth)) : 0;
        var likely = double.Hypot(after.StepDoubt * usualStep, leftOut + astray);
        var atom = TableAtom.WeightAt(after, sample, resultOf);
        var highest = target.IsStopLoss && target.Target.IsAtLevel
            ? tables.Max(table => table.Values.Max())
            : double.PositiveInfinity;

        // Any of an atom's rows may have been counted on the wrong side, and the interval reaches twice this.
        var bias = double.Hypot(likely, (ShapeDoubt * unusual) + ofMisfit) + (atom / 2 / after.Slope);
        return new(Math.Min(estimate, highest), error, bias, likely)
        {
            Credible = (values.Quantile(0.025), values.Quantile(0.975)),
            IsAtAtom = atom > 0,
            WasCut = estimate > highest + bandwidth,
        };
    }

    /// <summary>The difference estimator: Σ w E over the band, plus Σ w (score − E) / π over the drawn rows.</summary>
    private static SampleMean SumOfScores(
        Posterior before,
        BandSample sample,
        double[] bandwidths,
        SmoothedScore score,
        Func<int, (RowResult Result, long Paths)> resultOf)
    {
        var expected =
            sample.Rows.Select((row, at) => before.ScoreOf(row, sample.Paths[at], bandwidths[at], score.Centre)).ToArray();
        var weights = Array.ConvertAll(sample.Rows, before.Target.WeightOf);
        var (sum, seen) = (expected.Select((one, at) => weights[at] * one.Mean).Sum(), 0.0);
        foreach (var at in sample.Drawn)
        {
            var ((result, paths), chance, whole) =
                (resultOf(sample.Rows[at]), sample.Chances[at], bandwidths[at] * bandwidths[at]);

            // The formula tops the row's own noise up to the bandwidth.
            var topUp = Math.Sqrt(Math.Max(whole - (result.Variance / paths), whole / 8));
            var surprise = weights[at] * (score.At(before.Target.Sign * result.Mean, topUp) - expected[at].Mean) / chance;
            sum += surprise;
            seen += ((1 - chance) * surprise * surprise)
                + (weights[at] * weights[at] * Math.Max(expected[at].Measured - expected[at].Outer, 0) / chance);
        }

        var planned = expected.Select((one, at) => weights[at] * weights[at] * ((one.Measured / sample.Chances[at]) - one.Outer));
        return new(sum, Math.Max(seen, planned.Sum()));
    }

    private static double SmoothedDensity(Posterior posterior, BandSample sample, double centre)
    {
        Span<NormalPart> buffer = stackalloc NormalPart[MisfitLaw.MostParts];
        var density = 0.0;
        foreach (var row in sample.Rows)
        {
            var weight = posterior.Target.WeightOf(row);
            foreach (var part in posterior.Laws.Of(row, buffer))
            {
                var spread = Math.Sqrt(part.Variance + (sample.Bandwidth * sample.Bandwidth));
                density += weight * part.Weight * Portable.NormalDensity((part.Mean - centre) / spread) / spread;
            }
        }

        return density;
    }
}
